"""A whole train from a spreadsheet: read, review, issue."""
