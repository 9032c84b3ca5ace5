"""The steps of reading a capacity table, which `files.capacity` takes in turn."""
