"""What a load was carried in, and which way it changed hands."""

import re
from functools import lru_cache

from gaugebook.loads.load import Load, Movement, Vessel

# A private North American car, or a European wagon's twelve digits.
RAIL_MARK = re.compile(r"[A-Z]{1,3}X[ -]*[0-9]+|([0-9][ -]?){11}[0-9]", re.IGNORECASE)
_TRUCK = re.compile(r"\b(truck|trailer|trk|trl|tanker|lorry|lkw|camion)(?![a-z])", re.IGNORECASE)
_TANK = re.compile(r"((shore|storage) )?(tank|tk)(?![a-z])(?![ -]*(car|wagon))", re.IGNORECASE)


@lru_cache(maxsize=1024)
def vessel_named(name: str) -> Vessel | None:
    """What a name tells. Old tickets are classed by it, so teach it no new names.

    >>> [vessel_named(name) for name in ("DEMX 100231", "Tank truck 7", "TK-12", "Tank car 3", "7")]
    ['car', 'truck', 'tank', None, None]
    """
    if RAIL_MARK.fullmatch(name):
        return "car"
    if _TRUCK.search(name):
        return "truck"
    return "tank" if _TANK.match(name) else None


def vessel_of(load: Load) -> Vessel:
    return "tank" if load.car_type == "storage" else load.vessel or "car"


def movement_of(load: Load, direction: str | None) -> Movement:
    """As stated. Otherwise what leaves a car or enters a tank is received, and the rest shipped."""
    if load.movement:
        return load.movement
    inward = "load" if vessel_of(load) == "tank" else "discharge"
    against_shipper = load.shipper_volume is not None or load.shipper_weight is not None
    return "receipt" if against_shipper or direction == inward else "shipment"
