"""Comparing the pages of a PDF, as a reader sees them, with pages that are drawn anew."""
