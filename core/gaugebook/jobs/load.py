"""The job of one load: what counts before what, and what a report or an old ticket brings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from msgspec.structs import replace

from gaugebook.gauging.billing import BASES
from gaugebook.gauging.form import car_texts, read_load, with_shorthands
from gaugebook.gauging.gauge import has_opening
from gaugebook.gauging.plan import LoadPlan, plan
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs import car_strings, citations, gauging_times, load_edits, load_warnings
from gaugebook.jobs.car_history import History
from gaugebook.jobs.car_marks import CarMarks
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.jobs.job import Job
from gaugebook.jobs.load_defaults import evident_vessel, unit_by_size
from gaugebook.jobs.load_from_ticket import inputs_of
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import search_key
from gaugebook.loads.capacity_table import CapacityTable, Car
from gaugebook.loads.load import FIELDS, ROUNDING_FIELDS, Load, vessel_of
from gaugebook.products.names import (
    find_by_alias,
    find_product,
    parse_trade_name,
    standard_for_name,
)
from gaugebook.products.registry import Standard, standard_for_load
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record
from gaugebook.registers.grades_billing import REMEMBER_FIELD, remember_billing
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import GaugebookError, InputWarning, Problem, Problems, quoted
from gaugebook.values.fields import Role, names_with
from gaugebook.values.numbers import format_for_input
from gaugebook.values.progress import Progress, no_progress

# Once any of these is typed, the user is making a ticket and not a loading plan.
_QUANTITIES = (*names_with(Role.QUANTITY, FIELDS), "tare")
_CARRIED_OVER = frozenset(
    {"product", *names_with(Role.CARRIES_OVER, FIELDS)}
    | {*names_with(Role.CARRIES_OVER | Role.PRINTED_ON_TICKET, DETAILS)}
)
_BLANK = Load()
_PLANNED = ("capacity", "load_limit", *names_with(Role.PLAN_ONLY, FIELDS))


class LoadJob(Job):
    """An entry counts before the car's register, and that before the settings.

    `table` is one that came with the entries, and counts before the car's. With `may_plan`, a
    job that has limits and no quantity gives a `plan` in place of a result. `implied` is what
    the blank fields stand for. `open_loads` are the cars of the other loads in progress, and
    `awaited` those of them that have only an opening gauge.
    """

    noun = "ticket"
    subject = "car"
    day_field = "date"

    result: VolumeResult | None

    def __init__(
        self,
        context: JobContext,
        contents: FormState | Mapping[str, str],
        problems: Problems | None = None,
        table: CapacityTable | None = None,
        may_plan: bool = False,
        open_loads: Sequence[str] = (),
        awaited: Sequence[str] = (),
    ) -> None:
        self.table, self._may_plan, self._open_loads = table, may_plan, open_loads
        self._awaited = awaited
        self.car: Car | None = None
        self.plan: LoadPlan | None = None
        self.implied: FormValues = {}
        self.load = _BLANK
        super().__init__(context, contents, problems)

    @property
    def standard(self) -> Standard:
        return standard_for_load(self.load)

    def can_replace(self, record: Record) -> bool:
        return not record.is_lab_report

    def _calculate(self, problems: Problems) -> None:
        self.load = self.read(problems)
        if scope := self.values.get(REMEMBER_FIELD.name):
            with problems:
                REMEMBER_FIELD.parse_choice(scope)
        if self.load.lab:
            with problems:
                citations.check_citation(self.context, self.load.lab.number)
        if self._may_plan and self._asks_for_a_plan():
            self.plan = problems.solve(plan, self.load)
        else:
            self.result = problems.solve(VolumeResult, self.load)

    def _asks_for_a_plan(self) -> bool:
        tank = vessel_of(self.load) == "tank" and self.table is not None
        limited = tank or any(getattr(self.load, name) is not None for name in _PLANNED)
        return limited and not any(self.values.get(name, "").strip() for name in _QUANTITIES)

    def read(self, problems: Problems) -> Load:
        """The load that the entries, the register and the settings make together."""
        context, mark = self.context, self.context.decimal_mark
        given = {name: text for name, text in self.values.items() if not text.isspace()}
        self.implied = dict(context.rounding)
        if context.settings.tolerance is not None:
            self.implied["tolerance"] = format_for_input(context.settings.tolerance, mark)
        if self.details.car and (car := context.car(self.details.car)):
            self.car, self.table = car, self.table or car.table
            self.details = replace(self.details, car=car.mark)
            self.implied |= car_texts(car, given.get("units", "us"), mark)
        if self.replaced:
            was = self.replaced.load()
            self.implied |= {name: getattr(was, name) for name in ROUNDING_FIELDS}
            if search_key(self.replaced.details.car) == search_key(self.details.car):
                self.table = self.table or was.table
        given = with_shorthands(given, self.table)
        self._imply_vessel(given)
        self._imply_density_unit(given, problems)
        own = self._own_products()
        load = read_load(
            self.implied | given, problems, mark, self.table, own, self.state.cited_report
        )
        return self._with_habits(load)

    def _imply_vessel(self, given: FormValues) -> None:
        vessel = evident_vessel(self.context, self.details.car)
        stated = given.get("car_type", "")
        contradicted = stated and (stated == "storage") != (vessel == "tank")
        if vessel in ("truck", "tank") and not contradicted:
            self.implied["vessel"] = vessel

    def _imply_density_unit(self, given: FormValues, problems: Problems) -> None:
        if "density" not in given or "density_unit" in given:
            return
        standard = standard_for_name(given.get("product", "").strip(), self._own_products())
        with problems:
            answer = self.context.settings.small_density
            if unit := unit_by_size(given, self.context.decimal_mark, standard, answer):
                self.implied["density_unit"] = unit

    def _with_habits(self, load: Load) -> Load:
        """With the saved grade's spelling and statement, and what is usually billed."""
        habits = self.context.billing_defaults
        if grade := habits.grade(load.product, load.grade):
            load = replace(load, grade=grade.name)
            self.details = replace(self.details, statement=grade.statement)
        if string := self.state.string_key:
            self.details = replace(self.details, string=string)
        billed = habits.billed(self.details.customer, load.product)
        if billed and (
            standard_for_load(load).has_volume_correction or BASES[billed].of == "in air"
        ):
            self.implied["billed"] = billed
            load = replace(load, billed=load.billed or billed)
        return load

    @cached_property
    def day(self) -> str:
        """A load that was left open is of the day of its closing gauge."""
        gauged = self.details.gauged_at[:10]
        return gauged if gauged and not self.details.date and not self.replaced else super().day

    def _own_products(self) -> list[Product]:
        """A corrected ticket's own product serves even if it has left the register."""
        name = self.values.get("product", "").strip()
        if not name or find_by_alias(name):
            return []
        fitted = self.replaced.load().fitted if self.replaced else None
        if fitted and (name == fitted.name or not parse_trade_name(name)):
            return [*self.context.products, fitted]
        return self.context.products

    def _own_warnings(self) -> Iterator[InputWarning]:
        history = History(self.context, self.replaced, self.duplicate_of)
        yield from load_edits.other_car_warnings(self.state)
        yield from citations.citation_doubts(self.context, self.load.lab)
        yield from load_warnings.doubts(self.load, self.details, self.day, self.result, history)
        yield from gauging_times.overwritten_gauging_warnings(self.state)
        if self.result and (whose := self.state.base_kept_from):
            yield from history.kept_base(self.result, self.details.customer, whose)
        if self.details.string and not self.replaced:
            yield from car_strings.doubts(
                self.context, self.details, self.day, self.load, self.result
            )
        if self._open_loads and not self.replaced and self.open_twin() is not None:
            yield InputWarning(
                "car", f"{quoted(self.details.car)} is already among the open loads."
            )
        elif self._awaited and self.result and not self.replaced and not has_opening(self.load):
            for mark in CarMarks(self._awaited).near(self.details.car)[:1]:
                text = f"{quoted(mark)} is waiting for its closing gauge. Was that car meant?"
                yield InputWarning("car", text)

    def open_twin(self) -> int | None:
        """Which of the other open loads is this same car's. A tank may serve several at once."""
        key = search_key(self.details.car) if self._open_loads else ""
        others = [search_key(mark) for mark in self._open_loads]
        return (
            others.index(key) if key and key in others and vessel_of(self.load) != "tank" else None
        )

    def issue(self, ledger: Ledger, progress: Progress = no_progress) -> Ticket:
        scope = REMEMBER_FIELD.parse_choice(self.values.get(REMEMBER_FIELD.name, "none"))
        ticket = super().issue(ledger, progress)
        if scope != "none" and self.values.get("billed"):
            with suppress(GaugebookError):  # The ticket is issued, and must be acknowledged.
                load = self.load
                remember_billing(ledger, self.details.customer, load.product, load.billed, scope)
        return ticket

    def issue_blockers(self, named: bool = True) -> tuple[Problem, ...]:
        if self.plan is None:
            return super().issue_blockers(named)
        field = FIELDS["gauge" if self.table else "volume"]
        unread = Problem(field.name, f"{field.label} is missing: a plan is not a ticket.", True)
        return (unread, *super().issue_blockers(named))

    def edited(self, state: FormState, name: str) -> FormState:
        refused = {problem.field for problem in self.problems}
        if "density_unit" in self.implied:
            refused.add("density")
        edit = load_edits.LoadEdit(self.state, self.load, refused, self.context.decimal_mark)
        state = edit.apply(state, name)
        if name == "product":
            standard = standard_for_name(state.get("product"), self.context.products)
            state = load_edits.switch_method_options(state, standard)
        if name == "car":
            vessel = evident_vessel(self.context, state.get("car"))
            if vessel and vessel != state.get("vessel"):
                state = state.without(["vessel"])  # It was picked for the previous car.
        return gauging_times.after_edit(self.state, state, name)

    @classmethod
    def _lasting_part(cls, state: FormState) -> FormState:
        names = _CARRIED_OVER | car_strings.SHARED if state.string_key else _CARRIED_OVER
        return FormState(
            values={name: text for name, text in state.values.items() if name in names},
            three_temperatures=state.three_temperatures,
            cited_report=state.cited_report if state.string_key else None,
            string_key=state.string_key,
            base_kept_from=state.base_kept_from,
            saved_options=state.saved_options,
        )

    def carried_over(self, state: FormState | None = None) -> FormState:
        carried = super().carried_over(state)
        if state is None:
            state = self.state
            if carried.get("base"):
                carried = replace(carried, base_kept_from=self.details.customer or "no customer")
            if carried.string_key and self.result:
                carried = carried.with_values({"date": self.day})
        if not carried.string_key and self._unit_is_evident(state.values):
            # The unit is left blank so that the size of the next density can decide it.
            carried = carried.without(["density_unit"])
        return carried

    def like(self, record: Record) -> FormState:
        old = replace(self.correcting(record), string_key="")
        state = self.carried_over(self._lasting_part(old))
        return state.without(["density_unit"]) if self._unit_is_evident(old.values) else state

    def _unit_is_evident(self, values: Mapping[str, str]) -> bool:
        """Return whether the density would be read in the same unit if none were picked."""
        unit = values.get("density_unit")
        if unit != "API" or "density" not in values:
            return unit == self.standard.density_unit
        standard = standard_for_name(values.get("product", ""), self.context.products)
        bare = {"density": values["density"]}
        return unit_by_size(bare, self.context.decimal_mark, standard, "SG") == unit

    def string_after(self, record: Record) -> FormState:
        """Return the form for the second car of a string that begins with an issued ticket."""
        state = car_strings.begun(self.correcting(record), record.number)
        return self.carried_over(state.with_values({REMEMBER_FIELD.name: "none"}))

    def kept_as_read(self, table: CapacityTable | None) -> FormState:
        """Return the form, with units after its gauges if `table` would read them in another."""
        if self.table and table and table.length_unit != self.table.length_unit:
            return load_edits.with_units(self.state, self.load, self.context.decimal_mark, "length")
        return self.state

    def citing(self, number: str, basis: str = "") -> FormState:
        """Return the form with its density taken from an issued lab report."""
        report = self.context.ticket(number, "report")
        product = find_product(self.state.get("product").strip(), self._own_products())[0]
        citations.check_liquid(report, product)
        citations.check_citation(self.context, report.name, "report")
        decimal_mark = self.context.decimal_mark
        texts, cited = citations.ticket_density(report, basis, self.load.units, decimal_mark)
        return replace(self.state, cited_report=cited).with_values(texts).without(["instrument"])

    def _inputs_of(self, record: Record) -> FormState:
        return inputs_of(self.context, record)

    def dropped(self) -> list[str]:
        """The readings that the corrected ticket had, and that this one lacks."""
        was = self.replaced.load() if self.replaced else _BLANK
        return [
            field.label
            for name, field in FIELDS.items()
            if isinstance(getattr(was, name), Decimal) and getattr(self.load, name) is None
        ]
