"""The Tickets tab with its dialogs, and the commands that act on the ledger as a whole.

Start reading at `tab.py` for finding, printing, correcting and voiding tickets. The menu commands
for exchange, backup and verification are in `commands.py`, and the checks and backups that run in
the background are in `maintenance.py`.
"""
