"""Turns statements and lists of tickets into PDFs, plain text, SVG charts and spreadsheets.

For a PDF, start at `pages`, which fills in a template, and then `pdf`, which typesets it. For lists
and totals, start at `listing` and `totals`. The templates that issued records name are in
`gaugebook.templates`, because they may never change.
"""
