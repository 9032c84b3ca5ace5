"""Tests, builds and installs Gaugebook for Windows, under Wine. Linux, under Xvfb.

python packaging/run.py wine                     everything
python packaging/run.py wine test [ARGUMENTS]    the tests alone, with pytest's arguments
python packaging/run.py wine install             the bundle and its installer alone
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import bundle
from wine import installing, prefix


def test(words: list[str]) -> None:
    workers = str(min(4, os.cpu_count() or 1))
    # Files are several times slower under Wine, so a test is given longer before it counts as hung.
    options = ["-p", "no:cacheprovider", "-o", "faulthandler_timeout=900", "--color", "no"]
    prefix.python(
        "-m", "pytest", *options, "--numprocesses", workers, "--dist", "worksteal", *words
    )


def build(place: Path) -> Path:
    """Debian's Wine runs no 32-bit program, so this installer is the real script for 64 bits."""
    prefix.python("packaging/bundle.py", prefix.windows_path(place))
    setup = place / "gaugebook-setup.exe"
    bundle.installer(place / "gaugebook", setup, "-XTarget amd64-unicode")
    print(f"The installer holds {setup.stat().st_size / 2**20:.0f} MiB.", flush=True)
    return setup


def main(words: list[str]) -> None:
    if words and words[0] not in ("test", "install"):
        sys.exit(__doc__)
    began = time.monotonic()
    with subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL) as window_manager:
        try:
            with prefix.running() as place:
                if words[:1] != ["install"]:
                    test(words[1:])
                if words[:1] != ["test"]:
                    installing.check(build(place), place)
        finally:
            window_manager.terminate()
    print(f"Passed under Wine, in {(time.monotonic() - began) / 60:.1f} minutes.")


if __name__ == "__main__":
    main(sys.argv[1:])
