"""Basic values that every package uses: numbers, units, dates, input fields and errors.

Start with `fields`, which declares an input and reads its text with the help of `parsing` and
`units`. `statement` is the form in which every result is displayed.
"""
