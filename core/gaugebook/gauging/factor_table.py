"""A product's factors over a range of temperatures, as a paper backup."""

from collections.abc import Mapping
from decimal import Decimal

from gaugebook.gauging.gauge import correction_for
from gaugebook.loads.load import Load
from gaugebook.products.base import BELOW_TABLE
from gaugebook.values.errors import Problems
from gaugebook.values.fields import Field, fields_by_name, format_amount
from gaugebook.values.numbers import (
    DecimalMark,
    format_plain,
    full_precision,
    group_thousands,
    rounded,
)
from gaugebook.values.statement import Statement, side_by_side

RANGE_FIELDS = fields_by_name(
    Field("first", "From", "temperature"),
    Field("last", "To", "temperature"),
    Field("step", "Step", "number", Decimal("0.1"), 100),
)
_ROWS_PER_PAGE = 40
_PAIRS = 5


@full_precision
def read_factor_table(
    load: Load, texts: Mapping[str, str], problems: Problems, decimal_mark: DecimalMark
) -> Statement:
    """The table for the load's product and base, over the range in `texts`."""
    with problems:
        c = correction_for(load, problems)
    problems.check()
    unit, fields = c.system.temperature, RANGE_FIELDS

    def number(name: str) -> Decimal:
        text = texts.get(name, "").strip()
        return fields[name].require(
            fields[name].read(text, decimal_mark, unit) if text else None, unit
        )

    with problems:
        low = c.validate_temperature(fields["first"], number("first"), mean=True)
    with problems:
        high = c.validate_temperature(fields["last"], number("last"), mean=True)
    with problems:
        size = number("step")
        if size != rounded(size, 1):
            raise fields["step"].error(size, unit, "must be a multiple of 0.1")
    problems.check()
    if high < low:
        raise fields["last"].error(high, unit, f"is below the start, {format_amount(low, unit)}")
    places = c.factor_places
    temperatures = (low + size * i for i in range(int((high - low) / size) + 1))
    cells = [
        (format_plain(rounded(t, 1)), format_plain(rounded(c.factor(t), places, load.ties)))
        for t in temperatures
    ]
    title, page = f"Factors to {c.format_temperature(c.base)}", _ROWS_PER_PAGE * _PAIRS
    densities = c.density_readings() if "density" in c.factor_fields else []
    basis = "; ".join(f"{x.label}: {group_thousands(x.value)} {x.unit}".strip() for x in densities)
    return Statement(
        title="Volume correction factors",
        subject=c.name,
        method=(*([("For", basis)] if basis else []), *c.describe_method()[:3]),
        notices=tuple(n for n in c.notices if n.key == BELOW_TABLE),
        tables=tuple(
            side_by_side(title, (unit, "VCF"), cells[i : i + page], _PAIRS)
            for i in range(0, len(cells), page)
        ),
    )
