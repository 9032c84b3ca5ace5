"""The Tickets tab, and the commands on the ledger as a whole."""
