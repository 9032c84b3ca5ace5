"""Checks that a PDF shows what the records attached to it say.

The pages are redrawn from the records and compared with the file's pages as a reader sees them.
The figures are recalculated, and the ledger and the known keys are consulted.

Start at `check.check_pdf`. It reads the records with `attachments`, and works out which pages they
call for with `expected_pages`. `match_pages` pairs those with the file's pages, using
`compare_page`, `image_diff` and `pdfium`. `ledger_status` and `signers` add what this computer
knows about each ticket.
"""
