"""The ledger: an append-only SQLite file that holds every ticket, void and register item.

Each station (one installation) appends entries to a hash chain of its own, and imports the chains
of other stations. An entry is never changed or removed: a ticket is canceled by a later entry, its
void. A ticket that is not void is called active. The tables that searches use are derived from the
entries.

Start with `ledger.py`, which opens the file and appends to it, and `tickets.py`, which issues,
voids and fetches tickets. `schema.py` has the tables, `search.py` the queries, and `verify.py` the
full check. "Format 1" means the files that the first release wrote.
"""
