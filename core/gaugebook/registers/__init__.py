"""The saved lists that tickets and tests refer to, such as cars, grades and calibrations.

Start at `register.py`, which stores named items as entries in the ledger. The other modules add
the rules of particular registers.
"""
