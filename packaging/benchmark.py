"""Measures each speed target and its baseline in the same run. Needs Linux and Xvfb.

    xvfb-run python packaging/run.py benchmark [start keys pdf ledger sizes site batch]

LibreOffice Calc (`soffice`) must be on the path for the pdf and batch parts, and
PostgreSQL must be installed for the site part.
"""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import batch, ledger, pdf, site, sizes, window

BENCHMARKS = {
    "start": window.run_launch,
    "keys": window.run_keystrokes,
    "pdf": pdf.run,
    "ledger": ledger.run,
    "sizes": sizes.run,
    "site": site.run,
    "batch": batch.run,
}


def main() -> int:
    """Print a Markdown table of the results. Return 1 if any target was missed."""
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores\n")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    missed = 0
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for work, measured, target, met in BENCHMARKS[name](Path(folder)):
                print(f"| {work} | {measured} | {target} | {'yes' if met else 'NO'} |", flush=True)
                missed += not met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
