"""Tickets as lines in a list: their totals, and their form in a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from gaugebook.files.export import Cell, Figure
from gaugebook.records.details import FIELDS, Details
from gaugebook.records.entries import full_name
from gaugebook.records.record import Summary
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import exact, plain
from gaugebook.values.statement import Notice, Statement, Table

_MOST_FLAGS = 12
_TEXTS = ("car", "sample", "seller", "customer", "carrier", "reference", "operator", "remarks")


class Listing(Struct, omit_defaults=True, kw_only=True, gc=False):
    """A ticket in the ledger, or a row of a batch. A failed row has no summary.

    `flags` are what a reader of the list must know about the ticket. `unknown` names what a later
    release put in it, and `shared` means that another ticket has its number. A `clashing` ticket
    waits for someone to choose, and a `surplus` one is of a load that another is counted for.
    """

    number: str = ""
    status: str = ""
    kind: str = ""
    issued_at: str = ""
    details: Details
    summary: Summary | None = None
    row: int = 0
    note: str = ""
    hash: str = ""
    replaces: str = ""
    unknown: tuple[str, ...] = ()
    shared: bool = False
    clashing: bool = False
    surplus: bool = False
    flags: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What fetches this ticket and no other."""
        return full_name(self.number, self.hash) if self.shared else self.number

    @property
    def counted(self) -> bool:
        return self.status != "void" and not self.surplus


class Total(Struct):
    count: int = 0
    weighed: int = 0
    volume: Decimal = Decimal(0)
    in_vacuo: Decimal = Decimal(0)
    in_air: Decimal = Decimal(0)


@exact
def totals_table(listings: Iterable[Listing], by_customer: bool = True) -> Table:
    """Sums of the printed figures, so that they can be checked against the tickets by hand.

    Voids are left out. Unlike units, bases and directions each get a line of their own.
    """
    totals: dict[tuple[str, ...], Total] = {}
    spellings: dict[str, str] = {}
    for line in listings:
        if (s := line.summary) is None or not s.weight_unit or not line.counted:
            continue
        name = f"{s.product_name} (discharged)" if s.direction == "discharge" else s.product_name
        customer = line.details.customer if by_customer else ""
        if customer not in spellings:
            spellings[customer] = spellings.setdefault(
                " ".join(customer.casefold().split()), customer
            )
        customer = spellings[customer]
        key = (name, customer, s.base, s.unit, s.weight_unit)
        total = totals.get(key) or totals.setdefault(key, Total())
        total.count += 1
        total.volume += Decimal(s.quantity)
        if s.in_air:
            total.weighed += 1
            total.in_vacuo += Decimal(s.in_vacuo)
            total.in_air += Decimal(s.in_air)
    rows = []
    for (product, customer, base, unit, weight_unit), t in sorted(totals.items()):
        weights = (plain(t.in_vacuo), plain(t.in_air), weight_unit) if t.weighed else ("", "", "")
        if 0 < t.weighed < t.count:
            weights = (*weights[:2], f"{weight_unit}, {t.weighed} of {t.count} tickets")
        who = (customer,) if by_customer else ()
        rows.append((product, *who, str(t.count), plain(t.volume), f"{unit} at {base}", *weights))
    header: tuple[str, ...] = ("Tickets", "Net volume", "", "In vacuo", "In air", "")
    if by_customer:
        header = ("Product", "Customer", *header)
        return Table("By product and customer", "llrrlrrl", header, tuple(rows))
    return Table("By product", "lrrlrrl", ("Product", *header), tuple(rows))


def period_name(text: str, first: str, last: str) -> str:
    """What a search covered, for the head of its summary."""
    dates = " ".join(f"{word} {day}" for word, day in (("from", first), ("to", last)) if day)
    return (dates or "all dates").capitalize() + (f", matching {quoted(text)}" if text else "")


def totals_statement(
    listings: Sequence[Listing], scope: str, itemized: bool = False, warnings: Sequence[str] = ()
) -> Statement:
    """`warnings` say why the list itself may be incomplete."""
    voids = sum(line.status == "void" for line in listings)
    tables = [totals_table(listings), totals_table(listings, by_customer=False)]
    if itemized:
        rows = tuple(
            (
                line.number or f"Row {line.row}",
                line.details.car,
                s.product_name,
                s.quantity,
                f"{s.unit} at {s.base}",
                s.in_air,
                s.weight_unit if s.in_air else "",
            )
            for line in listings
            if (s := line.summary)
        )
        header = ("Ticket", "Car", "Product", "Net volume", "", "In air", "")
        tables.append(Table("Tickets", "lllrlrl", header, rows))
    return Statement(
        title="Summary of tickets",
        subject=scope,
        notices=(
            *(Notice(text, warning=True) for text in (*warnings, *flag_summary(listings))),
            Notice(f"Totals add the printed figures. Void tickets left out: {voids:,}."),
        ),
        tables=tuple(tables),
    )


def flag_summary(listings: Iterable[Listing]) -> list[str]:
    """Each flag once, after the tickets that carry it."""
    carriers: dict[str, list[str]] = {}
    for line in listings:
        for flag in line.flags:
            carriers.setdefault(flag, []).append(line.name)
    lines = [f"{some_of(names)}: {flag}" for flag, names in carriers.items()]
    if (more := len(lines) - _MOST_FLAGS) > 0:
        return [*lines[:_MOST_FLAGS], f"The list of tickets shows {more:,} more flags."]
    return lines


def some_of(names: Sequence[str], most: int = 6) -> str:
    """
    >>> some_of("abc"), some_of("abc", 2)
    ('a, b, c', 'a, b and 1 more')
    """
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def spreadsheet(listings: Sequence[Listing]) -> tuple[list[str], Iterator[list[Cell]]]:
    """Header and rows. Each unit has columns of its own, so that no sum mixes two."""
    texts = [name for name in _TEXTS if any(getattr(x.details, name) for x in listings)]
    groups = sorted(
        {(s.unit, s.base, s.weight_unit) for x in listings if (s := x.summary) and s.quantity}
    )
    header = ["Row" if listings and listings[0].row else "Issued", "Number", "Status", "Load date"]
    header += [*(FIELDS[name].label for name in texts), "Product", "Transfer", "VCF"]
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

    def cells(line: Listing) -> list[Cell]:
        facts, s = line.details, line.summary
        row: list[Cell] = [line.row or _day(line.issued_at), line.number, line.status]
        row += [_day(facts.date), *[getattr(facts, name) for name in texts]]
        if s and s.quantity:
            row += [s.product_name, s.direction, Figure(s.vcf)]
            row += [""] * (starts[s.unit, s.base, s.weight_unit] - len(row))
            figures = [s.observed, s.temperature, s.quantity, s.unrounded]
            figures += [s.density, s.in_vacuo, s.in_air]
            row += map(Figure, figures if s.weight_unit else [s.quantity])
        return [*row, *[""] * (len(header) - len(row)), " ".join([line.note, *line.flags]).strip()]

    return [*header, "Notices and errors"], map(cells, listings)


def _day(stamp: str) -> Cell:
    try:
        return date.fromisoformat(stamp[:10])
    except ValueError:
        return stamp
