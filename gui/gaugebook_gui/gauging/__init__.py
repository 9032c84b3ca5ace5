"""The Tank car and Asphalt tabs, and the dialogs for cars, products, grades and factor tables.

Start reading at `tab.py`, which is both tabs. Its form is built in `rows.py` and kept up to date in
`form.py`, and `open_loads.py` lets it hold several loads at once. The rules for a load are not
here, but in `gaugebook.jobs.load`.
"""
