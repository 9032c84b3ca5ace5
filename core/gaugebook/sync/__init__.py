"""Keeps the ledgers of a site's stations the same, through a shared folder or a database.

Stations never talk to each other. Each one adds its signed entries to the remote (the "sync
location" in the manual) as changesets, and reads the changesets of the others.

Start with `run`, which performs one sync: `pull`, and then `push`. `remote` defines the storage
interface and the changeset format, and `folder` and `postgres` implement that interface.
`stations` decides whose entries are admitted, `state` remembers what has been read and sent,
`config` saves the address, and `worker` repeats the sync on a background thread.
"""
