"""Printing, on any console."""

import codecs
import json
import sys
import unicodedata

_PLAIN = {"−": "-", "×": "x", "“": '"', "”": '"', "–": "-", "°": "deg ", "§": "s.", "±": "+/-"}


def _fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    bare = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _PLAIN.get(char) or bare or "?", error.start + 1


def register_fallback() -> None:
    codecs.register_error("gaugebook", _fallback)


def warn(text: str) -> None:
    print(f"gaugebook: {text}", file=sys.stderr)


def print_json(value: object) -> None:
    """ASCII only, so that no console's encoding can change it."""
    if isinstance(value, list):
        print("[" + ",\n ".join(map(json.dumps, value)) + "]")
    else:
        print(json.dumps(value, indent=2))
