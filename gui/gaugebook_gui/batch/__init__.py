"""The dialog that imports a spreadsheet of loads, for review and issue. Start with `dialog`.

The reading of the file, and the state of the review, are in `gaugebook.batch`.
"""
