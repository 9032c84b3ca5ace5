"""Totals, customer statements and sets of tickets, read from the ledger and verified."""
