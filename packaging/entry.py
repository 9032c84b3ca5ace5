"""The entry point of both bundled programs, gaugebook and gaugebook-window."""

import sys

from gaugebook.cli import main

sys.exit(main())
