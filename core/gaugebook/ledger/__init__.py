"""The ticket book: an append-only, hash-chained SQLite file."""
