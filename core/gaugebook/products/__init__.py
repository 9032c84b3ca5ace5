"""Applies the volume standards to a load, and recognizes products by name.

Start with `base.Correction`, the interface that gauging uses. It has a subclass for each family of
products, in `aromatics`, `asphalt`, `petroleum` and `contract`. The last two share
`sampled_density`. `registry` picks the subclass for a product, and `names` finds the product for a
trade name. `custom` builds a user's own products. `typos` and `pure_densities` warn about readings
that are probably mistakes. The equations themselves are in the `standards` package.
"""
