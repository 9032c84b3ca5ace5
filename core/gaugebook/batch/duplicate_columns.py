"""Two columns for one field: they agree, or fill each other's blanks, or are asked about."""

from decimal import Decimal
from itertools import combinations

from gaugebook.batch.block import LoadBlock, MappedColumn, noun
from gaugebook.batch.cells import density_unit
from gaugebook.batch.load_columns import ANSWERS, COLUMNS, DENSITIES, UNIT_COLUMNS
from gaugebook.spreadsheets.cells import Sheet, text_of
from gaugebook.standards import d1555
from gaugebook.values.units import SYSTEMS, convert, system_of
from gaugebook.values.vocabulary import look_up_unit

_CLOSE = {"temperature": Decimal("0.3"), "density": Decimal("0.0015")}
_SHARE = Decimal("0.001")


def target(field: str) -> str:
    """The form's field that a column fills."""
    return "density" if field in DENSITIES else "car" if field in ("truck", "tank") else field


def settle_twins(block: LoadBlock, sheet: Sheet, system: str) -> None:
    """Set the block's `order`. Of columns that agree, one in the volume's `system` is read."""
    groups: dict[str, list[MappedColumn]] = {}
    for use in block.uses:
        if use.column and use.field != "car_initial":
            groups.setdefault(target(use.field), []).append(use)
    for name in sorted(groups, key=lambda name: name != "volume"):
        twins = groups[name]
        if name not in ANSWERS and len(twins) > 1:
            _tell_units(block, twins)
            twins = _kept(block, sorted(twins, key=lambda use: _rank(use, sheet, system)))
        if name == "volume" and twins[0].unit:
            system = system_of(twins[0].unit)
        block.order += twins


def _tell_units(block: LoadBlock, twins: list[MappedColumn]) -> None:
    """A bare column that equals its twin in some unit is in that unit."""
    named, kind = next((use for use in twins if use.unit), None), COLUMNS[twins[0].field].kind
    for use in twins if named and kind in ("volume", "temperature", "weight") else ():
        if use.unit or not named or not any(block.pairs(use, named)):
            continue
        bare, why = use.column, use.why
        for unit in (named.unit, *(getattr(system, kind) for system in SYSTEMS.values())):
            use.read_as(use.field, f"{why}, in the unit that suits {named.name}", unit=unit)
            if _agree(block, use, named):
                break
        else:
            use.column, use.why = bare, why


def _rank(use: MappedColumn, sheet: Sheet, system: str) -> tuple[int, ...]:
    assert use.column
    is_dense = use.field in DENSITIES
    return (
        not use.chosen,
        use.column.is_observed,
        not (use.says("closing") and COLUMNS[use.field].is_numeric),
        use.index in sheet.hidden_columns,
        DENSITIES.index(use.field) if is_dense else 0,
        bool(use.unit) and not is_dense and use.field != "volume" and system_of(use.unit) != system,
        use.field == "truck",
        use.title.casefold() != use.field,
    )


def _kept(block: LoadBlock, twins: list[MappedColumn]) -> list[MappedColumn]:
    first, field = twins[0], COLUMNS[twins[0].field]
    are_units = field.name in (*UNIT_COLUMNS, "units", "density_unit")
    if first.chosen or not (field.is_numeric or are_units or target(field.name) == "car"):
        for use in twins[1:]:
            use.drop(f"the {noun(field.name)} is read from {first.name}")
        return [first]
    for a, b in combinations(twins, 2):
        if (field.is_numeric or are_units) and not _agree(block, a, b):
            both = " and ".join(use.name for use in sorted((a, b), key=lambda use: use.index))
            text = f"Columns {both} are both read as the {noun(target(field.name))}, and differ."
            block.ask_which(twins, f"{text} Which one counts?")
            break
    for use in twins[1:]:
        use.why = f"where {first.name} is blank"
    return twins


def _agree(block: LoadBlock, a: MappedColumn, b: MappedColumn) -> bool:
    assert a.column
    assert b.column
    if not COLUMNS[a.field].is_numeric:
        cells = zip(map(text_of, a.cells), map(text_of, b.cells), strict=True)
        return all((look_up_unit(x) or x) == (look_up_unit(y) or y) for x, y in cells if x and y)
    if a.column.is_observed != b.column.is_observed:
        return True  # The corrected figure is read, and the observed one is how it was found.
    if a.says("closing") and not b.says("closing") and block.having(f"opening_{a.field}"):
        return True  # The other is what was moved.
    kind = COLUMNS[a.field].kind
    for first, second in block.pairs(a, b):
        if kind == "density":
            first, second = _grams(a, first), _grams(b, second)
            if a.column.at != b.column.at and "20 °C" in (a.column.at, b.column.at):
                second = first if abs(first - second) < Decimal("0.006") else second
        elif a.unit and b.unit:
            second = convert(second, b.unit, a.unit)
        if abs(first - second) > _CLOSE.get(kind, abs(first) * _SHARE):
            return False
    return True


def _grams(use: MappedColumn, value: Decimal) -> Decimal:
    assert use.column
    unit = density_unit(use.column, value)
    return d1555.to_grams_per_cm3(value, unit) if value > -100 else value
