"""The command line. Exit 0 is success, 1 a failed row or check, and 2 refused input."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from gaugebook.values.errors import GaugebookError, InputError

# The flag that answers each question which one row of a batch can leave open.
_FLAGS = {
    "mark": "--decimal-mark point|comma",
    "day_order": "--day-order dmy|mdy",
    "units": "--units us|si",
}


def explain(error: GaugebookError) -> str:
    """The refusal on one line, with the flags that would settle it."""
    from gaugebook.files.report import Unsettled

    problems = error.problems if isinstance(error, InputError) else ()
    if isinstance(error, Unsettled):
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


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words:
        # By name, so that the core itself never depends on Qt.
        return int(importlib.import_module("gaugebook_gui.app").main())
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
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return code
