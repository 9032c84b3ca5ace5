"""The result of a volume ticket."""

from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from gaugebook.gauging.calculate import calculate
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.ticket_text import billed_step, ticket_statement
from gaugebook.loads.load import Load, vessel_of
from gaugebook.values.errors import input_error
from gaugebook.values.numbers import CONTEXT, decimal_places, format_plain, full_precision
from gaugebook.values.statement import Notice, Statement


def decimal_strings(figures: dict[str, Any]) -> dict[str, Any]:
    """Every digit is kept, apart from the trailing zeros that a long product piles up."""
    return {
        key: format_plain(value.normalize(CONTEXT) if decimal_places(value) > 8 else value)
        if isinstance(value, Decimal)
        else value
        for key, value in figures.items()
    }


class VolumeResult:
    """Net quantities in the load's units, with only the rounding that the method orders.

    For a transfer, `vcf` and `observed_volume` are the closing gauging's, and the net volume
    and weights are what moved. The weights are None without a density.
    """

    __slots__ = ("_statement", "calculation", "load", "quantities")

    def __init__(self, load: Load) -> None:
        self.load = load
        self.calculation = calculate(load)
        self.quantities: Quantities = self.calculation.quantities
        self._statement: Statement | None = None

    @property
    def _corrected(self) -> Quantities:
        if not (c := self.quantities.correction).has_volume_correction:
            raise input_error(
                "product", f"{c.name} is ticketed by weight, and has no corrected volume."
            )
        return self.quantities

    @property
    def vcf(self) -> Decimal:
        return self._corrected.vcf

    @property
    def observed_volume(self) -> Decimal:
        return self._corrected.observed

    @property
    def gross_standard_volume(self) -> Decimal:
        """At the base and less the free water, but with the sediment and water."""
        return self._corrected.gross

    @property
    def net_volume(self) -> Decimal:
        return self._corrected.net

    @property
    def weight_in_vacuo(self) -> Decimal | None:
        return self.quantities.in_vacuo

    @property
    def weight_in_air(self) -> Decimal | None:
        return self.quantities.in_air

    @property
    def column(self) -> str | None:
        return self.quantities.correction.column

    @property
    def max_volume(self) -> Decimal | None:
        """The largest observed volume that the car's limits allow, if any were given."""
        return self.quantities.limits[0].volume if self.quantities.limits else None

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self.quantities.correction.notices)

    @property
    def statement(self) -> Statement:
        """The readings, figures and working. Worded on first use, which a batch seldom needs."""
        if self._statement is None:
            self._statement = ticket_statement(self.calculation)
        return self._statement

    def stored_inputs(self) -> Load:
        """The load as a record keeps it: with the table rows that were used, and no plan."""
        q, table = self.quantities, self.load.table
        read = (q.opening, q.closing, q.water, q.opening.water if q.opening else None)
        rows = [row for each in read if each and each.lookup for row in each.lookup.rows]
        kept = table.excerpt(rows) if table else None
        return replace(self.load, table=kept, wanted_volume=None, wanted_weight=None)

    @full_precision
    def to_json(self) -> dict[str, Any]:
        """What `--json` prints: numbers as decimal strings."""
        q = self.quantities
        figures: dict[str, Any] = {
            "product": self.load.product,
            "units": self.load.units,
            "base": q.correction.base,
            "temperature": q.temperature,
            "vcf": q.vcf,
            "observed_volume": q.observed,
            "net_volume": q.net,
            "weight_in_vacuo": q.in_vacuo,
            "weight_in_air": q.in_air,
            "notices": [notice.text for notice in self.notices],
        }
        if not q.correction.has_volume_correction:
            figures |= dict.fromkeys(("base", "vcf", "net_volume"))
            figures |= {"temperature": self.load.temperature, "observed_volume": self.load.volume}
        lead, gained = billed_step(q), {gain.field: gain.comparison for gain in q.gains}
        figures |= {
            "grade": self.load.grade or None,
            "vessel": vessel_of(self.load),
            "movement": q.movement,
            "billed_quantity": lead.value,
            "billed_unit": lead.unit,
        }
        for kind in ("volume", "weight"):
            figures[f"gain_{kind}"] = None
            if gain := gained.get(f"shipper_{kind}"):
                figures |= {f"gain_{kind}": gain.difference, f"gain_{kind}_percent": gain.percent}
        if gained:
            figures["gain_within_tolerance"] = all(gain.within for gain in gained.values())
        if "free_water" in q.correction.fields:
            figures |= {
                "free_water": q.water_volume,
                "gross_observed_volume": q.observed - q.water_volume,
                "gross_standard_volume": q.gross,
                "sediment": self.load.sediment or Decimal(0),
                "sediment_volume": q.gross - q.net if self.load.sediment else Decimal(0),
            }
            if q.opening:
                figures["opening_free_water"] = q.opening.water_volume
        if self.column:
            figures["column"] = self.column
        if q.limits:
            figures |= {"max_volume": self.max_volume, "limited_by": q.limits[0].key}
        for measurement in self.calculation.measurements:
            figures |= measurement.json_figures(q)
        return decimal_strings(figures | q.correction.json_values())
