"""The user's own products: fitted to densities, blended, or with a contract's coefficient."""

from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from gaugebook.importing.density_points import format_points, read_points, read_typed_points
from gaugebook.importing.questions import POINT_QUESTIONS
from gaugebook.products.contract_form import (
    CONTRACT_FIELDS,
    CONTRACT_RULES,
    format_contract_values,
    read_contract,
)
from gaugebook.products.custom import (
    BlendComponent,
    ProductFit,
    fit_blend,
    fit_points,
    fit_statement,
)
from gaugebook.products.names import NAME_FIELD
from gaugebook.registers.register import PRODUCTS, read_custom_products
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.standards import d1555
from gaugebook.values.errors import FileError, InputError, Problem, Problems, missing_error
from gaugebook.values.fields import Field
from gaugebook.values.statement import Notice
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.common import documents
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.import_pane import FilePane, Kind
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.editors import Editor, editor_for
from gaugebook_gui.widgets.factories import button, column, label, strip
from gaugebook_gui.widgets.form import FormRow, problem_label

_KINDS = {"fit": "Measured densities", "volume": "A blend, by volume", "mass": "A blend, by mass"}
_KINDS |= CONTRACT_RULES
_TERMS = [field for field in CONTRACT_FIELDS.values() if field.name != "rule"]
_FIT_FIELDS = (
    Field("unit", "Temperatures in", "choice", choices={"°F": "°F", "°C": "°C"}),
    Field("points", "Points", "lines", help="In g/cm³ or kg/m³, in vacuo"),
    Field("degree", "Degree", "choice", choices={"1": "1: a line", "2": "2", "3": "3", "4": "4"}),
)
_POINTERS = {"temperature_column": "Temperatures", "density_column": "Densities"}
_KIND = Kind("points", "Fit", POINT_QUESTIONS, _POINTERS, "rows")
_PARTS = range(1, 7)
_NAMES = {key: product.name for key, product in d1555.PRODUCTS.items()}


class ProductsDialog(RegisterDialog[ProductFit]):
    register = PRODUCTS

    def __init__(self, parent: QWidget, session: AppSession) -> None:
        super().__init__(parent, "Your own products", session)
        self.pane, form = FilePane(session, _KIND), self.form
        self.pane.answered.connect(self._read_file)
        self.view, self._usual_unit = self.pane.view, ""
        form.heading("Product")
        form.add(NAME_FIELD)
        form.add(Field("kind", "Made from", "choice", choices=_KINDS))
        for field in _FIT_FIELDS:
            form.add(
                field, blank="A temperature and a density\non each line" if field.help else None
            )
        form.rows["points"].editor.setFixedHeight(190)
        for field in _TERMS:
            form.add(field, blank="(pick one)" if field.choices else None)
        self._parts, self._message = QWidget(), problem_label()
        head = label("Component, its share in %, and its density if Table 1 has none", "muted")
        head.setContentsMargins(0, 8, 0, 0)
        self._parts.setLayout(column(head, *map(self._part, _PARTS), self._message, spacing=2))
        form.place(self._parts)
        self._import = button("&Import points…", self.import_file)
        form.place(strip(self._import, button("&Print…", self.print_fit), None))
        self.assemble("", self.pane, (1280, 620))

    def _part(self, n: int) -> QWidget:
        editors: list[Editor] = []
        for field, blank in (
            (Field(f"part.{n}", f"Component {n}", "choice", choices=_NAMES), "(none)"),
            (Field(f"share.{n}", f"Component {n} share", "percent"), "Share, %"),
            (Field(f"grams.{n}", f"Component {n} density", "number"), "g/cm³ at 60 °F"),
        ):
            editors.append(editor_for(field, blank))
            self.form.adopt(FormRow(field, editors[-1], self._message))
        editors[1].setFixedWidth(80)
        editors[2].setFixedWidth(116)
        editors[2].setToolTip("Needed only for mixed xylenes and the two cuts")
        return strip(*editors)

    def listed(self) -> list[str]:
        return [product.name for product in read_custom_products(self.session.ledger)]

    def fill(self, name: str, item: ProductFit | None) -> None:
        unit = item.unit if item else SYSTEMS[self.session.settings.units].temperature
        texts = {"name": name, "unit": unit, "degree": "2"}
        if item and item.product.contract:
            texts |= format_contract_values(item.product.contract, self.session.decimal_mark)
            texts["kind"] = texts["rule"]
        elif item and item.product.origin.startswith("a blend by "):
            texts["kind"] = item.product.origin.split()[3]
        elif item:
            texts["points"] = format_points(item.points, unit, self.session.decimal_mark)
            texts["degree"] = str(len(item.product.coefficients) - 1)
        self.form.replace_all(texts)
        self.pane.take([])

    def import_file(self, path: Path | None = None) -> None:
        file = path or messages.open_path(self, "Import densities", messages.SHEETS)
        self.pane.take(tasks.run(self, f"Reading {file.name}", lambda _: read_sheets(file)))
        self._usual_unit = self.form.value("unit")
        self._read_file()
        self.pane.focus_question()

    def _read_file(self) -> None:
        """The points in the box stay as they are until the file's questions are answered."""
        sheets, unit, name = self.pane.sheets, self._usual_unit, self.form.value("name")
        read = self.pane.read(
            lambda answers, report: read_points(sheets, unit, answers, name=name, report=report),
            self.session.decimal_mark,
        )
        if read:
            text = format_points(read.points, read.unit, self.session.decimal_mark)
            self.form.put({"points": text, "unit": read.unit})
            self.form.edited.emit("file")

    def _components(self) -> list[BlendComponent]:
        found, problems, form = [], Problems(), self.form
        for n in _PARTS:
            part, share, grams = (
                form.rows[f"{key}.{n}"].field for key in ("part", "share", "grams")
            )
            if not any(form.value(field.name) for field in (part, share, grams)):
                continue
            with problems:
                if blank := next((f for f in (part, share) if not form.value(f.name)), None):
                    raise missing_error(blank.name, f"{blank.label} is missing.")
                percent, density = (
                    f.read(text, self.session.decimal_mark)
                    if (text := form.value(f.name))
                    else None
                    for f in (share, grams)
                )
                found.append(BlendComponent(form.value(part.name), share.require(percent), density))
        problems.check()
        return found

    def _fit(self, name: str) -> ProductFit:
        form, kind = self.form, self.form.value("kind")
        if kind in CONTRACT_RULES:
            texts = form.texts() | {"rule": kind}
            return ProductFit(read_contract(name, texts, self.session.decimal_mark), ())
        try:
            if kind != "fit":
                return fit_blend(name, self._components(), "mass" if kind == "mass" else "volume")
            points = read_typed_points(
                form.value("points"), form.value("unit"), self.session.decimal_mark
            )
            return fit_points(name, points, int(form.value("degree")))
        except FileError as error:
            raise InputError([Problem("points", str(error))]) from error
        except InputError as error:
            at_field = {"components": "share.1"}
            found = (p._replace(field=at_field.get(p.field, p.field)) for p in error.problems)
            raise InputError(found) from error

    def _shown(self) -> ProductFit:
        unchanged = self.saved if not self.dirty else None
        return unchanged or self._fit(self.form.value("name") or "Not named yet")

    def refresh(self, field: str) -> None:
        fitted, mark = self.form.value("kind") == "fit", self.session.decimal_mark
        for each in _FIT_FIELDS:
            self.form.set_shown(each.name, fitted)
        by_contract, degrees = (
            self.form.value("kind") in CONTRACT_RULES,
            self.form.value("degrees"),
        )
        for each in _TERMS:
            self.form.set_shown(each.name, by_contract)
        units = {each.name: degrees for each in _TERMS} | {
            "coefficient": degrees and f"per {degrees}"
        }
        self.form.show_units(units, mark)
        self._parts.setVisible(not fitted and not by_contract)
        self._import.setVisible(fitted)
        if field in ("points", "kind") and self.pane.sheets:  # The points are the file's no more.
            self.pane.take([])
        if self.pane.faults:
            return
        try:
            statement = fit_statement(self._shown(), self.form.value("unit"))
            notices = (*(Notice(text) for text in self.pane.report.notes), *statement.notices)
            self.view.show_statement(replace(statement, notices=notices), mark)
        except InputError as error:
            self.view.show_problems(error.problems, mark)
            self.form.show_problems(error.problems, mark)

    def print_fit(self) -> None:
        statement = fit_statement(self._shown(), self.form.value("unit"))
        preview_document(self, documents.of_statement(self.session, statement))

    def build(self) -> tuple[str, ProductFit]:
        if self.pane.faults:
            self.pane.focus_question()
            raise InputError(self.pane.faults)
        fit = self._fit(self.form.value("name"))
        self.pane.remember()
        return fit.product.name, fit.with_temperature_unit(self.form.value("unit"))
