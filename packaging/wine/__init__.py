"""The Windows build, tried under Wine. Wine is not Windows, and nothing built here ships."""
