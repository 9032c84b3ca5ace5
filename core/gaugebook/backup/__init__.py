"""Backs up, restores and repairs the ledger, and moves entries between stations as files.

Start with `backup`, which writes backups, and `restore`, which merges them back in. `exchange`
exports and imports .gaugebook files. For damaged files, `salvage` reads whatever entries are
intact, with the help of `sqlite_recovery`, and `rebuild` makes a new ledger from them.
"""
