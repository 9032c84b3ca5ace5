"""Calculates a ticket or a loading plan from a load's readings.

Start with `calculate`. In the order that data flows: `form` parses text into a `Load`, `calculate`
turns that into `Quantities` through a `Measurement` (gauge or scale), `ticket_text` puts those into
words, and `result` is the public face of it all. `plan` works backward, from limits to a gauge.

Throughout the package, a `field_prefix` is "opening_" for the opening gauging's fields and "" for
the closing one's. A `label_prefix` is display text, such as "Opening " or "Heel ".
"""
