"""Gaugebook's Qt window. All arithmetic and SQL are in the `gaugebook` package, not here.

Start reading at `app`, which starts the program, and `window`, which holds the tabs. Each feature
has a package of its own. The features share `common` and `widgets`, and do not import one another.
"""
