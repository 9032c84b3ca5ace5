"""Measured densities for a product fit, from a sheet."""

import re
from collections.abc import Iterable
from decimal import Decimal

from gaugebook.files.cells import Cell, Fault, Sheet, decide_mark, text_of
from gaugebook.files.headers import Column, read_header
from gaugebook.files.sheets import parse_text
from gaugebook.standards import d1555
from gaugebook.values.errors import FileError, InputError, quoted, refuse
from gaugebook.values.fields import Field
from gaugebook.values.numbers import CONTEXT, Mark, exact, plain
from gaugebook.values.parsing import NumberError, parse_number
from gaugebook.values.units import convert

_TEMPERATURE = Field("points", "temperature", "temperature")
_DENSITY = Field("points", "density", "density", positive=True)


def unit_by_size(density: Decimal) -> str:
    """The ranges of g/cm³ and kg/m³ do not overlap."""
    return "kg/m³" if density > 100 else "g/cm³"


def density_mark(text: str, unit: str) -> Mark:
    """1.028 and 1,028 are one density, in g/cm³ or in kg/m³, so no decimal mark is needed."""
    return "," if ("," in text) != (unit == "kg/m³" or "kg/m" in text.lower()) else "."


def _is_number(cell: Cell) -> bool:
    try:
        parse_number(text_of(cell))
    except NumberError:
        return False
    return True


def _layout(sheet: Sheet) -> tuple[int, dict[str, tuple[int, Column]]] | None:
    """The first row of data, and the two columns. Without a header, temperature comes first."""
    for y, row in enumerate(sheet.rows[:50]):
        found = [(x, c) for x, cell in enumerate(row) if (c := read_header(text_of(cell)))]
        columns = {c.field: (x, c) for x, c in found if c.field in ("temperature", "density")}
        if len(columns) == 2:
            return y + 1, columns
        filled = [x for x, cell in enumerate(row) if text_of(cell)]
        if len(filled) == 2 and all(_is_number(row[x]) for x in filled):
            names = zip(("temperature", "density"), filled, strict=True)
            return y, {name: (x, Column(name)) for name, x in names}
    return None


@exact
def read_points(
    sheets: list[Sheet], unit: str, mark: Mark | None = None
) -> list[tuple[Decimal, Decimal]]:
    """Pairs of °F and g/cm³ in vacuo. `unit` is for temperatures that name none."""
    sheet, layout = next(((s, found) for s in sheets if (found := _layout(s))), (None, None))
    if sheet is None or layout is None:
        raise FileError("No columns of temperature and density were found.")
    start, columns = layout
    (tx, t_column), (dx, d_column) = columns["temperature"], columns["density"]
    rows = [[*row, *[""] * (max(tx, dx) + 1)] for row in sheet.rows[start:]]
    mark = mark or decide_mark(row[x] for row in rows for x in (tx, dx))
    points = []
    for number, row in enumerate(rows, start + 1):
        t_text, d_text = text_of(row[tx]), text_of(row[dx])
        if not (t_text or d_text) or text_of(row[0]).lower().startswith(("total", "#")):
            continue
        try:
            if fault := next((c for c in (row[tx], row[dx]) if isinstance(c, Fault)), None):
                raise refuse("points", f"a cell {fault.why}.")
            t, t_unit = _TEMPERATURE.parse(t_text, mark if isinstance(row[tx], str) else ".")
            d_mark = density_mark(d_text, d_column.unit) if isinstance(row[dx], str) else "."
            d, d_unit = _DENSITY.parse(d_text, d_mark)
            d_unit = d_unit or d_column.unit or unit_by_size(d)
            if d_unit == "API":
                raise refuse("points", f"density {quoted(d_text)} must not be an API gravity.")
            grams = d1555.grams_per_cm3(_DENSITY.need(d), d_unit)  # type: ignore[arg-type]
        except InputError as error:
            raise refuse("points", f"Row {number}: {error}") from error
        points.append((convert(t, t_unit or t_column.unit or unit, "°F"), grams))
    return points


def read_typed_points(text: str, unit: str, mark: Mark) -> list[tuple[Decimal, Decimal]]:
    """Points in a text box, where a space will do between a temperature and its density."""
    if not text.strip():
        return []
    if not re.search("[\t;]", text):
        text = re.sub(r"(?<=[0-9CFcf]),? +(?=[0-9.])", "\t", text)
    return read_points([parse_text(text, "Points")], unit, mark)


def points_text(points: Iterable[tuple[Decimal, Decimal]], unit: str, mark: Mark) -> str:
    """The text that `read_typed_points` reads back. Each temperature carries its unit."""
    lines = (
        f"{plain(convert(t, '°F', unit).normalize(CONTEXT), 6)} {unit}  {plain(d, 12)}"
        for t, d in points
    )
    return "\n".join(lines).replace(".", mark)
