"""A table's cells as its layout hands them over, before any is read as a number.

A table in columns: which are the readings and the volumes, and which belong together.
"""

import re
from decimal import Decimal
from itertools import pairwise, product
from typing import NamedTuple

from msgspec import Struct, field

from gaugebook.importing.blocks import Block, Blocks
from gaugebook.importing.cell_values import SAMPLED_ROWS, Line, is_figure, joined, runs_one_way
from gaugebook.importing.questions import ColumnRead, ImportAnswers
from gaugebook.importing.table_headers import Heading, heading
from gaugebook.spreadsheets.cells import Cell, Sheet, column_name, text_of
from gaugebook.values.errors import FileError, input_error, quoted


class Pair(NamedTuple):
    """A reading and its volume, which are in columns `at` and `x` of the row.

    `major` is the feet beside the inches, or the metres beside the centimetres. `extra` is a
    fraction, or a grid column's label. Each is None where the table has no such cell.
    """

    row: int
    at: int
    x: int
    reading: Cell
    volume: Cell
    major: Cell | None = None
    extra: Cell | None = None


class Series(Struct):
    """Readings against volumes, through all the pages and side-by-side parts that they run on.

    There are `per_major` readings to one major, and `per_extra` extras to one reading. `length`
    is the readings' unit where the layout itself tells it.
    """

    reading: Heading
    volume: Heading
    pairs: list[Pair] = field(default_factory=list)
    per_major: int = 12
    per_extra: int = 1
    length: str = ""

    def letters(self, of_volumes: bool) -> str:
        columns = {pair.x if of_volumes else pair.at for pair in self.pairs}
        return ",".join(map(column_name, sorted(columns)))

    def label(self, of_volumes: bool) -> str:
        title = (self.volume if of_volumes else self.reading).text
        return f"{self.letters(of_volumes)} {quoted(title, 30) if title else ''}".strip()


class Layout(Struct):
    """`prose` is the text around the figures. `doubtful` are columns that may be volumes too.

    `statements` are what columns of words say of the figures, such as their unit.
    """

    series: list[Series]
    prose: list[Line]
    header: list[int]
    columns: dict[int, ColumnRead]
    titles: list[str]
    doubtful: list[int] = field(default_factory=list)
    is_grid: bool = False
    statements: dict[int, list[Heading]] = field(default_factory=dict)


def gauge_named(title: Heading) -> str:
    kinds = title.said & {"outage", "innage"}
    return min(kinds) if len(kinds) == 1 else ""


def holds_named(title: Heading) -> str:
    if title.says("empty", "outage"):
        return "empty"
    return "liquid" if title.says("liquid", "innage") else ""


_PARTS = ("4", "8", "10", "16", "32")
_PER_MAJOR = {("ft", "in"): 12, ("m", "cm"): 100, ("m", "mm"): 1000, ("cm", "mm"): 10}
_FEET_ALONE = re.compile(r"([0-9]+) *(?:'|ft\.?|feet|foot)(?: \| .*)?", re.IGNORECASE)
_WHY_UNUSED = {"weight": "a weight", "other": "its header names something else"}
_SMALLEST_TABLE = 5


def role_of(title: Heading) -> str:
    """What a header makes its column: reading, fraction, volume, weight, other, or ""."""
    is_volume = title.names("volume") or title.says("volume")
    is_a_rate = title.says("per") or ("/" in title.text and is_volume and title.named("length"))
    is_a_count = (title.said - {"vessel"} == {"counter"} or title.text == "#") and not title.units
    is_a_count = is_a_count and not re.search("[0-9]", title.text)  # "Tank no. 2" heads volumes.
    if title.says("other") or title.named("percent") or is_a_rate or is_a_count:
        return "other"
    if title.named("volume"):
        return "volume"
    if title.named("weight") or title.says("weight"):
        return "weight"
    if title.says("fraction", *_PARTS):
        return "fraction"
    if title.named("length") or _FEET_ALONE.fullmatch(title.text):
        return "reading"
    if is_volume:
        return "volume"
    if title.says("outage", "innage", "level", "reading"):
        return "reading"
    if title.says("temperature", "density") and not title.unknown:
        return "other"
    return "volume" if title.says("liquid", "empty") else ""


def column_layout(sheet: Sheet, found: Blocks, asking: ImportAnswers) -> Layout:
    blocks = _tables_among(found.blocks)
    titles = max(blocks, key=lambda block: len(block.rows)).titles if blocks else []
    readings = asking.columns("table_readings", titles)
    volumes = asking.columns("table_volumes", titles)
    if both := set(readings) & set(volumes):
        raise input_error(
            "table_volumes", f"Column {column_name(min(both))} cannot be the readings too."
        )
    layout = Layout([], found.prose, [], {}, titles)
    series: dict[object, Series] = {}
    said = ""
    for block in found.blocks:
        layout.header += block.header
        if not any(block is each for each in blocks):
            layout.prose += block.rows
            continue
        _check_width(sheet, block)
        roles = _roles(block, readings, volumes)
        for group in _groups(roles):
            own = enumerate(x for x in group if roles[x] == "volume")
            for (i, columns), (j, x) in product(enumerate(_readings(block, group, roles)), own):
                is_wanted = not readings or not set(readings).isdisjoint(columns)
                if is_wanted and (not volumes or x in volumes):
                    made = _series(block, columns, x)
                    said = said or gauge_named(made.reading)
                    if (key := _key(made, (i, j), said)) in series:
                        series[key].pairs += made.pairs
                    else:
                        series[key] = made
        _account(layout, block, roles, asked=bool(volumes))
    layout.series = [each for each in series.values() if each.pairs]
    return layout


def has_a_curve(block: Block) -> bool:
    steady = [x for x in block.figured() if runs_one_way(block.values(x))]
    return len(block.rows) >= _SMALLEST_TABLE and len(steady) > 1


def is_headed(block: Block) -> bool:
    roles = {role_of(block.headings[x]) for x in block.figured()}
    return "reading" in roles and "volume" in roles


def _tables_among(blocks: list[Block]) -> list[Block]:
    """A few figures about the car, over or under the table, are not part of it."""
    if not blocks:
        return []
    main = max(blocks, key=lambda block: (is_headed(block), len(block.rows)))
    tables = [b for b in blocks if b.titles == main.titles or is_headed(b) or has_a_curve(b)]
    return [b for b in tables if b is main or not _is_of_fractions(b)]


def _is_of_fractions(block: Block) -> bool:
    """The few rows under a table that give what each fraction of an inch adds."""
    texts = [*block.titles, *(joined(row) for _, row in block.above)]
    is_said = any(heading(text).says("fraction") for text in texts)
    return is_said and all(value < 1 for x in block.figured()[:1] for value in block.values(x))


def _check_width(sheet: Sheet, block: Block) -> None:
    titled = [x for x, title in enumerate(block.titles) if title]
    if sheet.delimited and len(titled) > 1:
        end = max(len(sheet.rows[number - 1]) for number in block.header)
        for number, row in block.rows:
            beyond = [cell for cell in row[titled[-1] + 1 :] if is_figure(cell)]
            is_split = any(re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", text_of(c)) for c in beyond[:1])
            if any(map(is_figure, row[end:])) or (is_split and len(beyond) == 1):
                raise FileError(f"Row {number} has more cells than the header: check its commas.")


def _roles(block: Block, readings: list[int], volumes: list[int]) -> dict[int, str]:
    """Columns with unknown headers take the one role that is left, or else go in pairs."""
    headings, figured = block.headings, block.figured()
    roles = {
        x: role_of(title)
        for x, title in enumerate(headings)
        if x in figured or (role_of(title) and block.values(x))
    }
    roles |= {x: "reading" for x in readings if roles.get(x) != "fraction" or len(readings) == 1}
    roles |= dict.fromkeys(volumes, "volume")
    unknown = [x for x, role in roles.items() if not role]
    has = set(roles.values())
    if "reading" in has and "volume" not in has:
        weights = [x for x, role in roles.items() if role == "weight"]
        roles |= dict.fromkeys(unknown or weights, "volume")
    elif "volume" in has and "reading" not in has:
        if len(unknown) <= list(roles.values()).count("volume"):
            roles |= dict.fromkeys(unknown, "reading")
    elif "reading" not in has and _go_in_pairs([block.titles[x] for x in unknown]):
        roles |= dict.fromkeys(unknown[0::2], "reading") | dict.fromkeys(unknown[1::2], "volume")
    return dict(sorted(roles.items()))


def _go_in_pairs(titles: list[str]) -> bool:
    return titles == titles[:2] * (len(titles) // 2)


def _groups(roles: dict[int, str]) -> list[list[int]]:
    """The side-by-side parts. One ends where the kind of column that began it comes again."""
    groups: list[list[int]] = []
    for x, role in roles.items():
        if role not in ("reading", "fraction", "volume"):
            continue
        last = groups[-1] if groups else []
        is_volume = [roles[each] == "volume" for each in (*last, x)]
        if not last or is_volume[0] == is_volume[-1] != is_volume[-2]:
            groups.append([])
        groups[-1].append(x)
    if len(groups) > 1 and len({roles[x] == "volume" for x in groups[-1]}) == 1:
        groups[-2:] = [groups[-2] + groups[-1]]
    return groups


def _readings(
    block: Block, group: list[int], roles: dict[int, str]
) -> list[tuple[int | None, int, int | None]]:
    """Each reading's columns: its feet, its own, and its fraction."""
    own = [x for x in group if roles[x] == "reading"]
    majors = {b: a for a, b in pairwise(own) if b == a + 1 and _per_major(block, a, b)}
    return [
        (majors.get(x), x, x + 1 if roles.get(x + 1) == "fraction" else None)
        for x in own
        if x not in majors.values()
    ]


def _units(block: Block, major: int, minor: int) -> tuple[str, str]:
    if not block.titles[major] and not block.titles[minor]:
        return "ft", "in"  # The user pointed at both.
    large, small = (block.headings[x].named("length") for x in (major, minor))
    return "".join(large), "".join(small)


def _per_major(block: Block, major: int, minor: int) -> int:
    """0 unless the two are parts of one reading. They may be the same reading in two units."""
    ratio, parts = _PER_MAJOR.get(_units(block, major, minor), 0), block.values(minor)
    wholes = block.values(major)
    is_twice = len(wholes) > 2 and [whole * ratio for whole in wholes] == parts
    are_parts = all(whole % 1 == 0 for whole in wholes) and max(parts, default=0) <= ratio
    return ratio if are_parts and not is_twice else 0


def _series(block: Block, columns: tuple[int | None, int, int | None], x: int) -> Series:
    major, at, extra = columns
    headings = block.headings
    made, feet = Series(headings[at], headings[x]), _FEET_ALONE.fullmatch(block.titles[at])
    if major is not None:
        made.reading = heading(f"{block.titles[major]} | {block.titles[at]}".strip(" |"))
        made.per_major, made.length = _per_major(block, major, at), _units(block, major, at)[1]
    elif feet:
        made.length = "in"
    if extra is not None and all(value % 1 == 0 for value in block.values(extra)):
        made.per_extra = next((int(part) for part in _PARTS if headings[extra].says(part)), 1)
    for number, row in block.rows:
        if any(text_of(row[each]) for each in (*columns, x) if each is not None):
            larger = row[major] if major is not None else feet[1] if feet else None
            part = None if extra is None else row[extra]
            made.pairs.append(Pair(number, at, x, row[at], row[x], larger, part))
    return made


def _key(series: Series, place: tuple[int, int], said: str) -> object:
    """Series with one key carry on from each other, on the next page or in the next columns.

    `place` says which reading and volume of its group it has. A header need not repeat `said`.
    """
    length = series.length or "".join(sorted(series.reading.named("length")))
    volume = frozenset(series.volume.named("volume")), holds_named(series.volume) == "empty"
    return place, gauge_named(series.reading) or said, length, volume


def _account(layout: Layout, block: Block, roles: dict[int, str], asked: bool) -> None:
    """Say what each column is. One that is not understood, and looks like volumes, is doubtful."""
    volumes = [block.values(x) for x, role in roles.items() if role == "volume"]
    for x, title in enumerate(block.titles):
        role = roles.get(x)
        if (
            role is None
            and not title
            and not any(text_of(row[x]) for _, row in block.rows[:SAMPLED_ROWS])
        ):
            continue
        why = "no figures" if role is None else _WHY_UNUSED.get(role, "")
        if role == "" and not (why := _why_harmless(block.values(x), volumes)) and not asked:
            layout.doubtful.append(x)
        layout.columns.setdefault(x, ColumnRead(x, title, "", why))


def _why_harmless(values: list[Decimal], volumes: list[list[Decimal]]) -> str:
    if len(values) > 1 and not runs_one_way(values):
        return "its figures do not rise or fall as volumes do"
    if values[:1] in ([0], [1]) and all(b - a == 1 for a, b in pairwise(values)):
        return "it counts the rows"
    if values in volumes:
        return "it repeats the volumes"
    if len(values) == 1:
        return "a single figure"
    if max(values, default=0) <= 100 < max(map(max, filter(None, volumes)), default=0) / 10:
        return "its figures are too small for the volumes"
    return ""


def named(layout: Layout, x: int) -> str:
    title = layout.columns[x].title if x in layout.columns else ""
    return f"{column_name(x)} {quoted(title, 30) if title else ''}".strip()
