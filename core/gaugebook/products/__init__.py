"""The volume correction for each family of products, and the products' names."""
