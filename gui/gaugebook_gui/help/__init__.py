"""The Help menu: its commands, in `commands`, and the window that shows the manual, in `guide`."""
