"""The Pycnometer tab, with its registers and charts."""
