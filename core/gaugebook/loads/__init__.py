"""The input of a ticket: a load's readings, its vessel's capacity table, and its water.

Start with `Load` and `FIELDS` in `load`. The `gauging` package turns a `Load` into quantities.
"""
