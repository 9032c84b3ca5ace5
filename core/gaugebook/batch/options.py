"""What the user has settled about a file of loads, and what is remembered for its layout."""

from collections.abc import Mapping

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gaugebook.batch.load_columns import COLUMNS, LoadColumn, read_header
from gaugebook.records.hashing import sha256
from gaugebook.records.settings import Settings
from gaugebook.values.dates import DayOrder
from gaugebook.values.numbers import DecimalMark

IGNORE = "ignore"
# The starts of the keys of questions. The rest is a header, a field or a product's name.
COLUMN, FIELD, WHICH, PRODUCT = "column:", "field:", "which:", "product:"
_REMEMBERED = ("mark", "day_order", "units")
_MOST_LAYOUTS = 200


class BatchOptions(Struct, frozen=True, kw_only=True):
    """`columns` maps a header to one that it is read as, and `products` a name to a product.

    `usual` are earlier answers for this layout. They count only where the file leaves it open.
    """

    mark: DecimalMark | None = None
    day_order: DayOrder | None = None
    units: str = ""
    usual_units: str = "us"
    hidden_rows: str = ""
    columns: Mapping[str, str] = {}
    products: Mapping[str, str] = {}
    defaults: Mapping[str, str] = {}
    usual: Mapping[str, str] = {}

    def answered(self, key: str, answer: str) -> "BatchOptions":
        """These choices, with the answer to the question of this key."""
        if key.startswith(COLUMN):
            return replace(self, columns={**self.columns, key.removeprefix(COLUMN): answer})
        if key.startswith(FIELD):
            return self.answered(COLUMN + answer, COLUMNS[key.removeprefix(FIELD)].label)
        if key.startswith(WHICH):
            column = read_header(answer) or LoadColumn(key.removeprefix(WHICH))
            return self.answered(COLUMN + answer, column.label)
        if key.startswith(PRODUCT):
            return replace(self, products={**self.products, key.removeprefix(PRODUCT): answer})
        if key == "product":
            return replace(self, defaults={**self.defaults, key: answer})
        value = answer if answer or key in ("units", "hidden_rows") else None
        checked = getattr(msgspec.convert({key: value}, BatchOptions), key)
        usual = {name: text for name, text in self.usual.items() if name != key}
        return replace(self, usual=usual, **{key: checked})


def header_key(title: str) -> str:
    """How a header or a product's name is written in the remembered choices."""
    return " ".join(title.casefold().split())


def layout_key(titles: list[str]) -> str:
    """Blank for a file with no header: nothing tells whether the next one is like it."""
    text = "\n".join(map(header_key, titles)).strip()
    return f"loads {sha256(text.encode())[:16]}" if text else ""


def recalled(settings: Settings, layout: str) -> BatchOptions:
    """The choices that a file of this layout starts with in the window."""
    saved = settings.layouts.get(layout, {})
    columns = {key.removeprefix(COLUMN): v for key, v in saved.items() if key.startswith(COLUMN)}
    return BatchOptions(
        usual_units=settings.units,
        columns=settings.columns | columns,
        products=settings.product_names,
        usual={name: saved[name] for name in _REMEMBERED if name in saved},
    )


def remembering(settings: Settings, layout: str, choices: BatchOptions) -> Settings:
    """The sheet, the hidden rows and a product for the whole file may differ next week."""
    saved = {**choices.usual} | {n: v for n in _REMEMBERED if (v := getattr(choices, n))}
    saved |= {COLUMN + k: v for k, v in choices.columns.items() if settings.columns.get(k) != v}
    layouts = {key: answers for key, answers in settings.layouts.items() if key != layout}
    for key in [key for key in layouts if key.startswith("loads ")][:-_MOST_LAYOUTS]:
        del layouts[key]
    if saved and layout:
        layouts[layout] = saved
    return replace(settings, layouts=layouts, product_names=dict(choices.products))


def column_choices() -> list[str]:
    """What a user may say that a column is: each field, and the readings with their units."""
    volumes, degrees = ("gal", "L", "bbl", "m³"), ("°F", "°C")
    units = {"volume": volumes, "opening_volume": volumes, "temperature": degrees}
    units |= {"density": ("g/cm³", "kg/m³", "lb/gal", "lb/gal in air"), "net_weight": ("lb", "kg")}
    names = [name for name in COLUMNS if name != "gravity"]
    columns = [LoadColumn(name, unit) for name in names for unit in ("", *units.get(name, ()))]
    columns += [LoadColumn("density", at=at) for at in ("60 °F", "15 °C", "20 °C")]
    observed = ("density", "specific_gravity", "api")
    columns += [LoadColumn(name, said=frozenset({"observed"})) for name in observed]
    columns += [LoadColumn("density", said=frozenset({"air"}))]
    columns += [LoadColumn("net_weight", said=frozenset({"scale"}))]
    return sorted(column.label for column in columns)
