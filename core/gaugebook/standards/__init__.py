"""The equations and limits of each standard, as pure functions in decimal arithmetic.

There is a module for each standard: `d1555` (aromatics), `d1250` (petroleum), `d4311` (asphalt)
and `d3505` (the pycnometer test). `contract` has the equations for a user's own coefficient, and
`polynomial` the arithmetic that they share. Start with `d4311`, which is the shortest.

A function's docstring gives its units, its limits and its source. The equations do not check their
limits themselves: the `products` and `lab` packages do that before they call them.
"""
