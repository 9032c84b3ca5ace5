"""The typed input of a volume ticket, and the declaration of its fields.

What a load was carried in, and which way it changed hands.
"""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from gaugebook.loads.capacity_table import CapacityTable, CarType, Shell
from gaugebook.standards.d1555 import Procedure, Product
from gaugebook.standards.d4311 import AsphaltColumn
from gaugebook.values.fields import Field, FormSection, Role, fields_by_name, names_with
from gaugebook.values.numbers import Ties
from gaugebook.values.units import SYSTEMS, DensityUnit, Units

# Raised whenever a correction changes a figure, so that an old ticket recalculates as it was.
# Under 1, the factor at 60.0 °F was P(60), and the outage rule left cool asphalt no room to warm.
RULES = 2


Vessel = Literal["car", "truck", "tank"]
Movement = Literal["shipment", "receipt", "transfer"]


class LabReference(Struct, frozen=True, omit_defaults=True):
    """The issued test report that a ticket's density comes from."""

    number: str
    basis: str = ""
    suspect: str = ""


class Load(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Everything that a ticket's figures depend on. Records store it: never change a default.

    Quantities are in `units`, and gauges in the table's length unit. With a top and a bottom
    temperature, `temperature` is the middle one. The unprefixed readings are the closing ones.
    """

    product: str = ""
    units: Units = "us"
    volume: Decimal | None = None
    gauge: Decimal | None = None
    temperature: Decimal | None = None
    temperature_top: Decimal | None = None
    temperature_bottom: Decimal | None = None
    direction: Literal["load", "discharge"] | None = None
    opening_volume: Decimal | None = None
    opening_gauge: Decimal | None = None
    opening_temperature: Decimal | None = None
    opening_temperature_top: Decimal | None = None
    opening_temperature_bottom: Decimal | None = None
    density: Decimal | None = None
    density_unit: DensityUnit | None = None
    density_temperature: Decimal | None = None
    base: Decimal | None = None
    procedure: Procedure = "standard"
    purity: Decimal | None = None
    column: AsphaltColumn | None = None
    factor_decimals: Literal["4", "5", "all"] = "4"
    capacity: Decimal | None = None
    car_type: CarType | None = None
    load_limit: Decimal | None = None
    table: CapacityTable | None = None
    table_adjustment: bool = False
    shell_correction: bool = False
    shell: Shell | None = None
    from_manway: bool = False
    nozzle_height: Decimal | None = None
    gross: Decimal | None = None
    tare: Decimal | None = None
    net_weight: Decimal | None = None
    tolerance: Decimal | None = None
    wanted_volume: Decimal | None = None
    wanted_weight: Decimal | None = None
    ties: Ties = "even"
    decimals: Literal["0", "1", "2"] = "0"
    fitted: Product | None = None
    lab: LabReference | None = None
    rules: int = 1
    grade: str = ""
    vessel: Vessel | None = None
    movement: Movement | None = None
    shipper_volume: Decimal | None = None
    shipper_weight: Decimal | None = None
    billed: str = ""
    gauge_as_read: str = ""
    opening_gauge_as_read: str = ""
    free_water: Decimal | None = None
    water_innage: Decimal | None = None
    water_outage: Decimal | None = None
    opening_free_water: Decimal | None = None
    opening_water_innage: Decimal | None = None
    opening_water_outage: Decimal | None = None
    sediment: Decimal | None = None
    instrument: Literal["meter", "hydrometer"] | None = None

    @property
    def on_scale(self) -> bool:
        return not (self.gross is None and self.tare is None and self.net_weight is None)

    def unit_of(self, field: Field) -> str:
        return unit_of(field, self.units, self.table)


def unit_of(field: Field, units: str, table: CapacityTable | None = None) -> str:
    """The unit that a bare number in this field is taken to be in."""
    if field.kind == "length" and table:
        return table.length_unit
    return "%" if field.kind == "percent" else str(getattr(SYSTEMS[units], field.kind, ""))


# To add an input that a ticket's figures depend on, add it to `Load` and declare it here. Every
# field here has a flag and a batch column, and its section gives it a row on the form. Text that no
# figure depends on, such as the customer, is declared in records/details.py.
FIELDS = fields_by_name(
    Field(
        "units",
        "Units",
        "choice",
        choices={"us": "US: gal, °F, lb", "si": "Metric: L, °C, kg"},
        roles=Role.CARRIES_OVER,
    ),
    Field(
        "volume",
        "Volume",
        "volume",
        0,
        help="Observed volume at the product's temperature",
        roles=Role.QUANTITY | Role.TICKET_ONLY,
    ),
    Field(
        "gauge",
        "Gauge",
        "length",
        0,
        help="Outage or innage, as the capacity table has it",
        roles=Role.QUANTITY | Role.OF_ONE_CAR,
    ),
    Field("temperature", "Temperature", "temperature", help="The one reading, or the middle one"),
    Field("temperature_top", "Top temperature", "temperature"),
    Field("temperature_bottom", "Bottom temperature", "temperature"),
    Field(
        "direction",
        "Transfer",
        "choice",
        choices={"load": "Load on a heel", "discharge": "Discharge"},
        roles=Role.OF_ONE_CAR | Role.TICKET_ONLY,
    ),
    Field("opening_volume", "Opening volume", "volume", 0, roles=Role.OF_ONE_CAR),
    Field("opening_gauge", "Opening gauge", "length", 0, roles=Role.OF_ONE_CAR),
    Field(
        "opening_temperature",
        "Opening temperature",
        "temperature",
        roles=Role.OF_ONE_CAR,
        export_title="Opening temperature",
    ),
    Field(
        "opening_temperature_top", "Opening top temperature", "temperature", roles=Role.OF_ONE_CAR
    ),
    Field(
        "opening_temperature_bottom",
        "Opening bottom temperature",
        "temperature",
        roles=Role.OF_ONE_CAR,
    ),
    Field(
        "free_water",
        "Free water",
        "volume",
        0,
        help="As a volume",
        roles=Role.OF_ONE_CAR,
        export_title="Free water",
    ),
    Field(
        "water_innage",
        "Water innage",
        "length",
        0,
        help="The water cut, up from the bottom",
        roles=Role.OF_ONE_CAR,
    ),
    Field(
        "water_outage",
        "Water outage",
        "length",
        0,
        help="Down to the water, as the gauge is",
        roles=Role.OF_ONE_CAR,
    ),
    Field(
        "opening_free_water",
        "Opening free water",
        "volume",
        0,
        roles=Role.OF_ONE_CAR,
        export_title="Opening free water",
    ),
    Field("opening_water_innage", "Opening water innage", "length", 0, roles=Role.OF_ONE_CAR),
    Field("opening_water_outage", "Opening water outage", "length", 0, roles=Role.OF_ONE_CAR),
    Field(
        "sediment",
        "Sediment and water",
        "percent",
        0,
        100,
        help="Per cent by volume (S&W)",
        roles=Role.SHARED_IN_STRING,
        export_title="Sediment and water",
    ),
    Field(
        "density",
        "Density",
        "density",
        -100,
        100_000,
        help="Measured density, in vacuo",
        roles=Role.SHARED_IN_STRING,
    ),
    Field(
        "density_unit",
        "Density unit",
        "choice",
        choices={
            "g/cm³": "g/cm³",
            "kg/m³": "kg/m³",
            "lb/gal": "lb/gal in vacuo",
            "lb/gal in air": "lb/gal in air",
            "SG": "Relative density",
            "API": "API gravity",
        },
        roles=Role.CARRIES_OVER,
    ),
    Field("density_temperature", "Density temperature", "temperature", roles=Role.SHARED_IN_STRING),
    Field(
        "instrument",
        "Instrument",
        "choice",
        choices={"meter": "Digital meter", "hydrometer": "Glass hydrometer"},
        help="What the density was read with. A hydrometer's reading is corrected for its glass",
        roles=Role.CARRIES_OVER | Role.METHOD_OPTION,
    ),
    Field(
        "base",
        "Base temperature",
        "temperature",
        roles=Role.CARRIES_OVER,
        section=FormSection.OPTIONS,
    ),
    Field(
        "procedure",
        "Procedure",
        "choice",
        choices={
            "standard": "Standard",
            "ratio": "Ratio: P(t) / P(60)",
            "2009": "2009 edition rounding",
        },
        roles=Role.CARRIES_OVER | Role.METHOD_OPTION,
        section=FormSection.OPTIONS,
    ),
    Field(
        "purity",
        "Purity",
        "percent",
        0,
        100,
        positive=True,
        roles=Role.SHARED_IN_STRING,
        section=FormSection.OPTIONS,
    ),
    Field(
        "column",
        "Column",
        "choice",
        choices={"A": "A: most asphalts", "B": "B: lighter asphalts"},
        roles=Role.CARRIES_OVER,
    ),
    Field(
        "factor_decimals",
        "Asphalt factor",
        "choice",
        choices={"4": "4 decimals, as the printed table", "5": "5 decimals", "all": "Unrounded"},
        roles=Role.ROUNDING,
    ),
    Field(
        "capacity",
        "Capacity",
        "volume",
        positive=True,
        help="Stencilled shell-full capacity",
        roles=Role.OF_ONE_CAR,
        section=FormSection.LIMITS,
    ),
    Field(
        "car_type",
        "Car type",
        "choice",
        choices={
            "non-insulated": "Non-insulated",
            "thermal": "Thermally protected",
            "insulated": "Insulated",
            "storage": "Storage tank",
        },
        roles=Role.OF_ONE_CAR,
        section=FormSection.LIMITS,
    ),
    Field(
        "load_limit",
        "Load limit",
        "weight",
        positive=True,
        help="Stencilled load limit",
        roles=Role.OF_ONE_CAR,
        section=FormSection.LIMITS,
    ),
    Field(
        "table_adjustment",
        "Adjust the table to the stencilled capacity",
        "flag",
        roles=Role.CARRIES_OVER,
        section=FormSection.CORRECTIONS,
    ),
    Field(
        "shell_correction",
        "Correct for the shell's expansion",
        "flag",
        roles=Role.CARRIES_OVER,
        section=FormSection.CORRECTIONS,
    ),
    Field(
        "shell",
        "Shell",
        "choice",
        choices={"carbon-steel": "Carbon steel", "304": "304 stainless", "316": "316 stainless"},
        roles=Role.OF_ONE_CAR,
        section=FormSection.CORRECTIONS,
    ),
    Field(
        "from_manway",
        "Outage is read from the manway lip",
        "flag",
        roles=Role.CARRIES_OVER,
        section=FormSection.CORRECTIONS,
    ),
    Field(
        "nozzle_height",
        "Nozzle height",
        "length",
        0,
        10_000,
        roles=Role.OF_ONE_CAR,
        section=FormSection.CORRECTIONS,
    ),
    Field(
        "gross",
        "Gross weight",
        "weight",
        positive=True,
        help="Scale weight, loaded",
        roles=Role.QUANTITY | Role.OF_ONE_CAR | Role.TICKET_ONLY,
        section=FormSection.SCALE,
        export_title="Gross weight",
    ),
    Field(
        "tare",
        "Tare weight",
        "weight",
        0,
        help="Scale weight, empty",
        roles=Role.OF_ONE_CAR | Role.TICKET_ONLY,
        section=FormSection.SCALE,
        export_title="Tare weight",
    ),
    Field(
        "net_weight",
        "Net weight",
        "weight",
        positive=True,
        help="Scale weight of the load",
        roles=Role.QUANTITY | Role.OF_ONE_CAR | Role.TICKET_ONLY,
        section=FormSection.SCALE,
    ),
    Field(
        "tolerance",
        "Tolerance",
        "percent",
        0,
        100,
        help="Allowed gauge-to-scale difference",
        roles=Role.SHARED_IN_STRING | Role.TICKET_ONLY,
        section=FormSection.SCALE,
    ),
    Field(
        "wanted_volume",
        "Wanted net volume",
        "volume",
        positive=True,
        roles=Role.PLAN_ONLY,
        section=FormSection.LIMITS,
    ),
    Field(
        "wanted_weight",
        "Wanted weight in air",
        "weight",
        positive=True,
        roles=Role.PLAN_ONLY,
        section=FormSection.LIMITS,
    ),
    Field(
        "grade",
        "Grade",
        "text",
        high=60,
        help="Such as PG 64-22, or nitration grade",
        roles=Role.CARRIES_OVER,
    ),
    Field(
        "vessel",
        "Vessel",
        "choice",
        choices={"car": "Tank car", "truck": "Truck", "tank": "Shore tank"},
        roles=Role.CARRIES_OVER,
    ),
    Field(
        "movement",
        "Movement",
        "choice",
        choices={"shipment": "Shipment", "receipt": "Receipt", "transfer": "Transfer"},
        roles=Role.SHARED_IN_STRING | Role.TICKET_ONLY,
    ),
    Field(
        "shipper_volume",
        "Shipper's net volume",
        "volume",
        positive=True,
        help="At the ticket's base",
        roles=Role.OF_ONE_CAR | Role.TICKET_ONLY,
        section=FormSection.RECEIPT,
        export_title="Shipper's net volume",
    ),
    Field(
        "shipper_weight",
        "Shipper's weight",
        "weight",
        positive=True,
        help="In air",
        roles=Role.OF_ONE_CAR | Role.TICKET_ONLY,
        section=FormSection.RECEIPT,
        export_title="Shipper's weight",
    ),
    Field(
        "billed",
        "Bill by",
        "choice",
        choices={
            "net-volume": "Net volume",
            "barrels": "Net barrels",
            "cubic-metres": "Net cubic metres",
            "weight-in-air": "Weight in air",
            "weight-in-vacuo": "Weight in vacuo",
            "short-tons": "Short tons",
            "long-tons": "Long tons",
            "tonnes": "Tonnes",
            "tonnes-in-vacuo": "Tonnes in vacuo",
        },
        roles=Role.SHARED_IN_STRING | Role.TICKET_ONLY,
    ),
    Field(
        "ties",
        "Ties round",
        "choice",
        choices={"even": "To even (ASTM E29)", "up": "Up"},
        roles=Role.ROUNDING,
    ),
    Field(
        "decimals",
        "Quantities",
        "choice",
        choices={"0": "Whole units", "1": "1 decimal", "2": "2 decimals"},
        roles=Role.ROUNDING | Role.TICKET_ONLY,
    ),
)
ROUNDING_FIELDS = names_with(Role.ROUNDING, FIELDS)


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
