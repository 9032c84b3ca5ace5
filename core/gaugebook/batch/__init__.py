"""Turns a spreadsheet of loads into jobs, which can be reviewed and issued together.

Such a file comes in any layout, language and units. The rule throughout is that nothing is guessed:
every cell is used, shown to be harmless, or asked about. Start with `reader.Batch`, which runs
these steps:

1. `header` and `rows` find the headers, and sort the other rows into loads, totals and notes. The
   loads under one header are a `block.LoadBlock`.
2. `load_columns` reads each header. `infer_names`, `infer_readings`, `titles`, `duplicate_columns`
   and `unused_columns` then decide what the headers alone leave open.
3. `row_to_job` builds each row's job, with the help of `fill_down`, `cells` and `units`.
4. `row_warnings` and `cross_checks` warn about suspect rows, and `report` explains the reading.

`sheets` picks the sheet, and `options` holds the user's answers. `source` and `review` hold the
state of the window's import dialog.

Throughout, `x` is a column's index and `y` a row's, both from 0. A row's `number` is the one that
the spreadsheet shows, from 1.
"""
