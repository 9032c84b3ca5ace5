"""The units of a row. A bare number takes the usual one only if nothing hints at another."""

from decimal import Decimal

from gaugebook.batch.block import LoadBlock
from gaugebook.batch.load_columns import COLUMNS, QUANTITIES, UNIT_COLUMNS
from gaugebook.batch.options import BatchOptions
from gaugebook.importing.load_headers import parse_header_words
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.load import LoadJob
from gaugebook.spreadsheets.cells import Cell, NumberWithUnit, text_of
from gaugebook.values.errors import InputError, InputWarning, Problem, input_error, quoted
from gaugebook.values.units import SYSTEMS, system_of
from gaugebook.values.vocabulary import look_up_unit

Texts = dict[str, str]
# Readings that share a unit. A car's capacity or a base may well be in another.
_FAMILIES = {
    "volume": ("volume", "opening_volume", "free_water", "opening_free_water"),
    "weight": ("gross", "tare", "net_weight"),
    "temperature": tuple(
        name for name, field in COLUMNS.items() if field.kind == "temperature" and name != "base"
    ),
    "length": tuple(
        side + name
        for side in ("", "opening_")
        for name in ("gauge", "outage", "innage", "water_innage", "water_outage")
    ),
}
_DIMENSION = {name: dimension for dimension, names in _FAMILIES.items() for name in names}
# A file of bare numbers that are all this cool, and some this large, is more likely metric.
_COOL, _LARGE = Decimal(45), Decimal(34_500)


def hints_in(blocks: list[LoadBlock], sheet_name: str) -> dict[str, str]:
    """The units that the file names anywhere, each with a clause that says where.

    A temperature that figures are quoted at is under "at °C" or "at °F".
    """
    found: dict[str, str] = {}
    for block in blocks:
        for use in block.uses:
            kind = COLUMNS[use.field].kind if use.column else ""
            if use.unit and (kind in _FAMILIES or use.unit == "kg/m³"):
                found.setdefault(use.unit, f"Column {use.name} is in {use.unit}")
            if use.column and use.column.at:
                found.setdefault(
                    f"at {use.column.at[-2:]}", f"Column {use.name} is at {use.column.at}"
                )
            if use.field in (*QUANTITIES, "temperature") and use.words.is_foreign:
                found.setdefault("metric", f"The header {use.name} is not English")
            if kind in _FAMILIES or use.field in (*UNIT_COLUMNS, "units"):
                for unit in _units_in_cells(use.cells):
                    found.setdefault(unit, f"Column {use.name} has figures in {unit}")
    for named in parse_header_words(sheet_name).units:
        if named.dimension == "volume" and len(parse_header_words(sheet_name).bare_text) < 12:
            found.setdefault(named.unit, f"The sheet is named {quoted(sheet_name)}")
    return found


def _units_in_cells(cells: list[Cell]) -> set[str]:
    ends = {
        cell.unit if isinstance(cell, NumberWithUnit) else text_of(cell).lstrip("-+0123456789., '")
        for cell in cells
        if isinstance(cell, str | NumberWithUnit)
    }
    return {found.unit for end in ends if end and (found := look_up_unit(end))}


def looks_metric(block: LoadBlock) -> str:
    volume, temperature = block.first("volume"), block.first("temperature")
    if not volume or not temperature or volume.unit or temperature.unit or block.having("tank"):
        return ""
    if volume.outright:
        return ""  # A script's columns are named as the flags are, and mean what those do.
    volumes, degrees = block.values(volume), block.values(temperature)
    if volumes and degrees and max(degrees) <= _COOL and _LARGE < max(volumes) < 4 * _LARGE:
        return f"{max(volumes):,} at {max(degrees)} degrees looks like litres and °C"
    return ""


def too_warm(job: LoadJob, is_stated: bool) -> list[InputWarning]:
    """Litres beside a bare 59 are more often a Fahrenheit reading than a hot chemical."""
    text, t = job.values.get("temperature", ""), job.load.temperature
    if t is None or t <= _COOL or not text[-1].isdigit() or job.standard.is_loaded_hot or is_stated:
        return []
    return [
        InputWarning("temperature", f"The temperature names no unit, and is read as {text} °C.")
    ]


def _system_of(unit: str) -> str:
    return "us" if unit == "imperial gallons" else system_of(unit.removeprefix("at "))


class Units:
    """Gives a block's bare readings their units, and each row its system."""

    def __init__(self, block: LoadBlock, hints: dict[str, str], choices: BatchOptions) -> None:
        self._choices = choices
        self._by_header = {use.field: use.unit for use in block.order}
        self._columns = [u for u in block.order if u.field in (*UNIT_COLUMNS, "units")]
        families = [_DIMENSION[use.field] for use in block.order if use.field in _DIMENSION]
        self._shares = len(families) > len(set(families))
        usual = SYSTEMS[choices.usual_units]
        against = [why for unit, why in hints.items() if _system_of(unit) != choices.usual_units]
        against += [
            why
            for unit, why in hints.items()
            if (found := look_up_unit(unit))
            and found.dimension == "volume"
            and unit != usual.volume
        ]
        if choices.usual_units == "us" and not hints:
            against += filter(None, [looks_metric(block)])
        self._against = against[0] if against else ""
        self._degrees = {u: why for u, why in hints.items() if u in ("°F", "°C")}

    def settle(self, texts: Texts, units: Texts, context: JobContext) -> str:
        """Complete the texts, and return the row's system. `units` are those named so far."""
        stated = self._from_columns(texts, units) if self._columns else ""
        if self._shares:
            for names in _FAMILIES.values():
                named = {units[name] for name in names if units.get(name)}
                if len(named) == 1:
                    _give(texts, units, names, named.pop())
        if stated := stated or self._choices.units:
            return stated
        system = self._system(texts, units, context)
        if self._degrees and "temperature" in texts and not units["temperature"]:
            for unit, why in self._degrees.items():
                if unit != SYSTEMS[system].temperature:
                    return self._asked(f"{why}, and this temperature names no unit")
        return system

    def _system(self, texts: Texts, units: Texts, context: JobContext) -> str:
        for name in ("volume", "gross", "net_weight"):
            # A cell that could not be read still has its header's unit.
            if unit := units.get(name) or (name not in texts and self._failed(name, units)):
                return system_of(unit)
            if name in texts:
                break
        if "volume" not in texts and (car := context.car(texts.get("car", ""))):
            return car.units
        if self._against and not texts.keys().isdisjoint(QUANTITIES):
            return self._asked(f"{self._against}, and the volume names no unit")
        return self._choices.usual.get("units") or self._choices.usual_units

    def _failed(self, name: str, units: Texts) -> str:
        return self._by_header.get(name, "") if name in units else ""

    def _asked(self, why: str) -> str:
        if usual := self._choices.usual.get("units"):
            return usual
        raise InputError([Problem("units", f"{why}: choose the units.", ask="units")])

    def _from_columns(self, texts: Texts, units: Texts) -> str:
        system = ""
        for use in self._columns:
            text, dimension = texts.pop(use.field, ""), units.pop(use.field, "")
            if not dimension:
                system = system or text
                continue
            is_of_all = use.field in ("units", "volume_unit")
            if is_of_all and dimension == "weight" and "volume" in texts and not units["volume"]:
                why = f"is in {text}, and a weight is no volume: put it in a column of net weights"
                raise input_error("volume", f"Quantity {texts.pop('volume')} {why}.")
            main = _FAMILIES[dimension][0]
            if use.title == "units" and text in ("gal", "L"):
                system = system_of(text)
            elif units.get(main, "") not in ("", text):
                said = f"{COLUMNS[main].label} {texts[main]} is not in {text}"
                raise input_error(main, f"{said}, as column {use.name} says.")
            _give(texts, units, _FAMILIES[dimension], text)
        return system


def _give(texts: Texts, units: Texts, names: tuple[str, ...], unit: str) -> None:
    for name in names:
        if name in texts and not units.get(name):
            texts[name], units[name] = f"{texts[name]} {unit}", unit
