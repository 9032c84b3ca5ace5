"""Syncing with the site: the status bar, the meeting place and the stations."""
