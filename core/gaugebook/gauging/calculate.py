"""Calculates a load's quantities from whichever measurements it has readings for."""

from typing import NamedTuple

from gaugebook.gauging.billing import check_billable
from gaugebook.gauging.gauge import correction_for
from gaugebook.gauging.gauge_measurement import GaugeMeasurement
from gaugebook.gauging.limits import limits_of, overload_notices
from gaugebook.gauging.measurement import Measurement
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.receipt import gains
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
    correction = correction_for(load, problems)
    source, *checks = _measurements_of(correction)
    with problems:
        found = source.measure()
    problems.check()
    _add_weights(found)
    for check in checks:
        check.cross_check(found)
    _check_limits(found)
    for measurement in (source, *checks):
        correction.notices[:0] = measurement.limit_notices(found)
    if load.shipper_volume is not None or load.shipper_weight is not None:
        found.gains = gains(
            load, found.net if correction.has_volume_correction else None, found.billed_in_air
        )
        correction.notices += [gain.notice() for gain in found.gains]
    if load.billed:
        check_billable(load, correction.has_volume_correction, found.in_air, found.in_vacuo)
    return Calculation(found, source, checks)


def _measurements_of(correction: Correction) -> list[Measurement]:
    """Return the load's measurements, with the source of its quantities first."""
    if (
        not correction.has_volume_correction
    ):  # With no volume correction, only a weight can be ticketed.
        return [ScaleMeasurement(correction)]
    given = [kind(correction) for kind in MEASUREMENTS if kind.is_given(correction.load)]
    # With no readings at all, the gauge reports which ones are missing.
    return given or [GaugeMeasurement(correction)]


def _add_weights(found: Quantities) -> None:
    """Calculate the weights that were not measured, if the density is known."""
    correction = found.correction
    if correction.in_vacuo is None or correction.in_air is None:
        return
    found.in_vacuo = found.weight_volume * correction.in_vacuo
    if found.in_air is None:
        found.in_air = found.weight_volume * correction.in_air


def _check_limits(found: Quantities) -> None:
    """Check the vessel's volume as it is left, which is how a car travels on."""
    correction, load = found.correction, found.correction.load
    has_limits = load.capacity is not None or load.load_limit is not None or load.car_type
    if not correction.has_volume_correction or not (has_limits or load.vessel == "tank"):
        return
    found.limits = limits_of(correction, found.temperature, found.water_volume, strict=False)
    overloads = overload_notices(correction, found.limits, found.observed, found.source_field)
    correction.notices[:0] = overloads
