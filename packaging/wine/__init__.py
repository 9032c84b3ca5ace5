"""Tests the Windows build under Wine. Wine is not Windows, so nothing built here is released.

`prefix` sets up Wine and runs programs in it, and `installer_checks` tests the installer.
"""
