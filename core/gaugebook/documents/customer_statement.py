"""A customer's statement: each of a period's tickets, their totals, and the void numbers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gaugebook.documents.list_export import as_date
from gaugebook.documents.listing import Listing
from gaugebook.documents.totals import Total, add_up, by_movement, cautions
from gaugebook.records.entries import Void
from gaugebook.spreadsheets.write import Cell, Figure, Part
from gaugebook.values.numbers import format_plain, group_thousands
from gaugebook.values.statement import Notice, Statement, Table

NO_CUSTOMER = "No customer named"
_VOIDS = ("Ticket", "Date", "Car, truck or tank", "Replaced by", "Reason")
_VOIDS_TITLE = "Void tickets, which are not counted"


class Account(NamedTuple):
    """One customer's lines. `voids` is by hash, and `warnings` say why lines may be missing."""

    customer: str
    period: str
    lines: Sequence[Listing]
    voids: Mapping[str, Void]
    warnings: Sequence[str] = ()

    def statement(self) -> Statement:
        tables = []
        for heading, totals in by_movement(add_up(self.lines)).items():
            tables.append(_totals(heading, totals))
            tables.append(self._tickets(heading, totals[0].like.movement))
        if voids := self._void_rows():
            tables.append(Table(_VOIDS_TITLE, "lllll", _VOIDS, voids))
        return Statement(
            title="Statement",
            subject=self.customer or NO_CUSTOMER,
            notices=self._notices(),
            tables=tuple(tables),
        )

    def _notices(self) -> tuple[Notice, ...]:
        text = "Totals add the printed figures."
        if any(line.warnings for line in self.lines if line.counted):
            text += " A ticket marked * has a warning printed on it."
        if not self.voids:
            text += " No ticket of this period is void."
        return (*cautions(self.lines, self.warnings), Notice(text))

    def _counted(self, movement: str) -> list[Listing]:
        return [x for x in self.lines if x.counted and x.summary and x.summary.movement == movement]

    def _tickets(self, heading: str, movement: str) -> Table:
        rows = tuple(
            (
                f"{line.name} *" if line.warnings else line.name,
                *(line.day, line.details.car, line.details.reference, s.graded_name),
                f"{group_thousands(s.quantity)} {s.unit}" if s.base else "",
                f"{group_thousands(s.in_air)} {s.weight_unit}" if s.in_air else "",
                f"{group_thousands(s.billed)} {s.billed_unit.partition(' at ')[0]}"
                if s.billed
                else "",
            )
            for line in self._counted(movement)
            if (s := line.summary)
        )
        header = ("Ticket", "Date", "Vessel", "Order", "Product", "Net volume", "In air", "Billed")
        return Table(f"{heading}, ticket by ticket", "lllllrrr", header, rows)

    def _void_rows(self) -> tuple[tuple[str, ...], ...]:
        return tuple(
            (line.name, line.day, line.details.car, void.replacement, void.reason)
            for line in self.lines
            if (void := self.voids.get(line.hash))
        )

    def sheet(self) -> list[Part]:
        """The same, for a workbook. Each product's tickets stand over their own total."""
        notices = [[notice.text] for notice in self._notices()]
        parts = [
            Part(f"Statement for {self.customer or NO_CUSTOMER}", (), [[self.period], *notices])
        ]
        for heading, totals in by_movement(add_up(self.lines)).items():
            parts += [_part(heading, total) for total in totals]
        if voids := self._void_rows():
            rows = [[number, as_date(day), *rest] for number, day, *rest in voids]
            parts.append(Part(_VOIDS_TITLE, _VOIDS, rows))
        return parts


def _totals(heading: str, totals: Sequence[Total]) -> Table:
    rows = []
    for total in totals:
        volume, measure, _, in_air, unit = total.figures()
        figures = (
            f"{group_thousands(volume)} {measure}".strip(),
            f"{group_thousands(in_air)} {unit}".strip(),
        )
        rows.append((total.like.graded_name, str(total.count), *figures, total.billed_text()))
    header = ("Product", "Tickets", "Net volume", "In air", "Billed")
    return Table(f"{heading}, in total", "lrrrr", header, tuple(rows))


def _part(heading: str, total: Total) -> Part:
    like = total.like
    header = ["Ticket", "Date", "Car, truck or tank", "Order or bill of lading"]
    header += [f"Net volume ({like.measure})" if like.base else ""]
    header += [f"Weight in air ({like.weight_unit})", *(f"Billed ({u})" for u in total.billed)]
    rows: list[list[Cell]] = [
        [
            *(line.name, as_date(line.day), line.details.car, line.details.reference),
            *(Figure(s.quantity if s.base else ""), Figure(s.in_air)),
            *(Figure(s.billed if s.billed_unit == unit else "") for unit in total.billed),
            " ".join(line.warnings),
        ]
        for line in total.lines
        if (s := line.summary)
    ]
    volume, _, _, in_air, _ = total.figures()
    billed = (Figure(format_plain(quantity)) for quantity, _ in total.billed.values())
    sums: list[Cell] = ["Total", "", "", "", Figure(volume), Figure(in_air), *billed]
    return Part(f"{heading}: {like.graded_name}", [*header, "Warnings"], rows, sums)
