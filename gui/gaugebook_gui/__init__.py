"""Gaugebook's window. It holds no arithmetic and no SQL."""
