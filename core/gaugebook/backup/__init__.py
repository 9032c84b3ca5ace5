"""Backing up, restoring and repairing the ledger, and exchanging records as files."""
