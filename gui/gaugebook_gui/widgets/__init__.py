"""The parts that tabs and dialogs are built from. They know nothing of the session or ledger.

Start reading at `form`, which takes input, and `statement_view`, which shows a result. `factories`
makes labels, buttons and layouts, and `theme` styles them.
"""
