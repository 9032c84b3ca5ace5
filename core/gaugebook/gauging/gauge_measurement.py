"""Measuring a load by gauging its vessel, once or both before and after the transfer."""

from itertools import pairwise
from typing import Any

from gaugebook.gauging import steps, ticket_tables
from gaugebook.gauging.gauge import Gauging, gauge, has_opening
from gaugebook.gauging.measurement import Measurement
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.ticket_tables import TableLine, format_quantity, format_step
from gaugebook.loads.load import FIELDS, Load, vessel_of
from gaugebook.loads.water import too_much
from gaugebook.values.errors import Problems, input_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_plain
from gaugebook.values.statement import Notice, Step, Table

_TABLE_TITLE = "Gauging"


class GaugeMeasurement(Measurement):
    """A gauge read against a capacity table, or an observed volume that is typed directly."""

    name = "gauge"

    @staticmethod
    def is_given(load: Load) -> bool:
        return load.volume is not None or load.gauge is not None or has_opening(load)

    def measure(self) -> Quantities:
        problems, opening = Problems(), None
        if has_opening(self.load):
            with problems:
                opening = gauge(self.correction, "opening_")
        with problems:
            closing = gauge(self.correction)
        problems.check()
        field = FIELDS["gauge" if closing.lookup else "volume"]
        found = Quantities(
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
            found.direction = self._direction(opening, closing, field.name)
            found.net = abs(closing.net - opening.net)
            found.gross = abs(closing.gross - opening.gross)
            found.weight_volume = abs(closing.weight_volume - opening.weight_volume)
        elif not closing.start:
            text = f"{field.label} gives a volume of 0: it must be more than 0."
            raise input_error(field.name, text)
        elif closing.water and not closing.oil:
            raise too_much(self.load, closing.water, "all of the load: it must be less")
        return found

    def _direction(self, opening: Gauging, closing: Gauging, field: str) -> str:
        """Return "load" or "discharge", and refuse gaugings that contradict a stated direction."""
        unit, stated = self.correction.system.volume, self.load.direction
        seen = "load" if closing.net > opening.net else "discharge"
        before, after = format_amount(opening.net, unit, 1), format_amount(closing.net, unit, 1)
        if closing.net == opening.net:
            raise input_error(field, f"The closing net volume equals the opening one, {before}.")
        if stated not in (None, seen):
            side = "above" if stated == "load" else "below"
            raise input_error(
                field,
                f"For a {stated}, the closing net volume of {after} must be {side} "
                f"the opening one of {before}.",
            )
        if stated is None and seen == "discharge":
            volume = "volume" if closing.observed < opening.observed else "net volume"
            text = (
                f"The closing {volume} is below the opening one, so the quantities are a discharge."
            )
            self.correction.notices.append(Notice(text, printed=vessel_of(self.load) != "tank"))
        return seen

    def readings(self, found: Quantities) -> list[Step]:
        return [
            step
            for gauging, field_prefix, label_prefix in _gaugings(found)
            for step in steps.gauging_readings(self.correction, gauging, field_prefix, label_prefix)
        ]

    def steps(self, found: Quantities) -> list[Step]:
        lines = []
        for gauging, field_prefix, label_prefix in _gaugings(found):
            lines += steps.gauging_steps(self.correction, gauging, field_prefix, label_prefix)
        if found.opening and found.closing:
            lines += steps.transfer_steps(found, found.opening, found.closing)
        return lines + self.correction.density_steps() + steps.weight_steps(found)

    def tables(self, found: Quantities) -> list[Table]:
        columns = [self._column(found, gauging, prefix) for gauging, prefix, _ in _gaugings(found)]
        if len(columns) == 1:
            return [ticket_tables.two_column_table("gauging", _TABLE_TITLE, columns[0])]
        return [self._side_by_side(found, *columns)]

    def _column(self, found: Quantities, gauging: Gauging, field_prefix: str) -> list[TableLine]:
        """Return one gauging's lines, from its reading down to its net volume."""
        first, *temperatures = steps.gauging_readings(self.correction, gauging, field_prefix, "")
        has_deductions = steps.deducts(self.load)
        lines = [TableLine("gauge", first.label, format_step(first))] if gauging.lookup else []
        if has_deductions:
            lines += ticket_tables.free_water_lines(found, gauging.observed, gauging.water)
        lines.append(ticket_tables.gross_observed_line(found, gauging.oil))
        if not gauging.borrowed:
            for step in temperatures:
                if step.key == steps.THREE_TEMPERATURES:
                    lines.append(TableLine(step.key, step.label, format_step(step)))
            used = f"{format_plain(gauging.temperature)} {self.correction.system.temperature}"
            lines.append(TableLine("temperature", "Temperature", used))
            lines.append(ticket_tables.factor_line(gauging.vcf))
        if has_deductions:
            lines += ticket_tables.sediment_lines(found, gauging.gross, gauging.net)
        return [*lines, ticket_tables.net_volume_line(found, gauging.net)]

    def _side_by_side(
        self, found: Quantities, opening: list[TableLine], closing: list[TableLine]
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
        is_loading = found.direction == "load"
        transferred = format_quantity(found, found.net, self.correction.system.volume)
        rows.append(("Loaded" if is_loading else "Discharged", "", transferred))
        keys.append("loaded" if is_loading else "discharged")
        header = ("", "Opening", "Closing")
        return Table(_TABLE_TITLE, "lrr", header, tuple(rows), "gauging", tuple(keys))

    def json_figures(self, found: Quantities) -> dict[str, Any]:
        if not (found.opening and found.closing):
            return {}
        return {
            "direction": found.direction,
            "opening_vcf": found.opening.vcf,
            "opening_observed_volume": found.opening.observed,
            "opening_net_volume": found.opening.net,
            "closing_net_volume": found.closing.net,
        }


def _gaugings(found: Quantities) -> list[tuple[Gauging, str, str]]:
    """Return each gauging in order, with the prefixes of its field names and of its labels."""
    assert found.closing is not None
    if found.opening is None:
        return [(found.closing, "", "")]
    return [(found.opening, "opening_", "Opening "), (found.closing, "", "Closing ")]
