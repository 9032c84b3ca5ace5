"""Runs the command line for `python -m gaugebook`."""

from gaugebook.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
