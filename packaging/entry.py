"""What both bundled programs run."""

import sys

from gaugebook.cli import main

sys.exit(main())
