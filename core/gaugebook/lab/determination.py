"""One determination: from a filling of the pycnometer to its densities (D3505 §12)."""

from decimal import Decimal
from typing import NamedTuple

from gaugebook.lab.calibration import Calibrated
from gaugebook.lab.worksheet import FIELDS, Filling, Worksheet, cell
from gaugebook.products.names import listed, read_product, refuse_two_ways
from gaugebook.standards import d1555, d3505
from gaugebook.standards.d3505 import T15, T20
from gaugebook.values.errors import input_error, missing_error
from gaugebook.values.numbers import format_number, rounded
from gaugebook.values.units import convert

_PLAUSIBLE = (Decimal("0.4"), Decimal(4))


class Liquid(NamedTuple):
    """`key` is a listed product's id, or the name as typed. `product` is its D1555 entry or fit."""

    key: str
    name: str
    product: d1555.Product | None

    @property
    def general(self) -> bool:
        """Whether it has no temperature function, and so takes the general method."""
        return self.key not in d3505.LIQUIDS and not (self.product and self.product.origin)

    @property
    def in_table_1(self) -> bool:
        """§13 states the precision of these liquids only."""
        return self.key in d3505.LIQUIDS

    def shape(self, t: Decimal) -> Decimal | None:
        """A figure in proportion to its density at t °C, if its expansion is known."""
        if self.product is None or self.in_table_1:
            return self.density(t)
        return d1555.expansion(self.product, convert(t, "°C", "°F"))

    def density(self, t: Decimal) -> Decimal | None:
        """The density that is expected of it at t °C, if one is known."""
        if self.key in d3505.LIQUIDS:
            return d3505.liquid_density(self.key, t)
        if self.product is None or self.product.density is None:
            return None
        return self.product.density * d1555.expansion(self.product, convert(t, "°C", "°F"))


class Density(NamedTuple):
    """The working at one reference temperature. `term` is F, or C in the general method."""

    volume: Decimal
    ratio: Decimal
    term: Decimal
    g_ml: Decimal
    appendix_x1: Decimal | None = None


class Determination(NamedTuple):
    row: int
    filling: Filling
    densities: dict[Decimal, Density]


def liquid_of(sheet: Worksheet) -> Liquid:
    if sheet.fitted:
        return Liquid(sheet.fitted.id, sheet.fitted.name, sheet.fitted)
    if not (name := FIELDS["liquid"].clean_text(sheet.liquid)):
        raise missing_error("liquid", "Liquid is missing.")
    if sheet.rules == 1:
        key, grade = listed(name) or "", ""
    else:
        refuse_two_ways(FIELDS["liquid"], name)
        key, grade = read_product(name) or ("", "")
    if product := d1555.PRODUCTS.get(key):
        return Liquid(product.id, name if grade else product.name, product)
    return Liquid(key if key and sheet.rules > 1 else name, name, None)


def references_for(
    sheet: Worksheet, liquid: Liquid, row: int, filling: Filling, first_t: Decimal
) -> tuple[Decimal, ...]:
    """The reference temperatures that a bath gives results for, or a refusal of the bath."""
    bath, t = cell("determination", row, "temperature"), filling.t
    if filling.on_bath:
        bath = bath._replace(label=f"{bath.label}, corrected to")
    stated = sheet.reference_temperature
    if stated is not None and stated not in d3505.REFERENCES:
        raise FIELDS["reference_temperature"].error(stated, "°C", "must be 20 or 15.56 °C")
    if liquid.general:
        reference = stated or min(d3505.REFERENCES, key=lambda r: abs(r - first_t))
        if abs(t - reference) > d3505.BATH_TOLERANCE:
            reason = f"must be within 0.02 °C of the reference temperature, {format_number(reference)} °C"
            raise bath.error(t, "°C", reason + ", for the general method (§11.4)")
        return (T20 if reference == T20 else T15,)
    if (freezes := d3505.FREEZING.get(liquid.key)) and t <= freezes:
        raise bath.error(t, "°C", f"is at or below the freezing point, {freezes} °C")
    if not (fit := sheet.fitted):
        return d3505.REFERENCES
    d1555.checked_fahrenheit(fit, bath, t, "°C")
    covered = [r for r in d3505.REFERENCES if fit.lowest <= convert(r, "°C", "°F") <= fit.highest]
    if not covered:
        raise input_error("liquid", "The liquid's fit covers neither 20 nor 15.56 °C.")
    return tuple(covered)


def determine(
    sheet: Worksheet,
    liquid: Liquid,
    calibration: Calibrated,
    row: int,
    filling: Filling,
    references: tuple[Decimal, ...],
) -> Determination:
    densities = {}
    for reference in references:
        volume = rounded(calibration.lines[reference].at(filling.apparent), 4, sheet.ties)
        if volume <= 0 or not _PLAUSIBLE[0] <= (ratio := filling.weight / volume) <= _PLAUSIBLE[1]:
            reason = f"puts {format_number(filling.weight)} g in {format_number(volume)} mL, outside 0.4 to 4 g/mL"
            raise cell("determination", row, "filled").error(filling.filled, "g", reason)
        if liquid.general:
            c = d3505.air_correction(ratio, sheet.ties)
            density = Density(volume, ratio, c, ratio + c, d3505.appendix_x1_density(ratio))
        else:
            at_reference, at_bath = liquid.density(reference), liquid.density(filling.t)
            assert at_reference is not None
            assert at_bath is not None
            f = d3505.multiplier(at_reference / at_bath, filling.t, reference)
            density = Density(volume, ratio, f, d3505.table_1_density(ratio, f))
        densities[reference] = density
    return Determination(row, filling, densities)


def reporting_units(g_ml: dict[Decimal, Decimal]) -> dict[str, Decimal | None]:
    """Every reporting unit, from g/mL by reference temperature. None where there is none."""
    at_20, at_15 = g_ml.get(T20), g_ml.get(T15)
    return {
        "density_20_g_ml": at_20,
        "density_20_g_cm3": at_20 and at_20 * d3505.PER_CM3,
        "relative_density_20_4": at_20,
        "density_15_56_g_ml": at_15,
        "relative_density_15_56": at_15 and at_15 * d3505.PER_WATER_15,
    }
