"""Calculating a ticket: from a load's readings to its quantities and calculation steps."""
