"""Numbers, units, dates, fields and refusals, and the text of each."""
