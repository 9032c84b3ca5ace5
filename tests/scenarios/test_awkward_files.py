"""Imports of files as terminals, strapping firms and balances write them, with known results."""

import re
import shlex
from decimal import Decimal

import pytest

from helpers import awkward_loads, awkward_tables
from helpers.support import FIXTURES

FOLDER = FIXTURES / "awkward"
CASES = [*awkward_loads.CASES, *awkward_tables.CASES]


def matches(actual, expected):
    """Compare two values. A number is compared to as many decimals as `expected` has."""
    if isinstance(expected, str) and re.fullmatch(r"[1-9][0-9]*(\.[0-9]+)?|0\.[0-9]+", expected):
        return actual is not None and Decimal(actual).quantize(Decimal(expected)) == Decimal(
            expected
        )
    return actual == expected


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_an_awkward_file_gives_the_expected_result(case, cli):
    name, command, code, expectations = case
    result = cli("", *(FOLDER / name if word == "{}" else word for word in shlex.split(command)))
    assert result.code == code, result.err
    for path, expected in expectations.get("json", {}).items():
        value = result.json
        for key in path.split("."):
            value = value[int(key) if key.isdigit() else key]
        assert matches(value, expected), value
    for key, values in expectations.get("rows", {}).items():
        actual = [row.get(key) for row in result.json]
        assert all(matches(*pair) for pair in zip(actual, values, strict=True)), (key, actual)
    for stream in ("out", "err"):
        for text in expectations.get(stream, ()):
            assert text in " ".join(getattr(result, stream).split())
    assert not (expectations.get("quiet") and result.err)


def test_every_file_has_a_case():
    assert {case[0] for case in CASES} == {path.name for path in FOLDER.iterdir()}
    assert len({case[0] for case in CASES}) == 89
