"""The list of tickets for accounting: columns that a plain SUM gets right, and every field."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from gaugebook.documents.list_export import spreadsheet
from gaugebook.documents.listing import Filed, Listing
from gaugebook.documents.totals import MOVEMENTS
from gaugebook.loads.load import FIELDS
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import check_code
from gaugebook.records.record import Record, Summary
from gaugebook.spreadsheets.write import Cell, Figure
from gaugebook.values.numbers import format_plain
from gaugebook.values.units import SYSTEMS

_TONS = {"lb": "short ton", "kg": "t"}
_WORDS = ("seller", "customer", "carrier", "reference", "seals", "remarks")
# Each is an input or a result of that name. "{volume}" and the like stand for the ticket's units.
_FIGURES = {
    "gross": "Gross weight ({weight})",
    "tare": "Tare weight ({weight})",
    "scale_weight": "Net scale weight ({weight})",
    "opening_observed_volume": "Opening observed volume ({volume})",
    "opening_temperature": "Opening temperature ({temperature})",
    "opening_net_volume": "Opening net volume ({volume})",
    "closing_net_volume": "Closing net volume ({volume})",
    "shipper_volume": "Shipper's net volume ({volume})",
    "gain_volume": "Gain ({volume})",
    "shipper_weight": "Shipper's weight ({weight})",
    "gain_weight": "Gain ({weight})",
    "opening_free_water": "Opening free water ({volume})",
    "free_water": "Free water ({volume})",
    "gross_standard_volume": "Gross standard volume ({volume})",
    "sediment_volume": "Sediment and water ({volume})",
    "sediment": "Sediment and water (%)",
}
_ABOUT = (
    *("Grade", "Movement", "Vessel", "Opening gauge", "Opening time", "Closing gauge"),
    *("Closing time", "Test report", "Statement", "Warnings", "Notices", "Replaces"),
    *("Replaced by", "Void reason", "Check code"),
)


def accounts_sheet(
    lines: Sequence[Listing], filed: Iterable[Filed]
) -> tuple[list[str], Iterator[list[Cell]]]:
    """Header and rows. `filed` gives the same lines in the same order, one at a time."""
    header, rows = spreadsheet(lines)
    loads = [s for line in lines if (s := line.summary) and s.weight_unit]
    words = [name for name in _WORDS if DETAILS[name].label not in header]
    units = sorted({s.weight_unit for s in loads}, reverse=True)
    added = [*_summed(loads), *(DETAILS[name].label for name in words), *_ABOUT[:3]]
    added += dict.fromkeys(title for unit in units for title in _titles(unit).values())
    added += _ABOUT[3:]

    def cells(row: list[Cell], each: Filed) -> list[Cell]:
        found = {DETAILS[name].label: getattr(each.line.details, name) for name in words}
        found |= _about(each) | _figures(each)
        return row + [found.get(title, "") for title in added]

    return header + added, map(cells, rows, filed)


@cache
def _titles(weight_unit: str) -> dict[str, str]:
    system = SYSTEMS["us" if weight_unit == "lb" else "si"]
    units = {name: getattr(system, name) for name in ("volume", "weight", "temperature")}
    return {name: title.format(**units) for name, title in _FIGURES.items()}


def _quantities(s: Summary, tons: str = "") -> dict[str, str]:
    """What a ticket adds to its movement's columns, by the end of their titles."""
    found = {f" ({s.measure})": s.quantity} if s.base else {}
    found[f" ({s.weight_unit} in air)"] = s.in_air
    found[f" ({_TONS.get(s.weight_unit, 'ton')} in air)"] = tons
    if s.billed:
        found[f", as billed ({s.billed_unit})"] = s.billed
    return found


def _summed(loads: Sequence[Summary]) -> list[str]:
    """Shipped and Received are always there, so that a workbook may count on them."""
    kinds = {(s.movement, s.measure, s.weight_unit, s.billed_unit): s for s in loads}
    ends = dict.fromkeys(end for s in kinds.values() for end in _quantities(s))
    titles = []
    for movement, (_, moved) in MOVEMENTS.items():
        own = {end for s in kinds.values() if s.movement == movement for end in _quantities(s)}
        if own or movement != "transfer":
            titles += [moved + end for end in ends if "billed" not in end]
            titles += [moved + end for end in ends if "billed" in end and end in own]
    return titles


def _figures(filed: Filed) -> dict[str, Cell]:
    record, s = filed.record, filed.line.summary
    if s is None or not s.weight_unit:
        return {}
    stored: dict[str, Any] = record.inputs | record.results
    if not s.base:
        stored["scale_weight"] = s.in_air
    found: dict[str, Cell] = {
        title: Figure(_shortened(stored[name]))
        for name, title in _titles(s.weight_unit).items()
        if isinstance(stored.get(name), str)
    }
    if filed.line.counted and s.movement in MOVEMENTS:
        moved, quantities = MOVEMENTS[s.movement][1], _quantities(s, _printed_tons(record))
        found |= {moved + end: Figure(text) for end, text in quantities.items()}
    return found


def _shortened(figure: str) -> str:
    """To the four decimals that the ticket's working has."""
    return format_plain(Decimal(figure), 4)


def _printed_tons(record: Record) -> str:
    wanted = ("In air", _TONS.get(record.summary.weight_unit))
    return next((s.value for s in record.statement.equivalents if (s.label, s.unit) == wanted), "")


def _about(filed: Filed) -> dict[str, str]:
    line, record, void = filed
    s, facts = line.summary or record.summary, line.details
    values = (
        s.grade,
        s.movement,
        FIELDS["vessel"].choices.get(s.vessel, s.vessel),
        _gauge(record, "opening_gauge"),
        facts.opening_gauged_at,
        _gauge(record, "gauge"),
        facts.gauged_at,
        s.cites,
        facts.statement,
        " ".join(line.warnings),
        " ".join(notice.text for notice in record.statement.notices if not notice.warning),
        record.replaces,
        void.replacement if void else "",
        void.reason if void else "",
        check_code(line.hash),
    )
    return dict(zip(_ABOUT, values, strict=True))


def _gauge(record: Record, name: str) -> str:
    """The reading as the ticket prints it, with what it is a reading of."""
    opening = name.startswith("opening")
    for reading in record.statement.readings:
        label = reading.label.lower()
        for kind in ("outage", "innage"):
            if kind in label and "water" not in label and label.startswith("opening") == opening:
                return " ".join(filter(None, (reading.value, reading.unit, kind)))
    return ""
