"""Tests, builds and installs Gaugebook for Windows, under Wine. Needs Linux and Xvfb.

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
from wine import installer_checks, prefix


def run_tests(arguments: list[str]) -> None:
    """Run pytest with the Windows Python."""
    workers = str(min(4, os.cpu_count() or 1))
    # Files are several times slower under Wine, so a test is given longer before it counts as hung.
    options = ["-p", "no:cacheprovider", "-o", "faulthandler_timeout=900", "--color", "no"]
    prefix.run_python(
        "-m", "pytest", *options, "--numprocesses", workers, "--dist", "worksteal", *arguments
    )


def build(folder: Path) -> Path:
    """Build the bundle and its installer, and return the installer's path.

    Debian's Wine cannot run 32-bit programs, so the real installer script is compiled for 64 bits.
    """
    prefix.run_python("packaging/bundle.py", prefix.windows_path(folder))
    setup = folder / "gaugebook-setup.exe"
    bundle.build_installer(folder / "gaugebook", setup, "-XTarget amd64-unicode")
    print(f"The installer holds {setup.stat().st_size / 2**20:.0f} MiB.", flush=True)
    return setup


def main(arguments: list[str]) -> None:
    if arguments and arguments[0] not in ("test", "install"):
        sys.exit(__doc__)
    start = time.monotonic()
    with subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL) as window_manager:
        try:
            with prefix.running() as folder:
                if arguments[:1] != ["install"]:
                    run_tests(arguments[1:])
                if arguments[:1] != ["test"]:
                    installer_checks.check(build(folder), folder)
        finally:
            window_manager.terminate()
    print(f"Passed under Wine, in {(time.monotonic() - start) / 60:.1f} minutes.")


if __name__ == "__main__":
    main(sys.argv[1:])
