"""The data folder on disk: its location, safe writes and file locks."""
