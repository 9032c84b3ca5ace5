"""What the window's features share: the session, drafts, documents, printing and base classes.

Start reading at `session`, which every tab and dialog is given, and then at `form_tab`.
"""
