"""The stored formats: tickets, lab reports, ledger entries, signatures and settings.

Start with `record`, which defines a ticket or report, and `summary`, which drafts one from a
result. `entries` wraps a record for the ledger, and `decode` reads one back, whichever release made
it.

Almost every struct here is stored. Never change the name, order or default of a stored field.
"""
