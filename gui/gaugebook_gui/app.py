"""The entry point of the window.

It checks that Qt's system libraries exist before anything imports Qt. `startup` does the rest.
"""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from gaugebook_gui import system_libraries


def main(file_names: Sequence[str] | None = None) -> int:
    """Run the window, and return the exit code.

    `file_names` are files of records to import, as a double click on one passes them. They default
    to the command line's arguments.
    """
    if problem := system_libraries.find_startup_problem():
        print(f"gaugebook: {problem}", file=sys.stderr)
        return 2
    gc.disable()  # Start-up makes many objects and no garbage. `startup.run` enables it again.
    from gaugebook_gui import startup

    names = sys.argv[1:] if file_names is None else file_names
    return startup.run([Path(name) for name in names])
