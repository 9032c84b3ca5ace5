"""Whether a name is that of a car, a truck or a shore tank."""

import re
from functools import lru_cache

from gaugebook.jobs.context import Context
from gaugebook.loads.load import Vessel

RAIL_MARK = re.compile(r"[A-Z]{1,3}X[ -]*[0-9]+", re.IGNORECASE)
_TRUCK = re.compile(r"\b(truck|trailer|trk|trl|tanker|lorry|lkw|camion)(?![a-z])", re.IGNORECASE)
_TANK = re.compile(r"((shore|storage) )?(tank|tk)(?![a-z])(?![ -]*(car|wagon))", re.IGNORECASE)


@lru_cache(maxsize=1024)
def _by_name(name: str) -> Vessel | None:
    """
    >>> [_by_name(name) for name in ("DEMX 100231", "Tank truck 7", "TK-12", "Tank car 3", "7")]
    ['car', 'truck', 'tank', None, None]
    """
    if RAIL_MARK.fullmatch(name):
        return "car"
    if _TRUCK.search(name):
        return "truck"
    return "tank" if _TANK.match(name) else None


def evident_vessel(context: Context, name: str) -> str:
    """By the register, else by its last ticket, else by the name itself. Blank if none tells."""
    if not (name := name.strip()):
        return ""
    car = context.car(name)
    if car and car.car_type == "storage":
        return "tank"
    named: str | None = _by_name(name)
    if named != "car":
        for line in context.recent.of_car(name)[:1]:
            if line.summary and line.summary.billed:  # Release 1.0.0 called all of them cars.
                named = line.summary.vessel
    return "" if named == "tank" and car and car.car_type else named or ""
