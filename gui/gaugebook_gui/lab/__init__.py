"""The Pycnometer tab, and the dialogs for the lab's registers, control charts and approvals.

Start reading at `tab.py`. Its three forms are in `forms.py`, and their rows of weighings are in
`weighing_grid.py`. The rules for a test are not here, but in `gaugebook.jobs.lab`.
"""
