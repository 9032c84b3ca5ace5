"""Totals, customer statements and sets of tickets, read from the ledger and verified.

Start with `totals.py`. `ticket_pdfs.py` writes many tickets at once. The `documents` package lays
out what these modules collect.
"""
