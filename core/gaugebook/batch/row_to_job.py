"""From the cells of a row to the entries of a job."""

import re
from collections import Counter
from collections.abc import Mapping

from gaugebook.batch.block import LoadBlock, MappedColumn
from gaugebook.batch.cells import CellFormats, Reading, read_cell
from gaugebook.batch.duplicate_columns import target
from gaugebook.batch.load_columns import ANSWERS, DENSITIES, GAUGES, LoadColumn
from gaugebook.batch.units import Units
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.load import LoadJob
from gaugebook.products.names import standard_for_name
from gaugebook.spreadsheets.cells import Cell, Sheet, text_of
from gaugebook.values.errors import InputError, Problem, Problems, input_error, missing_error

_MOST_KNOWN = 2000
_HYDROMETER = re.compile(r"\bhyd(ro|rometer)?\b", re.IGNORECASE)
_READINGS = frozenset({"volume", *GAUGES, "gross"})


class Filler:
    """All that is the same for a block's rows is decided here, once."""

    def __init__(self, block: LoadBlock, sheet: Sheet, habits: CellFormats, units: Units) -> None:
        self.block, self._habits, self._units = block, habits, units
        read = [use for use in block.order if use.field not in ANSWERS]
        # Most cells repeat an earlier one of their column, which was read already.
        self._columns: list[tuple[int, str, LoadColumn, dict[Cell, Reading]]] = [
            (use.index, target(use.field), use.column, {})
            for use in sorted(read, key=lambda use: use.checks)
            if use.column
        ]
        self._spare = {use.index for use in read if use.checks}
        self._paired = [use for use in read if use.partner]
        self._is_sampled = bool(block.having("density_temperature"))
        self._keeps_sample = any(use.outright for use in block.having("density_temperature"))
        self._may_be_observed = self._is_sampled or any(
            use.column and use.column.is_observed for use in read
        )
        self._by_hydrometer = any(
            _HYDROMETER.search(use.title) for use in block.having("density_temperature", *DENSITIES)
        )
        self._has_several = sum(use.field in ("volume", *GAUGES) for use in read) > 1
        self._width = len(block.header.titles) if sheet.delimited else 0
        lengths = Counter(len(sheet.rows[number - 1]) for number in block.numbers)
        self._usual_length = lengths.most_common(1)[0][0] if lengths else 0
        self._last_chosen = max((use.index + 1 for use in block.uses if use.chosen), default=0)

    def job(self, cells: list[Cell], context: JobContext, defaults: Mapping[str, str]) -> LoadJob:
        problems, count = Problems(), len(cells)
        texts: dict[str, str] = {}
        units: dict[str, str] = {}
        implied: dict[str, str] = {}
        density: LoadColumn | None = None
        if self._paired:
            cells = self._completed(cells)
        for x, name, column, known in self._columns:
            if x >= count or (cell := cells[x]) == "" or name in texts:
                continue
            if x in self._spare and not _READINGS.isdisjoint(units):
                continue
            # True equals 1 as a key, and is no number.
            if (read := known.get(cell)) is None or cell is True or cell is False:
                try:
                    read = read_cell(column, cell, self._habits)
                except InputError as error:
                    problems.add(InputError(p._replace(field=name) for p in error.problems))
                    units[name] = ""
                    continue
                if len(known) < _MOST_KNOWN and not isinstance(cell, bool):
                    known[cell] = read
            if read.text:
                texts[name], units[name] = read.text, read.unit
                if read.implied:
                    implied.update(read.implied)
                if name == "density":
                    density = column
        for name, (column, text) in self.block.facts.items():
            if name not in units:
                with problems:
                    read = read_cell(_sized(column, text), text, self._habits)
                    texts[name], units[name] = read.text, read.unit
                    implied.update(read.implied)
        if self._has_several:
            _one_reading(texts, context)
        if self._width and count > self._width:
            with problems:
                self._check_length(cells)
        try:
            texts["units"] = self._units.settle(texts, units, context)
        except InputError as error:
            problems.add(error)
        if self._may_be_observed:
            with problems:
                self._sample_temperature(texts, density)
        if self._by_hydrometer and "density_temperature" in texts:
            standard = standard_for_name({**defaults, **texts}.get("product", ""), context.products)
            if "instrument" in standard.fields:
                implied["instrument"] = "hydrometer"
        return LoadJob(context, {**implied, **defaults, **texts}, problems)

    def _completed(self, cells: list[Cell]) -> list[Cell]:
        cells = list(cells)
        for use in self._paired:
            assert use.partner
            own, other = (
                text_of(cells[x]) if x < len(cells) else "" for x in (use.index, use.partner.index)
            )
            if own and other and use.field != "car":
                cells[use.index] = f"{own}' {other}\""
            elif own and other and own[0].isdigit():
                cells[use.index] = f"{other} {own}"
        return cells

    def _sample_temperature(self, texts: dict[str, str], density: LoadColumn | None) -> None:
        """A sample's temperature goes with an observed density, and not with a corrected one."""
        if density is None or density.at or density.says("corrected"):
            is_stated = density is None and "density" in texts
            if not self._keeps_sample and not is_stated:
                texts.pop("density_temperature", None)
        elif density.is_observed and "density_temperature" not in texts:
            if self._is_sampled or "temperature_top" in texts:
                text = "The sample's temperature is missing: an observed density needs it."
                raise missing_error("density_temperature", text)
            texts["density_temperature"] = texts.get("temperature", "")

    def _check_length(self, cells: list[Cell]) -> None:
        """A stray delimiter moves every later value into the wrong column."""
        beyond = cells[max(self._width, self._last_chosen) :]
        if len(cells) != self._usual_length or any(map(text_of, beyond)):
            raise input_error(
                "row",
                f"The row has {len(cells)} cells and the header {self._width}: a number or "
                "name with a comma in it must be in quotes.",
            )

    def sourced(self, problem: Problem) -> Problem:
        """A refusal of what a header implied, with that column named."""
        if problem.field == "density_temperature" and not problem.missing:
            named: list[MappedColumn] = self.block.having("density_temperature", *DENSITIES)
            if named:
                return problem._replace(message=f"Column {named[0].name}: {problem.message}")
        return problem


def _sized(column: LoadColumn, text: str) -> LoadColumn:
    """A bare gravity in a title is told by its size, as a column of them is."""
    if column.field != "gravity":
        return column
    return column._replace(
        field="specific_gravity" if text[:2] in ("0.", "0,", "1.", "1,") else "api"
    )


def _one_reading(texts: dict[str, str], context: JobContext) -> None:
    """Of a row's several readings, the volume counts, or else the one that the table takes."""
    given = [name for name in GAUGES if name in texts]
    car = context.car(texts.get("car", ""))
    if "volume" in texts:
        keep = ""
    elif len(given) > 1 and car and car.table and car.table.gauge in given:
        keep = car.table.gauge
    else:
        keep = given[-1] if given else ""
    for name in given:
        if name != keep:
            del texts[name]
