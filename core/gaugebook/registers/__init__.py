"""The saved lists that tickets and tests refer to, such as cars, grades and calibrations."""
