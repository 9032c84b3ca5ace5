"""Whether a mark is that of a car, a truck or a shore tank."""

from gaugebook.jobs.context import Context
from gaugebook.loads.movement import vessel_named


def evident_vessel(context: Context, name: str) -> str:
    """By the register, else by its last ticket, else by the name itself. Blank if none tells."""
    if not (name := name.strip()):
        return ""
    car = context.car(name)
    if car and car.car_type == "storage":
        return "tank"
    named: str | None = vessel_named(name)
    if named != "car":
        for line in context.recent.of_car(name)[:1]:
            if line.summary and line.summary.billed:  # Release 1.0.0 called all of them cars.
                named = line.summary.vessel
    return "" if named == "tank" and car and car.car_type else named or ""
