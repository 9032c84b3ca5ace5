"""Pycnometer worksheets in TOML."""

import tomllib
from pathlib import Path
from typing import Any

from gaugebook.lab.worksheet import FIELDS, MOST_ROWS, REGISTERED
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.spreadsheets.encoding import decode
from gaugebook.storage.disk import read_bytes
from gaugebook.values.errors import FileError, quoted

_GROUPS = ("calibration", "determination")
_ROW_KEYS = ("empty", "filled", "temperature", "arms")


def read_worksheet_file(path: Path) -> dict[str, str]:
    """The worksheet as form texts. An unknown key is refused, since it may be a misspelt one."""
    text = decode(read_bytes(path, 10**6), path.name).text.replace("\u00a0", " ")
    try:
        # Numbers stay as they were written, so that none passes through a binary float.
        data = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except (ValueError, RecursionError) as error:
        raise FileError(f"Worksheet {path.name} is not valid TOML: {error}.") from error
    texts: dict[str, str] = {}
    for key, value in data.items():
        if key in _GROUPS:
            texts |= _rows(key, value)
        elif key in FIELDS or key in DETAILS or key in REGISTERED:
            texts[key] = _scalar(key, value)
        else:
            raise FileError(
                f"Worksheet key {quoted(key)} is not one of: "
                f"{', '.join([*_GROUPS, *FIELDS, *REGISTERED, *DETAILS])}."
            )
    return texts


def _rows(group: str, rows: Any) -> dict[str, str]:
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise FileError(f"Worksheet key {group} must be a series of [[{group}]] tables.")
    if len(rows) > MOST_ROWS:
        raise FileError(f"The worksheet has {len(rows)} {group} tables; the limit is {MOST_ROWS}.")
    texts = {}
    for number, row in enumerate(rows, 1):
        where, keys = f"{group.capitalize()} {number}", list(_ROW_KEYS)
        if group == "determination" and "set_aside" in row:
            if not (reason := _scalar(f"{where} set_aside", row.pop("set_aside"))).strip():
                raise FileError(f"{where} set_aside is blank: it takes the reason.")
            texts[f"{group}.{number}.set_aside"] = reason
            keys = []  # It may have been given up before its last reading.
        for key in [*row, *keys]:
            if (key in row) != (key in _ROW_KEYS):
                fault = "has the unknown key" if key in row else "lacks"
                raise FileError(f"{where} {fault} {quoted(key)}: it needs {', '.join(_ROW_KEYS)}.")
        if (arms := row.pop("arms", None)) is not None:
            if not isinstance(arms, list) or len(arms) != 2:
                text = f"{where} arms {quoted(arms)} must be 2 readings, as in [2.84, 2.90]."
                raise FileError(text)
            row |= {"left": arms[0], "right": arms[1]}
        for key, value in row.items():
            if not (text := _scalar(f"{where} {key}", value)).strip():
                raise FileError(f"{where} {key} is blank.")
            texts[f"{group}.{number}.{key}"] = text
    return texts


def _scalar(name: str, value: Any) -> str:
    if isinstance(value, list | dict | bool):
        raise FileError(f"Worksheet value {name} = {quoted(value)} must be one number or text.")
    try:
        return str(value)
    except ValueError as error:
        raise FileError(f"Worksheet value {name} has more than 15 digits.") from error
