"""The settings dialog, in `dialog`, and the reading of the issuer's logo, in `logo`."""
