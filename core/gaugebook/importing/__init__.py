"""Reads capacity tables, density points and lab worksheets from the files that users bring.

Such files come in any layout, language and units. The readers work out what they can, and ask the
user about the rest. Start with `questions`, which holds the questions and the import report, and
then with one of the three readers:

- `capacity_table.read_table`, whose steps are in the `table_*` modules.
- `density_points.read_points`, whose steps are in the `density_*` modules.
- `worksheet.read_worksheet_file`, for pycnometer worksheets in TOML.

The first two share `cell_values`, `table_headers`, `blocks`, `label_columns` and `reasons`.
`load_headers` recognizes the headers in a file of loads, for the `batch` package.
"""
