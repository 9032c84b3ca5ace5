"""Importing a spreadsheet of loads."""
