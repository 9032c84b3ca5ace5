"""One book for a site: stations pass their signed records through a place where they meet."""
