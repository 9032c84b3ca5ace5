"""The command line. Exit 0 is success, 1 a failed row or check, and 2 refused input."""

import errno
import importlib
import io
import os
import stat
import sys
from collections.abc import Sequence

from gaugebook.values.errors import GaugebookError, InputError

# The flag that answers each question which one row of a batch can leave open.
_FLAGS = {
    "mark": "--decimal-mark point|comma",
    "day_order": "--day-order dmy|mdy",
    "small_density": '--specific-gravity X, or --density "X g/cm3"',
    "units": "--units us|si",
}


def explain(error: GaugebookError) -> str:
    """The refusal on one line, with the flags that would settle it."""
    from gaugebook.importing.questions import OpenQuestionsError

    problems = error.problems if isinstance(error, InputError) else ()
    if isinstance(error, OpenQuestionsError):
        return " ".join(f"{each.text} Use {each.flag}." for each in error.report.questions)
    asks = dict.fromkeys(p.ask or p.field for p in problems if p.ask or p.missing)
    flags = [f"Use {_FLAGS[ask]}." for ask in asks if ask in _FLAGS]
    return " ".join([*str(error).splitlines(), *flags])


def _prepare_streams() -> None:
    """A windowed program has no streams, and a legacy console cannot encode every character."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="gaugebook")


def _is_records_file(word: str) -> bool:
    """A double click on one starts the window with its name."""
    return word.lower().endswith(".gaugebook") and not word.startswith("-")


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    if error.errno != errno.EINVAL or error.filename is not None:
        return False
    try:
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:
        return False


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if all(_is_records_file(word) for word in words):
        # By name, so that the core itself never depends on Qt.
        return int(importlib.import_module("gaugebook_gui.app").main(words))
    from gaugebook.cli import arguments, output

    output.register_fallback()
    _prepare_streams()
    try:
        args = arguments.parse(words)
        code = int(args.run(args))
        sys.stdout.flush()
    except GaugebookError as error:
        output.warn(explain(error))
        return 2
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT) and error.filename is None:
            output.warn("The disk is full, so the output is cut short. What was issued stands.")
        elif not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return code
