"""The user's answers about a file of loads, and how they are saved for files of the same layout."""

from collections.abc import Mapping

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gaugebook.batch.load_columns import COLUMNS, LoadColumn, read_header
from gaugebook.records.hashing import sha256
from gaugebook.records.settings import Settings
from gaugebook.values.dates import DayOrder
from gaugebook.values.numbers import DecimalMark

# The words below are data: they are saved in the settings, or given to `--map`.
# The answer that a column is not to be read.
IGNORE = "ignore"
# Names a column by its letter, as in "column C".
LETTER_PREFIX = "column "
# The prefixes of question keys.
COLUMN_QUESTION = "column:"  # With a header: what is this column?
FIELD_QUESTION = "field:"  # With a field that is missing: which column has it?
DUPLICATE_QUESTION = "which:"  # With a field that several columns have: which one counts?
PRODUCT_QUESTION = "product:"  # With a name that is not known: which product is it?
_LAYOUT_PREFIX = "loads "
_SAVED_OPTIONS = ("mark", "day_order", "units")

_MAX_SAVED_LAYOUTS = 200
_OFFERED_UNITS = {
    "volume": ("gal", "L", "bbl", "m³"),
    "opening_volume": ("gal", "L", "bbl", "m³"),
    "temperature": ("°F", "°C"),
    "density": ("g/cm³", "kg/m³", "lb/gal", "lb/gal in air"),
    "net_weight": ("lb", "kg"),
}


class BatchOptions(Struct, frozen=True, kw_only=True):
    """What the user has said about how to read a file.

    - `mark`: the decimal mark. Like `day_order`, `units` and `hidden_rows`, it is named for the key
      of its question, which is also its key in the settings.
    - `units`: the unit system of rows that name none. `default_units` is the station's, which is
      assumed only if nothing in the file hints at another.
    - `columns`: for each header, the header to read it as, or `IGNORE`.
    - `products`: for each name in the file, the product that it stands for.
    - `defaults`: form values for the rows that lack them.
    - `saved_answers`: earlier answers for this layout. They count only where the file is unclear.
    """

    mark: DecimalMark | None = None
    day_order: DayOrder | None = None
    units: str = ""
    default_units: str = "us"
    hidden_rows: str = ""
    columns: Mapping[str, str] = {}
    products: Mapping[str, str] = {}
    defaults: Mapping[str, str] = {}
    saved_answers: Mapping[str, str] = {}

    def with_answer(self, key: str, answer: str) -> "BatchOptions":
        """Return these options with the answer to the question that has this key."""
        if key.startswith(COLUMN_QUESTION):
            return self._with_column(key.removeprefix(COLUMN_QUESTION), answer)
        if key.startswith(FIELD_QUESTION):
            return self._with_column(answer, LoadColumn(key.removeprefix(FIELD_QUESTION)).header)
        if key.startswith(DUPLICATE_QUESTION):
            meaning = read_header(answer) or LoadColumn(key.removeprefix(DUPLICATE_QUESTION))
            return self._with_column(answer, meaning.header)
        if key.startswith(PRODUCT_QUESTION):
            name = key.removeprefix(PRODUCT_QUESTION)
            return replace(self, products={**self.products, name: answer})
        if key == "product":
            return replace(self, defaults={**self.defaults, key: answer})
        # The key names an attribute. A blank answer resets it to "" or None.
        value = answer if answer or key in ("units", "hidden_rows") else None
        validated = getattr(msgspec.convert({key: value}, BatchOptions), key)
        saved = {name: text for name, text in self.saved_answers.items() if name != key}
        return replace(self, saved_answers=saved, **{key: validated})

    def _with_column(self, header: str, read_as: str) -> "BatchOptions":
        return replace(self, columns={**self.columns, header: read_as})


def header_key(title: str) -> str:
    """Normalize a header or a product's name, for use as a key in the options."""
    return " ".join(title.casefold().split())


def layout_key(titles: list[str]) -> str:
    """Return the key under which the answers for files with these headers are saved.

    It is blank for a file with no header, because nothing tells whether the next file is like it.
    """
    text = "\n".join(map(header_key, titles)).strip()
    return _LAYOUT_PREFIX + sha256(text.encode())[:16] if text else ""


def saved_options(settings: Settings, layout: str) -> BatchOptions:
    """Return the options that a file of this layout starts with in the window."""
    saved = settings.layouts.get(layout, {})
    columns = {
        key.removeprefix(COLUMN_QUESTION): answer
        for key, answer in saved.items()
        if key.startswith(COLUMN_QUESTION)
    }
    return BatchOptions(
        default_units=settings.units,
        columns=settings.columns | columns,
        products=settings.product_names,
        saved_answers={name: saved[name] for name in _SAVED_OPTIONS if name in saved},
    )


def settings_with_options(settings: Settings, layout: str, options: BatchOptions) -> Settings:
    """Return the settings with these options saved for the layout. The oldest layouts are dropped.

    The sheet, the choice about hidden rows and a product for the whole file are not saved, because
    they may differ in the next file.
    """
    saved = dict(options.saved_answers)
    for name in _SAVED_OPTIONS:
        if answer := getattr(options, name):
            saved[name] = answer
    for header, read_as in options.columns.items():
        if settings.columns.get(header) != read_as:
            saved[COLUMN_QUESTION + header] = read_as
    layouts = {key: answers for key, answers in settings.layouts.items() if key != layout}
    load_layouts = [key for key in layouts if key.startswith(_LAYOUT_PREFIX)]
    for key in load_layouts[:-_MAX_SAVED_LAYOUTS]:
        del layouts[key]
    if saved and layout:
        layouts[layout] = saved
    return replace(settings, layouts=layouts, product_names=dict(options.products))


def offered_meanings() -> list[LoadColumn]:
    """Return the meanings that a user can pick for a column, in the order of their labels."""
    meanings = [
        LoadColumn(field, unit)
        for field in COLUMNS
        if field != "gravity"
        for unit in ("", *_OFFERED_UNITS.get(field, ()))
    ]
    for temperature in ("60 °F", "15 °C", "20 °C"):
        meanings.append(LoadColumn("density", reference_temperature=temperature))
    for field in ("density", "specific_gravity", "api"):
        meanings.append(LoadColumn(field, tags=frozenset({"observed"})))
    meanings.append(LoadColumn("density", tags=frozenset({"air"})))
    meanings.append(LoadColumn("net_weight", tags=frozenset({"scale"})))
    return sorted(meanings, key=lambda meaning: meaning.label)
