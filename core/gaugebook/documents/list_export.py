"""Lays out a list of tickets, or the rows of a batch, as a spreadsheet.

The columns' titles and order are a released format that users' scripts read. Add any new column
after them, and never build a title from a label or other display text.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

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


class _UnitGroup(NamedTuple):
    """The units that share a set of figure columns, as a `Summary` stores them.

    A lab report has no `weight_unit`, and its `unit` is that of its density.
    """

    unit: str
    base: str
    weight_unit: str


class _BatchColumn(NamedTuple):
    """A column for an attribute of `Summary`, which a batch has only if some row's is unusual."""

    attribute: str
    title: str
    usual_value: str


_BATCH_COLUMNS = (
    _BatchColumn("grade", "Grade", ""),
    _BatchColumn("movement", "Movement", "shipment"),
)
_GROUP_BY_WEIGHT_UNIT = {
    system.weight: _UnitGroup(system.volume, f"{system.base} {system.temperature}", system.weight)
    for system in SYSTEMS.values()
}


def build_list_sheet(listings: Sequence[Listing]) -> tuple[list[str], Iterator[list[ExportCell]]]:
    """Return the header and the rows. Each unit has its own columns, so that no sum mixes two."""
    is_batch = bool(listings and listings[0].row)
    text_names = used_text_columns(listings)
    summaries = [item.summary for item in listings if item.summary and item.summary.quantity]
    batch_columns = _used_batch_columns(summaries) if is_batch else []

    header = ["Row" if is_batch else "Issued", "Number", "Status", "Load date"]
    header += [FIELDS[name].export_title for name in text_names]
    header += ["Product", "Transfer", "VCF"]
    first_column_by_group = {}
    for group in sorted({_unit_group(summary) for summary in summaries}):
        first_column_by_group[group] = len(header)
        header += _figure_titles(group)
    notices_column = len(header)
    header += ["Notices and errors", *(column.title for column in batch_columns)]

    def build_row(listing: Listing) -> list[ExportCell]:
        details, summary = listing.details, listing.summary
        row: list[ExportCell] = [
            listing.row or to_date_cell(listing.issued_at),
            listing.number,
            listing.status,
            to_date_cell(details.date),
        ]
        row += [getattr(details, name) for name in text_names]
        if summary and summary.quantity:
            row += [summary.product_name, summary.direction, ExportNumber(summary.vcf)]
            row += [""] * (first_column_by_group[_unit_group(summary)] - len(row))
            row += map(ExportNumber, _figures(summary))
        row += [""] * (notices_column - len(row))
        row.append(" ".join([listing.note, *listing.flags]).strip())
        row += [getattr(summary, column.attribute) if summary else "" for column in batch_columns]
        return row

    return header, map(build_row, listings)


def used_text_columns(listings: Sequence[Listing]) -> list[str]:
    """Return those of `TEXT_COLUMNS` that any listing fills in. The others get no column."""
    details = [listing.details for listing in listings]
    return [name for name in TEXT_COLUMNS if any(map(attrgetter(name), details))]


def to_date_cell(stamp: str) -> ExportCell:
    """Return the date of an ISO date or timestamp, or else the text as it is."""
    try:
        return date.fromisoformat(stamp[:10])
    except ValueError:
        return stamp


def _used_batch_columns(summaries: Sequence[Summary]) -> list[_BatchColumn]:
    """Return the columns that tell a batch's rows apart, if it has more than plain shipments."""
    return [
        column
        for column in _BATCH_COLUMNS
        if any(getattr(summary, column.attribute) != column.usual_value for summary in summaries)
    ]


def _unit_group(summary: Summary) -> _UnitGroup:
    """Return the group of columns that a ticket's figures go in.

    A load with no corrected volume joins the other loads that have its weight unit.
    """
    if not summary.base and summary.weight_unit in _GROUP_BY_WEIGHT_UNIT:
        return _GROUP_BY_WEIGHT_UNIT[summary.weight_unit]
    return _UnitGroup(summary.unit, summary.base, summary.weight_unit)


def _figure_titles(group: _UnitGroup) -> list[str]:
    """Return the titles of a group's columns, in the same order as `_figures`."""
    unit, base, weight_unit = group
    if not weight_unit:
        return [f"Density in vacuo ({unit} at {base})"]
    temperature_unit = base[-2:]  # A stored base ends in °F or °C.
    density_base = "60 °F" if unit == "gal" else base
    return [
        f"Observed volume ({unit})",
        f"Temperature ({temperature_unit})",
        f"Net volume ({unit} at {base})",
        f"Net volume unrounded ({unit} at {base})",
        f"Density used, in vacuo (g/cm³ at {density_base})",
        f"Weight in vacuo ({weight_unit})",
        f"Weight in air ({weight_unit})",
    ]


def _figures(summary: Summary) -> list[str]:
    """Return a load's figures, or a lab report's density, in the same order as `_figure_titles`."""
    if not summary.weight_unit:
        return [summary.quantity]
    net_volume = summary.quantity if summary.base else ""
    return [
        summary.observed,
        summary.temperature,
        net_volume,
        summary.unrounded,
        summary.density,
        summary.in_vacuo,
        summary.in_air,
    ]
