"""Prints warnings and JSON, and stands in for characters that a console cannot encode."""

import codecs
import json
import sys
import unicodedata

_ASCII_SUBSTITUTES = {
    "−": "-",
    "×": "x",
    "“": '"',
    "”": '"',
    "–": "-",
    "°": "deg ",
    "§": "s.",
    "±": "+/-",
}


def warn(text: str) -> None:
    """Print a warning or an error on standard error, after the program's name."""
    print(f"gaugebook: {text}", file=sys.stderr)


def print_json(value: object) -> None:
    """Print a list with one item on each line, or any other value with indents.

    The output is ASCII only, so that no console's encoding can change it.
    """
    if isinstance(value, list):
        print("[" + ",\n ".join(map(json.dumps, value)) + "]")
    else:
        print(json.dumps(value, indent=2))


def register_ascii_fallback() -> None:
    """Register the codec error handler "gaugebook", which substitutes the nearest ASCII text."""
    codecs.register_error("gaugebook", _substitute_ascii)


def _substitute_ascii(error: UnicodeError) -> tuple[str, int]:
    """Return the substitute for the character that failed, and the position to go on from."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    decomposed = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _ASCII_SUBSTITUTES.get(char) or decomposed or "?", error.start + 1
