"""Sums of the printed figures, so that they can be checked against the tickets by hand."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from msgspec import Struct

from gaugebook.documents.listing import Listing, flag_summary
from gaugebook.products.names import grade_key
from gaugebook.records.record import Summary
from gaugebook.values.numbers import format_number, format_plain, full_precision
from gaugebook.values.statement import Notice, Statement, Table

# Each movement's heading, and the word for what has moved so.
MOVEMENTS = {
    "shipment": ("Shipments", "Shipped"),
    "receipt": ("Receipts", "Received"),
    "transfer": ("Transfers", "Transferred"),
}


class Total(Struct):
    """Tickets that are alike in all that `like`, the first of them, says they measure.

    `billed` has a sum and a count of tickets for each unit that was billed.
    """

    like: Summary
    customer: str
    lines: list[Listing] = []
    weighed: int = 0
    volume: Decimal = Decimal(0)
    in_vacuo: Decimal = Decimal(0)
    in_air: Decimal = Decimal(0)
    billed: dict[str, tuple[Decimal, int]] = {}

    @property
    def count(self) -> int:
        return len(self.lines)

    def add(self, line: Listing, s: Summary) -> None:
        self.lines.append(line)
        if s.base:
            self.volume += Decimal(s.quantity)
        if s.in_air:
            self.weighed += 1
            self.in_air += Decimal(s.in_air)
        if s.in_vacuo:
            self.in_vacuo += Decimal(s.in_vacuo)
        if s.billed:
            quantity, count = self.billed.get(s.billed_unit, (Decimal(0), 0))
            self.billed[s.billed_unit] = (quantity + Decimal(s.billed), count + 1)

    def figures(self) -> tuple[str, ...]:
        """Net volume and its unit, then both weights and theirs."""
        s, unit = self.like, self.like.weight_unit
        volume = (format_plain(self.volume), s.measure) if s.base else ("", "")
        if not self.weighed:
            return (*volume, "", "", "")
        if self.weighed < self.count:
            unit += f", {self.weighed} of {self.count} tickets"
        return (
            *volume,
            format_plain(self.in_vacuo) if s.base else "",
            format_plain(self.in_air),
            unit,
        )

    def billed_text(self) -> str:
        return "\n".join(
            f"{format_number(quantity)} {unit}"
            + (f" ({n} of {self.count})" if n < self.count else "")
            for unit, (quantity, n) in self.billed.items()
        )

    def to_json(self) -> dict[str, Any]:
        s = self.like
        return {
            "product": s.product,
            "grade": s.grade or None,
            "customer": self.customer,
            "movement": s.movement,
            "tickets": self.count,
            "net_volume": format_plain(self.volume) if s.base else None,
            "unit": s.unit if s.base else None,
            "base": s.base or None,
            "tickets_with_weight": self.weighed,
            "weight_in_vacuo": format_plain(self.in_vacuo) if self.in_vacuo else None,
            "weight_in_air": format_plain(self.in_air) if self.weighed else None,
            "weight_unit": s.weight_unit,
            "billed": {unit: format_plain(quantity) for unit, (quantity, _) in self.billed.items()},
        }


def customer_key(name: str) -> str:
    return " ".join(name.casefold().split())


@full_precision
def add_up(listings: Iterable[Listing], by_customer: bool = True) -> list[Total]:
    """Voids are left out. Unlike movements, grades, units and bases are never added together.

    A customer or a grade is spelled as it was at first.
    """
    totals: dict[tuple[str, ...], Total] = {}
    as_written: dict[tuple[str, ...], Total] = {}
    spellings: dict[str, str] = {}
    for line in listings:
        if (s := line.summary) is None or not s.weight_unit or not line.counted:
            continue
        customer = line.details.customer if by_customer else ""
        written = (s.product_name, s.grade, customer, s.movement, s.base, s.unit, s.weight_unit)
        if written not in as_written:
            key = (s.product_name, grade_key(s.grade), customer_key(customer), *written[3:])
            spelled = spellings.setdefault(customer_key(customer), customer)
            as_written[written] = totals.setdefault(key, Total(s, spelled))
        as_written[written].add(line, s)
    return [totals[key] for key in sorted(totals)]


def totals_table(listings: Iterable[Listing], by_customer: bool = True) -> Table:
    """All movements in one table, each on lines of its own."""
    rows = []
    for total in add_up(listings, by_customer):
        name = total.like.graded_name
        if total.like.movement != "shipment":
            name += f" ({_words(total.like.movement)[1].lower()})"
        who = (total.customer,) if by_customer else ()
        rows.append((name, *who, str(total.count), *total.figures()))
    header: tuple[str, ...] = ("Tickets", "Net volume", "", "In vacuo", "In air", "")
    if by_customer:
        header = ("Product", "Customer", *header)
        return Table("By product and customer", "llrrlrrl", header, tuple(rows))
    return Table("By product", "lrrlrrl", ("Product", *header), tuple(rows))


def _words(movement: str) -> tuple[str, str]:
    return MOVEMENTS.get(movement, (movement, movement))


def by_movement(totals: Sequence[Total]) -> dict[str, list[Total]]:
    """Under their headings, shipments first."""
    groups: dict[str, list[Total]] = {heading: [] for heading, _ in MOVEMENTS.values()}
    for total in totals:
        groups.setdefault(_words(total.like.movement)[0], []).append(total)
    return {heading: group for heading, group in groups.items() if group}


def movement_tables(totals: Sequence[Total], by_customer: bool, title: str) -> list[Table]:
    """`title` has a place for the movement's heading."""
    tables = []
    for heading, group in by_movement(totals).items():
        header = ["Product", "Customer", "Tickets", "Net volume", "", "In vacuo", "In air", ""]
        rows = [[t.like.graded_name, t.customer, str(t.count), *t.figures()] for t in group]
        align = list("llrrlrrl")
        if any(t.billed.keys() - {t.like.measure} for t in group):
            for cells, more in zip(
                (header, align, *rows), ("Billed", "r", *map(Total.billed_text, group)), strict=True
            ):
                cells.append(more)
        if not by_customer:
            for cells in (header, align, *rows):
                del cells[1]
        tables.append(
            Table(title.format(heading), "".join(align), tuple(header), tuple(map(tuple, rows)))
        )
    return tables


def cautions(listings: Sequence[Listing], warnings: Sequence[str]) -> list[Notice]:
    """`warnings` say why the list itself may be incomplete."""
    return [Notice(text, warning=True) for text in (*warnings, *flag_summary(listings))]


def totals_statement(
    listings: Sequence[Listing], scope: str, warnings: Sequence[str] = ()
) -> Statement:
    from gaugebook.documents.charts import volume_charts

    voids = sum(line.status == "void" for line in listings)
    return Statement(
        title="Summary of tickets",
        subject=scope,
        notices=(
            *cautions(listings, warnings),
            Notice(f"Totals add the printed figures. Void tickets left out: {voids:,}."),
        ),
        tables=(
            *movement_tables(add_up(listings), True, "{} by product and customer"),
            *movement_tables(add_up(listings, False), False, "{} by product"),
        ),
        charts=volume_charts(listings, {key: words[1] for key, words in MOVEMENTS.items()}),
    )
