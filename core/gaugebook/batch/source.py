"""A file of loads in the window: its sheets, the answers so far, and their memory."""

from msgspec.structs import replace

from gaugebook.batch.choices import FIELD, header_key, layout_key, recalled, remembering
from gaugebook.batch.header import find_header
from gaugebook.batch.questions import product_choices
from gaugebook.batch.reader import Batch
from gaugebook.batch.sheets import sheets_with_loads, why_this_sheet
from gaugebook.files.cells import Sheet
from gaugebook.files.report import sheet_named, sheet_question
from gaugebook.jobs.context import Context
from gaugebook.records.settings import Settings

_WHOLE_FILE = "every row "


class Source:
    """Until one of several sheets is chosen, the one that the workbook opens at is shown."""

    def __init__(self, sheets: list[Sheet], settings: Settings) -> None:
        self._sheets = sheets
        self._open = sheets_with_loads(sheets, settings.columns)
        self._is_chosen = False
        self.names = [sheet.name for sheet in sheets if sheet.rows]
        self._turn_to(next((s for s in self._open if s.active), self._open[0]), settings)

    def _turn_to(self, sheet: Sheet, settings: Settings) -> None:
        self.sheet = sheet
        self._layout = layout_key(find_header(sheet, {}).titles)
        self.choices = recalled(settings, self._layout)

    def reread(self, sheets: list[Sheet]) -> None:
        """Take the same file, read in another alphabet."""
        self._sheets, self.sheet = sheets, sheet_named(sheets, self.sheet.name)

    def answer(self, key: str, answer: str, settings: Settings) -> None:
        if key == "sheet":
            self._is_chosen = True
            if answer != self.sheet.name:
                self._turn_to(sheet_named(self._sheets, answer), settings)
        elif key == FIELD + "product" and answer.startswith(_WHOLE_FILE):
            self.choices = self.choices.answered("product", answer.removeprefix(_WHOLE_FILE))
        else:
            self.choices = self.choices.answered(key, answer)

    def batch(self, context: Context) -> Batch:
        batch = Batch(self.sheet, self.choices, context)
        report = batch.report
        report.why_sheet = why_this_sheet(self._sheets, self._is_chosen)
        for at, each in enumerate(report.questions):
            if each.key == FIELD + "product":
                names = product_choices(context.products).items()
                whole = {_WHOLE_FILE + key: f"Every row is {name}" for key, name in names}
                report.questions[at] = each._replace(choices={**each.choices, **whole})
        if len(self._open) > 1 and not self._is_chosen:
            report.questions[:] = [sheet_question(self._open, "loads")]
        if self.choices.usual.get("units") and not self.choices.units:
            report.notes.append(
                "Bare numbers are in the units that you last chose for this layout."
            )
        return batch

    def remembered(self, settings: Settings) -> Settings:
        return remembering(settings, self._layout, self.choices)

    def remembers(self, batch: Batch) -> bool:
        choices = self.choices
        is_chosen = any(use.chosen for block in batch.blocks for use in block.uses)
        said = choices.usual or choices.mark or choices.day_order or choices.units
        return bool(is_chosen or said or batch.renamed)

    def forget(self, batch: Batch, settings: Settings) -> Settings:
        """The settings without what they say of this file, which is read afresh."""
        titles = {header_key(use.title) for block in batch.blocks for use in block.uses}
        names = set(map(header_key, batch.renamed))
        settings = replace(
            settings,
            layouts={k: v for k, v in settings.layouts.items() if k != self._layout},
            columns={k: v for k, v in settings.columns.items() if k not in titles},
            product_names={k: v for k, v in settings.product_names.items() if k not in names},
        )
        self.choices = recalled(settings, self._layout)
        return settings
