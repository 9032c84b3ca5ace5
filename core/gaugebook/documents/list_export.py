"""Lines as a spreadsheet. Scripts read these columns: add new ones after them."""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter

from gaugebook.documents.listing import Listing
from gaugebook.records.details import FIELDS
from gaugebook.records.record import Summary
from gaugebook.spreadsheets.write import ExportCell, ExportNumber
from gaugebook.values.units import SYSTEMS

# The released text columns, in their released order.
TEXT_COLUMNS = (
    "car",
    "sample",
    "seller",
    "customer",
    "carrier",
    "reference",
    "operator",
    "remarks",
)
_BY_WEIGHT_UNIT = {
    s.weight: (s.volume, f"{s.base} {s.temperature}", s.weight) for s in SYSTEMS.values()
}


def _group(summary: Summary) -> tuple[str, str, str]:
    """A load with no corrected volume has its weight among the others of its unit."""
    own = (summary.unit, summary.base, summary.weight_unit)
    return own if summary.base else _BY_WEIGHT_UNIT.get(summary.weight_unit, own)


def _extras(summaries: Sequence[Summary]) -> list[str]:
    """What tells a batch's rows apart, if it has more than plain shipments."""
    plain = {"grade": "", "movement": "shipment"}
    return [k for k, usual in plain.items() if any(getattr(s, k) != usual for s in summaries)]


def spreadsheet(listings: Sequence[Listing]) -> tuple[list[str], Iterator[list[ExportCell]]]:
    """Header and rows. Each unit has columns of its own, so that no sum mixes two."""
    details = [line.details for line in listings]
    texts = [name for name in TEXT_COLUMNS if any(map(attrgetter(name), details))]
    summaries = [s for line in listings if (s := line.summary) and s.quantity]
    groups = sorted({_group(s) for s in summaries})
    extras = _extras(summaries) if listings and listings[0].row else []
    header = ["Row" if listings and listings[0].row else "Issued", "Number", "Status", "Load date"]
    header += [*(FIELDS[name].export_title for name in texts), "Product", "Transfer", "VCF"]
    starts = {}
    for unit, base, weight in groups:
        starts[unit, base, weight] = len(header)
        if weight:
            header += [
                f"Observed volume ({unit})",
                f"Temperature ({base[-2:]})",
                f"Net volume ({unit} at {base})",
                f"Net volume unrounded ({unit} at {base})",
                f"Density used, in vacuo (g/cm³ at {'60 °F' if unit == 'gal' else base})",
                f"Weight in vacuo ({weight})",
                f"Weight in air ({weight})",
            ]
        else:
            header.append(f"Density in vacuo ({unit} at {base})")

    def cells(line: Listing) -> list[ExportCell]:
        facts, s = line.details, line.summary
        row: list[ExportCell] = [line.row or as_date(line.issued_at), line.number, line.status]
        row += [as_date(facts.date), *[getattr(facts, name) for name in texts]]
        if s and s.quantity:
            row += [s.product_name, s.direction, ExportNumber(s.vcf)]
            row += [""] * (starts[_group(s)] - len(row))
            figures = [s.observed, s.temperature, s.quantity if s.base else "", s.unrounded]
            figures += [s.density, s.in_vacuo, s.in_air]
            row += map(ExportNumber, figures if s.weight_unit else [s.quantity])
        row += [*[""] * (len(header) - len(row)), " ".join([line.note, *line.flags]).strip()]
        return row + [getattr(s, name) if s else "" for name in extras]

    return [*header, "Notices and errors", *map(str.capitalize, extras)], map(cells, listings)


def as_date(stamp: str) -> ExportCell:
    try:
        return date.fromisoformat(stamp[:10])
    except ValueError:
        return stamp
