"""What is compiled into a wheel: Rust crates, fonts, and the parts that inside.toml lists."""

import json
import re
import struct
import sys
import tomllib
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path
from typing import NamedTuple

_LISTED = tomllib.loads(Path(__file__).with_name("inside.toml").read_text("utf-8"))
# An OpenType font starts with its kind, a count of tables, and the first table's tag.
_FONT = re.compile(rb"(?s)(?:OTTO|\x00\x01\x00\x00)\x00([\x08-\x20]).{6}(?:BASE|CFF |FFTM|GDEF)")
_COPYRIGHT, _NAME, _TERMS = 0, 6, 13
_UTF_16 = 3


class Part(NamedTuple):
    name: str
    licence: str
    holders: str
    source: str = ""

    @property
    def licences(self) -> set[str]:
        """An exception only grants more, so its text is not needed."""
        words = re.findall(r"[\w.-]+", re.sub(r"WITH [\w.-]+", "", self.licence))
        return set(words) - {"AND", "OR"}

    def __str__(self) -> str:
        lines = [self.name, f"Licence: {self.licence}", f"Copyright: {self.holders}"]
        return "\n    ".join([*lines, f"Source: {self.source}"] if self.source else lines)


def files_of(package: Distribution, *endings: str) -> list[Path]:
    return [Path(str(f.locate())) for f in package.files or () if f.name.endswith(endings)]


def parts_of(package: Distribution) -> list[Part]:
    listed = _LISTED.get(package.name, {"version": package.version, "parts": []})
    if not f"{package.version}.".startswith(f"{listed['version']}."):
        sys.exit(f"{package.name} is now {package.version}: go through its list in inside.toml.")
    return [*(Part(*line) for line in listed["parts"]), *_crates(package)]


def _crates(package: Distribution) -> Iterator[Part]:
    for bill in files_of(package, ".cyclonedx.json"):
        for crate in json.loads(bill.read_bytes())["components"]:
            if crate.get("scope") == "excluded":  # It only helps to build.
                continue
            terms = [each.get("expression") or each["license"]["id"] for each in crate["licenses"]]
            links = {link["type"]: link["url"] for link in crate.get("externalReferences", ())}
            yield Part(
                f"Rust crate {crate['name']} {crate['version']}",
                " AND ".join(terms),
                crate.get("author") or f"the authors of {crate['name']}",
                links.get("vcs", ""),
            )


def fonts_in(program: bytes) -> dict[str, str]:
    """Each embedded font's name, with the copyright and terms that the font itself states."""
    fonts = {}
    for found in _FONT.finditer(program):
        directory = program[(first := found.start() + 12) : first + 16 * ord(found[1])]
        tables = {tag: at for tag, _, at, _ in struct.iter_unpack(">4sIII", directory)}
        names = _names(program, found.start() + tables[b"name"])
        fonts[names[_NAME]] = f"{names[_COPYRIGHT]}\n{names.get(_TERMS, '')}".strip()
    return fonts


def _names(program: bytes, table: int) -> dict[int, str]:
    _, count, texts = struct.unpack_from(">3H", program, table)
    records = struct.iter_unpack(">6H", program[table + 6 : table + 6 + 12 * count])
    return {
        key: program[table + texts + at : table + texts + at + length].decode("utf-16-be")
        for platform, _, _, key, length, at in records
        if platform == _UTF_16
    }
