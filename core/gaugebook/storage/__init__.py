"""Finds the data folder, and reads, writes and locks files safely.

Start with `data_folder` for where things are kept, and `disk` for how files are written.
"""
