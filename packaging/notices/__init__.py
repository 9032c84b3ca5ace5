"""Collects the licenses and notices of everything in a bundle. Start with `license_folder`."""
