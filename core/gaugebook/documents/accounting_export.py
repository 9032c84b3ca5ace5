"""The list of tickets for accounting: columns that a plain SUM gets right, and every field."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from gaugebook.documents.list_export import TEXT_COLUMNS, spreadsheet
from gaugebook.documents.listing import ListedTicket, Listing
from gaugebook.documents.totals import MOVEMENTS
from gaugebook.loads.load import FIELDS, unit_of
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import check_code
from gaugebook.records.record import Record, Summary
from gaugebook.records.stored_statement import IN_AIR_EQUIVALENT
from gaugebook.spreadsheets.write import ExportCell, ExportNumber
from gaugebook.values.fields import Field
from gaugebook.values.numbers import format_plain

_TONS = {"lb": "short ton", "kg": "t"}


def _result(key: str, title: str, kind: str) -> Field:
    """Declare the column of a figure that a record keeps among its results."""
    return Field(key, title, kind, export_title=title)


# The released columns, in their released order. Users' scripts depend on that order, so any other
# field that has an export title gets its column at the very end.
_TEXT_COLUMNS = ("seller", "customer", "carrier", "reference", "seals", "remarks")
_FIGURE_COLUMNS = (
    FIELDS["gross"],
    FIELDS["tare"],
    _result("scale_weight", "Net scale weight", "weight"),
    _result("opening_observed_volume", "Opening observed volume", "volume"),
    FIELDS["opening_temperature"],
    _result("opening_net_volume", "Opening net volume", "volume"),
    _result("closing_net_volume", "Closing net volume", "volume"),
    FIELDS["shipper_volume"],
    _result("gain_volume", "Gain", "volume"),
    FIELDS["shipper_weight"],
    _result("gain_weight", "Gain", "weight"),
    FIELDS["opening_free_water"],
    FIELDS["free_water"],
    _result("gross_standard_volume", "Gross standard volume", "volume"),
    _result("sediment_volume", "Sediment and water", "volume"),
    FIELDS["sediment"],
)
_ABOUT = (
    *("Grade", "Movement", "Vessel", "Opening gauge", "Opening time", "Closing gauge"),
    *("Closing time", "Test report", "Statement", "Warnings", "Notices", "Replaces"),
    *("Replaced by", "Void reason", "Check code"),
)


def accounts_sheet(
    lines: Sequence[Listing], filed: Iterable[ListedTicket]
) -> tuple[list[str], Iterator[list[ExportCell]]]:
    """Return the header and the rows. `filed` gives the same lines in order, one at a time."""
    header, rows = spreadsheet(lines)
    loads = [s for line in lines if (s := line.summary) and s.weight_unit]
    units = sorted({s.weight_unit for s in loads}, reverse=True)
    texts = [DETAILS[name] for name in _TEXT_COLUMNS if DETAILS[name].export_title not in header]
    later_texts = _later_columns(DETAILS, (*_TEXT_COLUMNS, *TEXT_COLUMNS))
    later_figures = _later_columns(FIELDS, [field.name for field in _FIGURE_COLUMNS])
    added = [
        *_summed(loads),
        *(field.export_title for field in texts),
        *_ABOUT[:3],
        *dict.fromkeys(_title(field, unit) for unit in units for field in _FIGURE_COLUMNS),
        *_ABOUT[3:],
        *(field.export_title for field in later_texts),
        *dict.fromkeys(_title(field, unit) for unit in units for field in later_figures),
    ]
    figure_titles = {
        unit: {field.name: _title(field, unit) for field in (*_FIGURE_COLUMNS, *later_figures)}
        for unit in units
    }

    def cells(row: list[ExportCell], each: ListedTicket) -> list[ExportCell]:
        details = each.listing.details
        found = {f.export_title: getattr(details, f.name) for f in (*texts, *later_texts)}
        found |= _about(each) | _figures(each, figure_titles)
        return row + [found.get(title, "") for title in added]

    return header + added, map(cells, rows, filed)


def _later_columns(fields: Mapping[str, Field], released: Collection[str]) -> list[Field]:
    """Return the fields that have an export title and no place among the released columns."""
    return [field for name, field in fields.items() if field.export_title and name not in released]


def _title(field: Field, weight_unit: str) -> str:
    """Return a figure's column title, with its unit in the system that has this weight unit."""
    unit = unit_of(field, "us" if weight_unit == "lb" else "si")
    return f"{field.export_title} ({unit})" if unit else field.export_title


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


def _figures(filed: ListedTicket, titles: Mapping[str, Mapping[str, str]]) -> dict[str, ExportCell]:
    record, s = filed.record, filed.listing.summary
    if s is None or not s.weight_unit:
        return {}
    stored: dict[str, Any] = record.inputs | record.results
    if not s.base:
        stored["scale_weight"] = s.in_air
    found: dict[str, ExportCell] = {
        title: ExportNumber(_shortened(stored[name]))
        for name, title in titles[s.weight_unit].items()
        if isinstance(stored.get(name), str)
    }
    if filed.listing.is_counted and s.movement in MOVEMENTS:
        moved, quantities = MOVEMENTS[s.movement][1], _quantities(s, _printed_tons(record))
        found |= {moved + end: ExportNumber(text) for end, text in quantities.items()}
    return found


def _shortened(figure: str) -> str:
    """To the four decimals that the ticket's working has."""
    return format_plain(Decimal(figure), 4)


def _printed_tons(record: Record) -> str:
    wanted = (IN_AIR_EQUIVALENT, _TONS.get(record.summary.weight_unit))
    return next((s.value for s in record.statement.equivalents if (s.label, s.unit) == wanted), "")


def _about(filed: ListedTicket) -> dict[str, str]:
    line, record, void = filed
    s, facts = line.summary or record.summary, line.details
    values = (
        s.grade,
        s.movement,
        FIELDS["vessel"].released_label(s.vessel),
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
    """Return a gauge reading as the ticket prints it, followed by "outage" or "innage"."""
    reading, table = record.inputs.get(name), record.inputs.get("table")
    if not isinstance(reading, str) or not isinstance(table, dict):
        return ""
    as_read = record.inputs.get(f"{name}_as_read")
    printed = as_read or f"{format_plain(Decimal(reading), 6)} {table.get('length_unit', '')}"
    return f"{printed} {table.get('gauge', '')}"
