"""A receipt against the shipper's figures: the gain or loss, and whether it is within tolerance."""

from decimal import Decimal
from typing import NamedTuple

from gaugebook.gauging.scale import Comparison, compare
from gaugebook.loads.load import FIELDS, Load
from gaugebook.values.errors import missing_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_number
from gaugebook.values.statement import Notice, Step, number_step


class Gain(NamedTuple):
    """Ours less the shipper's. `field` is shipper_volume or shipper_weight."""

    field: str
    label: str
    unit: str
    ours: Decimal
    theirs: Decimal
    comparison: Comparison

    @property
    def word(self) -> str:
        return "Loss" if self.comparison.difference < 0 else "Gain"

    def notice(self) -> Notice:
        c = self.comparison
        text = (
            f"{self.word} of {format_amount(abs(c.difference), self.unit, 0)} "
            f"({format_number(abs(c.percent), 2)} %) against the shipper's "
            + format_amount(self.theirs, self.unit, 2)
        )
        if c.within:
            return Notice(f"{text}, within the tolerance of {format_number(c.tolerance)} %.")
        return Notice(
            f"{text}, more than the tolerance of {format_number(c.tolerance)} %.", True, self.field
        )

    def steps(self) -> list[Step]:
        c, theirs = self.comparison, format_number(self.theirs, 4)
        share = f"{format_number(c.difference, 4)} / {theirs} × 100"
        return [
            number_step(
                f"{self.label} less the shipper's",
                c.difference,
                4,
                self.unit,
                "",
                f"{format_number(self.ours, 4)} − {theirs}",
            ),
            number_step("Share of the shipper's", c.percent, 4, "%", "", share),
        ]


def gains(load: Load, volume: Decimal | None, weight: Decimal | None) -> tuple[Gain, ...]:
    """`volume` is net, and `weight` in air. Either is None if the ticket has none."""
    found = []
    for name, label, ours in (
        ("shipper_volume", "Net volume", volume),
        ("shipper_weight", "Weight in air", weight),
    ):
        if (theirs := getattr(load, name)) is None:
            continue
        field = FIELDS[name]
        field.require(theirs, unit := load.unit_of(field))
        if load.movement == "shipment":
            raise field.error(theirs, unit, "belongs on a receipt, and this is a shipment")
        if ours is None and field.kind == "volume":
            raise field.error(theirs, unit, "cannot be compared: this ticket has no net volume")
        if ours is None:
            raise missing_error("density", "Density is missing: the shipper's weight needs it.")
        found.append(Gain(name, label, unit, ours, theirs, compare(ours, theirs, load.tolerance)))
    return tuple(found)
