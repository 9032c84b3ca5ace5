"""Measuring a load by gauging its vessel, once or both before and after the transfer."""

from itertools import pairwise
from typing import Any

from gaugebook.gauging import steps, ticket_tables
from gaugebook.gauging.gauge import Gauging, calculate_gauging, has_opening_gauging
from gaugebook.gauging.measurement import Measurement
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.ticket_tables import TableLine, format_quantity, format_step
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.water import excess_water_error
from gaugebook.values.errors import Problems, input_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_plain
from gaugebook.values.statement import Notice, Step, Table

_TABLE_TITLE = "Gauging"
# What a sentence calls each direction of transfer.
_DIRECTION_NOUNS = {"load": "load", "discharge": "discharge"}


class GaugeMeasurement(Measurement):
    """A gauge read against a capacity table, or an observed volume that is typed directly."""

    name = "gauge"

    @staticmethod
    def is_given(load: Load) -> bool:
        return load.volume is not None or load.gauge is not None or has_opening_gauging(load)

    def measure(self) -> Quantities:
        problems, opening = Problems(), None
        if has_opening_gauging(self.load):
            with problems:
                opening = calculate_gauging(self.correction, "opening_")
        with problems:
            closing = calculate_gauging(self.correction)
        problems.check()
        field = FIELDS["gauge" if closing.lookup else "volume"]
        quantities = Quantities(
            correction=self.correction,
            source_field=field.name,
            default_billing="net-volume",
            temperature=closing.temperature,
            vcf=closing.vcf,
            observed=closing.observed,
            net=closing.net,
            weight_volume=closing.weight_volume,
            gross=closing.gross,
            water=closing.water,
            closing=closing,
            opening=opening,
        )
        if opening:
            quantities.direction = self._direction(opening, closing, field.name)
            quantities.net = abs(closing.net - opening.net)
            quantities.gross = abs(closing.gross - opening.gross)
            quantities.weight_volume = abs(closing.weight_volume - opening.weight_volume)
        elif not closing.unadjusted:
            text = f"{field.label} gives a volume of 0: it must be more than 0."
            raise input_error(field.name, text)
        elif closing.water and not closing.gross_observed:
            raise excess_water_error(self.load, closing.water, "all of the load: it must be less")
        return quantities

    def _direction(self, opening: Gauging, closing: Gauging, field: str) -> str:
        """Return "load" or "discharge", and refuse gaugings that contradict a stated direction."""
        unit, stated = self.correction.system.volume, self.load.direction
        measured = "load" if closing.net > opening.net else "discharge"
        before, after = format_amount(opening.net, unit, 1), format_amount(closing.net, unit, 1)
        if closing.net == opening.net:
            raise input_error(field, f"The closing net volume equals the opening one, {before}.")
        if stated is not None and stated != measured:
            side = "above" if stated == "load" else "below"
            raise input_error(
                field,
                f"For a {_DIRECTION_NOUNS[stated]}, the closing net volume of {after} "
                f"must be {side} the opening one of {before}.",
            )
        if stated is None and measured == "discharge":
            volume = "volume" if closing.observed < opening.observed else "net volume"
            text = (
                f"The closing {volume} is below the opening one, so the quantities are a discharge."
            )
            self.correction.notices.append(Notice(text, printed=vessel_of(self.load) != "tank"))
        return measured

    def readings(self, quantities: Quantities) -> list[Step]:
        return [
            step
            for gauging, field_prefix, label_prefix in _gaugings(quantities)
            for step in steps.gauging_readings(self.correction, gauging, field_prefix, label_prefix)
        ]

    def steps(self, quantities: Quantities) -> list[Step]:
        lines = []
        for gauging, field_prefix, label_prefix in _gaugings(quantities):
            lines += steps.gauging_steps(self.correction, gauging, field_prefix, label_prefix)
        if quantities.opening and quantities.closing:
            lines += steps.transfer_steps(quantities, quantities.opening, quantities.closing)
        return lines + self.correction.density_steps() + steps.weight_steps(quantities)

    def tables(self, quantities: Quantities) -> list[Table]:
        columns = [
            self._column(quantities, gauging, prefix)
            for gauging, prefix, _ in _gaugings(quantities)
        ]
        if len(columns) == 1:
            return [ticket_tables.two_column_table("gauging", _TABLE_TITLE, columns[0])]
        return [self._side_by_side(quantities, *columns)]

    def _column(
        self, quantities: Quantities, gauging: Gauging, field_prefix: str
    ) -> list[TableLine]:
        """Return one gauging's lines, from its reading down to its net volume."""
        first, *temperatures = steps.gauging_readings(self.correction, gauging, field_prefix, "")
        has_deductions = steps.has_deductions(self.load)
        lines = [TableLine("gauge", first.label, format_step(first))] if gauging.lookup else []
        if has_deductions:
            lines += ticket_tables.free_water_lines(quantities, gauging.observed, gauging.water)
        lines.append(ticket_tables.gross_observed_line(quantities, gauging.gross_observed))
        if not gauging.has_borrowed_temperature:
            for step in temperatures:
                if step.key == steps.THREE_TEMPERATURES:
                    lines.append(TableLine(step.key, step.label, format_step(step)))
            used = f"{format_plain(gauging.temperature)} {self.correction.system.temperature}"
            lines.append(TableLine("temperature", "Temperature", used))
            lines.append(ticket_tables.factor_line(gauging.vcf))
        if has_deductions:
            lines += ticket_tables.sediment_lines(quantities, gauging.gross, gauging.net)
        return [*lines, ticket_tables.net_volume_line(quantities, gauging.net)]

    def _side_by_side(
        self, quantities: Quantities, opening: list[TableLine], closing: list[TableLine]
    ) -> Table:
        """Return both gaugings in one table, which ends with the volume that was transferred."""
        labels = {line.key: line.label for line in (*opening, *closing)}
        before = {line.key: line.value for line in opening}
        after = {line.key: line.value for line in closing}
        # A line that only the opening gauging has goes under the line that it follows there.
        keys = list(after)
        for previous, key in pairwise(["", *before]):
            if key not in keys:
                keys.insert(keys.index(previous) + 1 if previous else 0, key)
        rows = [(labels[key], before.get(key, ""), after.get(key, "")) for key in keys]
        is_loading = quantities.direction == "load"
        transferred = format_quantity(quantities, quantities.net, self.correction.system.volume)
        rows.append(("Loaded" if is_loading else "Discharged", "", transferred))
        keys.append("loaded" if is_loading else "discharged")
        header = ("", "Opening", "Closing")
        return Table(_TABLE_TITLE, "lrr", header, tuple(rows), "gauging", tuple(keys))

    def json_figures(self, quantities: Quantities) -> dict[str, Any]:
        if not (quantities.opening and quantities.closing):
            return {}
        return {
            "direction": quantities.direction,
            "opening_vcf": quantities.opening.vcf,
            "opening_observed_volume": quantities.opening.observed,
            "opening_net_volume": quantities.opening.net,
            "closing_net_volume": quantities.closing.net,
        }


def _gaugings(quantities: Quantities) -> list[tuple[Gauging, str, str]]:
    """Return each gauging in order, with the prefixes of its field names and of its labels."""
    assert quantities.closing is not None
    if quantities.opening is None:
        return [(quantities.closing, "", "")]
    return [(quantities.opening, "opening_", "Opening "), (quantities.closing, "", "Closing ")]
