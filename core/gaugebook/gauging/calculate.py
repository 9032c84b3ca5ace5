"""Calculates a load's quantities from whichever measurements it has readings for."""

from typing import NamedTuple

from gaugebook.gauging.billing import check_billable
from gaugebook.gauging.gauge import create_correction
from gaugebook.gauging.gauge_measurement import GaugeMeasurement
from gaugebook.gauging.limits import calculate_limits, overload_notices
from gaugebook.gauging.measurement import Measurement
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.receipt import compare_with_shipper
from gaugebook.gauging.scale_measurement import ScaleMeasurement
from gaugebook.loads.load import Load
from gaugebook.products.base import Correction
from gaugebook.values.errors import Problems
from gaugebook.values.numbers import full_precision

# The first of these that a load has readings for gives its quantities, and the others check it.
MEASUREMENTS: tuple[type[Measurement], ...] = (GaugeMeasurement, ScaleMeasurement)


class Calculation(NamedTuple):
    """A load's quantities, the measurement that gave them, and those that checked them."""

    quantities: Quantities
    source: Measurement
    checks: list[Measurement]

    @property
    def measurements(self) -> list[Measurement]:
        return [self.source, *self.checks]


@full_precision
def calculate(load: Load) -> Calculation:
    """Calculate a load. Raises `InputError` with a problem for each reading that is refused."""
    problems = Problems()
    correction = create_correction(load, problems)
    source, *checks = _measurements_of(correction)
    with problems:
        quantities = source.measure()
    problems.check()
    _add_weights(quantities)
    for check in checks:
        check.cross_check(quantities)
    _check_limits(quantities)
    for measurement in (source, *checks):
        correction.notices[:0] = measurement.limit_notices(quantities)
    if load.shipper_volume is not None or load.shipper_weight is not None:
        net = quantities.net if correction.has_volume_correction else None
        quantities.gains = compare_with_shipper(load, net, quantities.billed_in_air)
        correction.notices += [gain.notice() for gain in quantities.gains]
    if load.billed:
        check_billable(
            load, correction.has_volume_correction, quantities.in_air, quantities.in_vacuo
        )
    return Calculation(quantities, source, checks)


def _measurements_of(correction: Correction) -> list[Measurement]:
    """Return the load's measurements, with the source of its quantities first."""
    # With no volume correction, only a weight can be ticketed.
    if not correction.has_volume_correction:
        return [ScaleMeasurement(correction)]
    given = [kind(correction) for kind in MEASUREMENTS if kind.is_given(correction.load)]
    # With no readings at all, the gauge reports which ones are missing.
    return given or [GaugeMeasurement(correction)]


def _add_weights(quantities: Quantities) -> None:
    """Calculate the weights that were not measured, if the density is known."""
    correction = quantities.correction
    if correction.unit_weight_in_vacuo is None or correction.unit_weight_in_air is None:
        return
    quantities.in_vacuo = quantities.weight_volume * correction.unit_weight_in_vacuo
    if quantities.in_air is None:
        quantities.in_air = quantities.weight_volume * correction.unit_weight_in_air


def _check_limits(quantities: Quantities) -> None:
    """Check the closing volume against the vessel's limits, because a car travels on with it."""
    correction, load = quantities.correction, quantities.correction.load
    has_limits = load.capacity is not None or load.load_limit is not None or load.car_type
    if not correction.has_volume_correction or not (has_limits or load.vessel == "tank"):
        return
    quantities.limits = calculate_limits(
        correction, quantities.temperature, quantities.water_volume, strict=False
    )
    overloads = overload_notices(
        correction, quantities.limits, quantities.observed, quantities.source_field
    )
    correction.notices[:0] = overloads
