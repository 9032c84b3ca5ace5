"""What a load was carried in, and which way it changed hands."""

from gaugebook.loads.load import Load, Movement, Vessel


def vessel_of(load: Load) -> Vessel:
    return "tank" if load.car_type == "storage" else load.vessel or "car"


def movement_of(load: Load, direction: str | None) -> Movement:
    """As stated. Otherwise what leaves a car or enters a tank is received, and the rest shipped."""
    if load.movement:
        return load.movement
    inward = "load" if vessel_of(load) == "tank" else "discharge"
    against_shipper = load.shipper_volume is not None or load.shipper_weight is not None
    return "receipt" if against_shipper or direction == inward else "shipment"
