"""The window's part in sync.

Start with `status`, which runs the background worker and shows its state in the status bar.
`remote_dialog` chooses the remote, and `stations_dialog` shows the details and manages trust.
"""
