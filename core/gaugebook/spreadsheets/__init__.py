"""Reads spreadsheet files into cells, and writes tables as XLSX or CSV.

This package knows file formats, and nothing about tanks or loads. Start with `cells`, which defines
what a reader returns, and then `read`, which picks the reader for a file. `write` does the exports.
"""
