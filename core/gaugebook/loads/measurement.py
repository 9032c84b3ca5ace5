"""A ticket's measurement as the trade lays it out: gaugings side by side, and weights stacked."""

from decimal import Decimal

from gaugebook.loads.billing import reported
from gaugebook.loads.gauging import Gauging
from gaugebook.loads.load import FIELDS
from gaugebook.loads.quantities import Quantities
from gaugebook.loads.working import gauging_readings
from gaugebook.values.numbers import grouped, plain, rounded, show
from gaugebook.values.statement import Step, Table


def measurement(q: Quantities) -> tuple[Table, ...]:
    tables = (_gaugings(q), _weights(q), _liquid(q), _receipt(q))
    return tuple(table for table in tables if table.rows)


def _cell(line: Step) -> str:
    return f"{grouped(line.value)} {line.unit}".strip()


def _quantity(q: Quantities, value: Decimal, unit: str) -> str:
    return f"{show(reported(value, q.correction.load)) if value else 0} {unit}"


def _column(q: Quantities, g: Gauging, key: str) -> dict[str, str]:
    c, unit = q.correction, q.correction.system.volume
    first, *temperatures = gauging_readings(c, g, key, "")
    cells = {first.label: _cell(first)} if g.lookup else {}
    cells["Gross observed volume"] = _quantity(q, g.observed, unit)
    if not g.borrowed:
        cells |= {line.label: _cell(line) for line in temperatures}
        cells["Temperature"] = f"{plain(g.temperature)} {c.system.temperature}"
        cells["Correction factor"] = plain(g.vcf, 6)
    return cells | {f"Net volume at {c.degrees(c.base)}": _quantity(q, g.net, unit)}


def _gaugings(q: Quantities) -> Table:
    if q.closing is None:
        return Table("", "", (), ())
    columns = [_column(q, q.closing, "")]
    if q.opening is None:
        return Table("Gauging", "lr", ("", ""), tuple(columns[0].items()))
    columns.insert(0, _column(q, q.opening, "opening_"))
    labels: list[str] = []
    for column in sorted(columns, key=len, reverse=True):
        labels[:0] = [label for label in column if label not in labels]
    rows = [(label, *(column.get(label, "") for column in columns)) for label in labels]
    moved = "Loaded" if q.direction == "load" else "Discharged"
    rows.append((moved, "", _quantity(q, q.net, q.correction.system.volume)))
    return Table("Gauging", "lrr", ("", "Opening", "Closing"), tuple(rows))


def _weights(q: Quantities) -> Table:
    c, load, rows = q.correction, q.correction.load, []
    if load.on_scale and (net := q.billed_in_air):
        stacked = (("Gross", load.gross), ("Tare", load.tare), ("Net", net))
        rows = [(name, f"{show(w, 4)} {c.system.weight}") for name, w in stacked if w is not None]
    return Table("Scale, in air", "lr", ("", ""), tuple(rows))


def _liquid(q: Quantities) -> Table:
    c, lines = q.correction, q.correction.density_readings()
    if q.closing is None and c.corrects:
        lines.insert(
            0, Step(FIELDS["temperature"].label, plain(q.temperature), c.system.temperature)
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
                f"{show(gain.theirs, 2)} {gain.unit}",
                _quantity(q, gain.ours, gain.unit),
                f"{gain.word} {show(difference)} {gain.unit}",
                f"{rounded(c.percent, 2):+} %",
                f"{'Within' if c.within else 'OUTSIDE'} ±{show(c.tolerance)} %",
            )
        )
    header = ("", "Shipper's", "Ours", "Difference", "Share", "Tolerance")
    return Table("Against the shipper", "lrrrrr", header, tuple(rows))
