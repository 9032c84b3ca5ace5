"""Files as terminals, strapping firms and balances write them, each with its right result."""

import re
import shlex
from decimal import Decimal

import pytest

from helpers import awkward_loads, awkward_tables
from helpers.support import FIXTURES

FOLDER = FIXTURES / "awkward"
CASES = [*awkward_loads.CASES, *awkward_tables.CASES]


def is_same(found, wanted):
    """A figure is compared to as many decimals as it is written with."""
    if isinstance(wanted, str) and re.fullmatch(r"[1-9][0-9]*(\.[0-9]+)?|0\.[0-9]+", wanted):
        return found is not None and Decimal(found).quantize(Decimal(wanted)) == Decimal(wanted)
    return found == wanted


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_an_awkward_file(case, cli):
    name, command, code, expect = case
    ran = cli("", *(FOLDER / name if word == "{}" else word for word in shlex.split(command)))
    assert ran.code == code, ran.err
    for path, figure in expect.get("json", {}).items():
        value = ran.json
        for key in path.split("."):
            value = value[int(key) if key.isdigit() else key]
        assert is_same(value, figure), value
    for key, values in expect.get("rows", {}).items():
        found = [row.get(key) for row in ran.json]
        assert all(is_same(*pair) for pair in zip(found, values, strict=True)), (key, found)
    for stream in ("out", "err"):
        for text in expect.get(stream, ()):
            assert text in " ".join(getattr(ran, stream).split())
    assert not (expect.get("quiet") and ran.err)


def test_every_file_has_a_case():
    assert {case[0] for case in CASES} == {path.name for path in FOLDER.iterdir()}
    assert len({case[0] for case in CASES}) == 89
