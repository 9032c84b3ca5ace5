"""The job of one load: what counts before what, and what a report or an old ticket brings."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from gaugebook.jobs import load_doubts, load_edits
from gaugebook.jobs.context import Context
from gaugebook.jobs.history import History
from gaugebook.jobs.job import Entries, Job
from gaugebook.jobs.load_edits import CITED, THREE
from gaugebook.ledger.schema import searchable
from gaugebook.loads.capacity import CapacityTable, Car
from gaugebook.loads.form import car_texts, load_texts, read_load
from gaugebook.loads.load import FIELDS, LabReference, Load
from gaugebook.loads.plan import LoadPlan, plan
from gaugebook.loads.products import find_product, listed
from gaugebook.loads.registry import Standard, standard_of
from gaugebook.loads.result import VolumeResult
from gaugebook.loads.shorthands import with_shorthands
from gaugebook.records.record import Record
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Doubt, Problem, Problems, quoted, refuse
from gaugebook.values.numbers import typed

_ROUNDING = ("ties", "decimals", "factor_decimals")
_QUANTITIES = ("volume", "gauge", "gross", "tare", "net_weight")
_PLANNED = ("capacity", "load_limit", "wanted_volume", "wanted_weight")


class LoadJob(Job):
    """An entry counts before the car's register, and that before the settings.

    `table` is one that came with the entries, and counts before the car's. With `may_plan`, a
    job that has limits and no quantity gives a `plan` in place of a result. `implied` is what
    the blank fields stand for.
    """

    noun = "ticket"
    subject = "car"
    day_field = "date"
    kept = frozenset(
        {"product", "units", "seller", "customer", "carrier", "operator", THREE, "column"}
        | {"density_unit", "base", "procedure", "tolerance"}
        | {"table_adjustment", "shell_correction", "from_manway"}
    )

    result: VolumeResult | None

    def __init__(
        self,
        context: Context,
        entries: Mapping[str, str],
        problems: Problems | None = None,
        table: CapacityTable | None = None,
        may_plan: bool = False,
    ) -> None:
        self.table, self._may_plan = table, may_plan
        self.car: Car | None = None
        self.plan: LoadPlan | None = None
        self.implied: Entries = {}
        self.load = Load()
        super().__init__(context, entries, problems)

    @property
    def standard(self) -> Standard:
        return standard_of(self.load.product)

    def can_replace(self, record: Record) -> bool:
        return record.kind != "pycnometer"

    def _work_out(self, problems: Problems) -> None:
        self.load = self.read(problems)
        if self.load.lab and self.context.is_void(self.load.lab.number):
            problems.add(refuse("density", f"Test report {self.load.lab.number} is void."))
        if self._may_plan and self._asks_for_a_plan():
            self.plan = problems.solve(plan, self.load)
        else:
            self.result = problems.solve(VolumeResult, self.load)

    def _asks_for_a_plan(self) -> bool:
        tank = self.load.car_type == "storage" and self.table is not None
        limited = tank or any(getattr(self.load, name) is not None for name in _PLANNED)
        return limited and not any(self.entries.get(name, "").strip() for name in _QUANTITIES)

    def read(self, problems: Problems) -> Load:
        """The load that the entries, the register and the settings make together."""
        context, mark = self.context, self.context.mark
        given = {name: text for name, text in self.entries.items() if not text.isspace()}
        self.implied = dict(context.rounding)
        if context.settings.tolerance is not None:
            self.implied["tolerance"] = typed(context.settings.tolerance, mark)
        if self.details.car and (car := context.car(self.details.car)):
            self.car, self.table = car, self.table or car.table
            self.details = replace(self.details, car=car.mark)
            self.implied |= car_texts(car, given.get("units", "us"), mark)
        if self.old:
            was = self.old.load()
            self.implied |= {name: getattr(was, name) for name in _ROUNDING}
            if searchable(self.old.details.car) == searchable(self.details.car):
                self.table = self.table or was.table
        cited = msgspec.json.decode(given[CITED], type=LabReference) if CITED in given else None
        texts = self.implied | with_shorthands(given, self.table)
        return read_load(texts, problems, mark, self.table, self._own_products(), cited)

    def _own_products(self) -> list[Product]:
        """A corrected ticket's own product serves even if it has left the register."""
        name = self.entries.get("product", "").strip()
        if not name or listed(name):
            return []
        fitted = self.old.load().fitted if self.old else None
        return [*self.context.products, fitted] if fitted else self.context.products

    def _own_doubts(self) -> Iterator[Doubt]:
        history = History(self.context, self.old, self.repeats)
        yield from load_edits.stray_doubts(self.entries)
        yield from load_doubts.doubts(self.load, self.details, self.day, self.result, history)

    def obstacles(self, named: bool = True) -> tuple[Problem, ...]:
        if self.plan is None:
            return super().obstacles(named)
        field = FIELDS["gauge" if self.table else "volume"]
        unread = Problem(field.name, f"{field.label} is missing: a plan is not a ticket.", True)
        return (unread, *super().obstacles(named))

    def edited(self, entries: Entries, name: str) -> Entries:
        refused = {problem.field for problem in self.problems}
        edit = load_edits.Edit(self.entries, self.load, refused, self.context.mark)
        return edit.follow(entries, name)

    def kept_as_read(self, table: CapacityTable | None) -> Entries:
        """The entries, with bare gauges given their unit if `table` would read them in another."""
        if self.table and table and table.length_unit != self.table.length_unit:
            return load_edits.with_units(self.entries, self.load, self.context.mark, "length")
        return self.entries

    def citing(self, number: str, basis: str = "") -> Entries:
        """The entries, with the density of an issued test report."""
        from gaugebook.ledger.labbook import ticket_density

        report = self.context.ticket(number, "report")
        product = find_product(self.entries.get("product", "").strip(), self._own_products())[0]
        if report.record.kind != "pycnometer" or report.record.summary.product != product:
            raise refuse("report", f"Report {quoted(number)} is not a density test of {product}.")
        if report.void:
            raise refuse("report", f"Report {quoted(number)} is void.")
        texts, cited = ticket_density(report.record, basis, self.load.units, self.context.mark)
        return self.entries | texts | {CITED: msgspec.json.encode(cited).decode()}

    def _inputs_of(self, record: Record) -> Entries:
        load, mark = record.load(), self.context.mark
        texts = {k: text for k, text in load_texts(load, mark).items() if k not in _ROUNDING}
        if load.temperature_top is not None or load.opening_temperature_top is not None:
            texts[THREE] = "yes"
        if car := self.context.car(record.details.car):
            # What the register still says is left to it, and so follows a change of car.
            registered = car_texts(car, load.units, mark)
            known = read_load(registered | {"units": load.units}, Problems(), mark, load.table)
            texts |= {k: "" for k in registered if getattr(known, k) == getattr(load, k)}
            if load.table and car.table and car.table.length_unit != load.table.length_unit:
                texts = load_edits.with_units(texts, load, mark, "length")
        if load.tolerance == self.context.settings.tolerance:
            texts["tolerance"] = ""
        if load.lab:
            texts[CITED] = msgspec.json.encode(load.lab).decode()
        return load_edits.claimed(
            {k: text for k, text in texts.items() if text}, record.details.car
        )

    def dropped(self) -> list[str]:
        """The readings that the corrected ticket had, and that this one lacks."""
        was = self.old.load() if self.old else Load()
        return [
            field.label
            for name, field in FIELDS.items()
            if isinstance(getattr(was, name), Decimal) and getattr(self.load, name) is None
        ]
