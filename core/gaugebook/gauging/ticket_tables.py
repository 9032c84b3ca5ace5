"""A ticket's measurement as the trade lays it out: gaugings side by side, and weights stacked."""

from decimal import Decimal
from itertools import pairwise

from gaugebook.gauging.billing import reported
from gaugebook.gauging.gauge import Gauging
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.steps import deducts, gauging_readings
from gaugebook.loads.load import FIELDS
from gaugebook.loads.water import FreeWater
from gaugebook.values.numbers import (
    decimal_places,
    format_number,
    format_plain,
    group_thousands,
    rounded,
)
from gaugebook.values.statement import Step, Table


def measurement(q: Quantities) -> tuple[Table, ...]:
    tables = (_gaugings(q), _weights(q), _liquid(q), _receipt(q))
    return tuple(table for table in tables if table.rows)


def _cell(line: Step) -> str:
    return f"{group_thousands(line.value)} {line.unit}".strip()


def _quantity(q: Quantities, value: Decimal, unit: str) -> str:
    return f"{format_number(reported(value, q.correction.load)) if value else 0} {unit}"


def _deducted(q: Quantities, part: Decimal, whole: Decimal, unit: str = "") -> str:
    """To the decimals of the quantity that it is taken from."""
    load = q.correction.load
    places = decimal_places(reported(whole, load)) if whole else 0
    return f"{format_number(rounded(part, places, load.ties))} {unit or q.correction.system.volume}"


def _water_gauge(q: Quantities, water: FreeWater | None) -> dict[str, str]:
    if water is None or water.lookup is None:
        return {}
    field = FIELDS[water.field.removeprefix("opening_")]
    return {field.label: f"{format_number(water.entry)} {q.correction.load.unit_of(field)}"}


def _sediment(q: Quantities, gross: Decimal, net: Decimal) -> dict[str, str]:
    percent = q.correction.load.sediment
    label = FIELDS["sediment"].label
    return {
        "Gross standard volume": _quantity(q, gross, q.correction.system.volume),
        label: (f"({format_number(percent)} %) " if percent else "")
        + _deducted(q, gross - net, gross),
    }


def _column(q: Quantities, g: Gauging, key: str) -> dict[str, str]:
    c, unit = q.correction, q.correction.system.volume
    first, *temperatures = gauging_readings(c, g, key, "")
    cells = {first.label: _cell(first)} if g.lookup else {}
    if wet := deducts(c.load):
        cells["Total observed volume"] = _quantity(q, g.observed, unit)
        cells |= _water_gauge(q, g.water)
        cells["Free water"] = _deducted(q, g.water_volume, g.observed)
    cells["Gross observed volume"] = _quantity(q, g.oil, unit)
    if not g.borrowed:
        cells |= {line.label: _cell(line) for line in temperatures}
        cells["Temperature"] = f"{format_plain(g.temperature)} {c.system.temperature}"
        cells["Correction factor"] = format_plain(g.vcf, 6)
    if wet:
        cells |= _sediment(q, g.gross, g.net)
    return cells | {f"Net volume at {c.degrees(c.base)}": _quantity(q, g.net, unit)}


def _gaugings(q: Quantities) -> Table:
    if q.closing is None:
        return _from_the_scale(q)
    columns = [_column(q, q.closing, "")]
    if q.opening is None:
        return Table("Gauging", "lr", ("", ""), tuple(columns[0].items()))
    columns.insert(0, _column(q, q.opening, "opening_"))
    labels = list(columns[1])
    for before, label in pairwise(["", *columns[0]]):
        if label not in labels:
            labels.insert(labels.index(before) + 1 if before else 0, label)
    rows = [(label, *(column.get(label, "") for column in columns)) for label in labels]
    moved = "Loaded" if q.direction == "load" else "Discharged"
    rows.append((moved, "", _quantity(q, q.net, q.correction.system.volume)))
    return Table("Gauging", "lrr", ("", "Opening", "Closing"), tuple(rows))


def _from_the_scale(q: Quantities) -> Table:
    """A load that was only weighed has volumes to show if water came off them."""
    c, unit = q.correction, q.correction.system.volume
    if not (c.corrects and deducts(c.load)):
        return Table("", "", (), ())
    cells = {"Total observed volume": _quantity(q, q.observed, unit)} | _water_gauge(q, q.water)
    cells["Free water"] = _deducted(q, q.water_volume, q.observed)
    cells["Gross observed volume"] = _quantity(q, q.observed - q.water_volume, unit)
    cells |= {"Correction factor": format_plain(q.vcf, 6)} | _sediment(q, q.gross, q.net)
    cells[f"Net volume at {c.degrees(c.base)}"] = _quantity(q, q.net, unit)
    return Table("Volumes, from the scale", "lr", ("", ""), tuple(cells.items()))


def _weights(q: Quantities) -> Table:
    c, load, rows = q.correction, q.correction.load, []
    if load.on_scale and (net := q.on_scale):
        stacked = (("Gross", load.gross), ("Tare", load.tare), ("Net", net))
        rows = [
            (name, f"{format_number(w, 4)} {c.system.weight}")
            for name, w in stacked
            if w is not None
        ]
        if (product := q.billed_in_air) and product != net:
            unit = c.system.weight
            rows.append(("Water and sediment", _deducted(q, net - product, product, unit)))
            rows.append(("Net product", _quantity(q, product, unit)))
    return Table("Scale, in air", "lr", ("", ""), tuple(rows))


def _liquid(q: Quantities) -> Table:
    c, lines = q.correction, q.correction.density_readings()
    if q.closing is None and c.corrects:
        lines.insert(
            0, Step(FIELDS["temperature"].label, format_plain(q.temperature), c.system.temperature)
        )
    return Table("Product", "lr", ("", ""), tuple((line.label, _cell(line)) for line in lines))


def _receipt(q: Quantities) -> Table:
    rows = []
    for gain in q.gains:
        c = gain.comparison
        difference = rounded(abs(c.difference), int(q.correction.load.decimals))
        rows.append(
            (
                gain.label,
                f"{format_number(gain.theirs, 2)} {gain.unit}",
                _quantity(q, gain.ours, gain.unit),
                f"{gain.word} {format_number(difference)} {gain.unit}",
                f"{rounded(c.percent, 2):+} %",
                f"{'Within' if c.within else 'OUTSIDE'} ±{format_number(c.tolerance)} %",
            )
        )
    header = ("", "Shipper's", "Ours", "Difference", "Share", "Tolerance")
    return Table("Against the shipper", "lrrrrr", header, tuple(rows))
