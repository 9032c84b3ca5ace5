"""The account of a reading: which sheet, what each column and row became, and what is open."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import Struct, field

from gaugebook.files.cells import Sheet, column_name
from gaugebook.values.errors import InputError, Problem, quoted, refuse

_MOST_RUNS = 12


class Question(NamedTuple):
    """What the file leaves open. `key` names the answer, and `flag` gives it in a command.

    `choices` are the answers that a window can offer, each with its label.
    """

    key: str
    text: str
    flag: str
    choices: Mapping[str, str] = {}


class ColumnRead(NamedTuple):
    """`x` counts from 0. `read_as` is empty for a column that is not used."""

    x: int
    title: str
    read_as: str
    why: str


class Report(Struct):
    """`rows` holds the numbers of the file's rows by what became of them, such as "a total".

    `notes` are what the user should hear without asking for the report.
    """

    sheet: str = ""
    why_sheet: str = ""
    columns: list[ColumnRead] = field(default_factory=list)
    rows: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def row(self, number: int, fate: str) -> None:
        self.rows.setdefault(fate, []).append(number)

    def ask(self, key: str, text: str, flag: str, choices: Mapping[str, str] | None = None) -> None:
        """Put a question, unless one with this key is open already."""
        if all(question.key != key for question in self.questions):
            self.questions.append(Question(key, text, flag, choices or {}))

    def check(self) -> None:
        if self.questions:
            raise Unsettled(self)

    def lines(self, flags: bool = True) -> list[str]:
        """The report as plain text. A window leaves out the `flags` that answer its questions."""
        why = f": {self.why_sheet}" if self.why_sheet else ""
        lines = [f"Read from {quoted(self.sheet)}{why}."] if self.sheet else []
        for x, title, read_as, because in sorted(self.columns):
            named = f"Column {column_name(x)} {quoted(title) if title else ''}".rstrip()
            lines.append(f"{named}: {read_as or 'not used'}{f' ({because})' if because else ''}.")
        for fate, numbers in sorted(self.rows.items(), key=lambda item: min(item[1], default=0)):
            if numbers:
                lines.append(f"{rows_named(numbers)}: {fate}.")
        lines += self.notes
        for each in self.questions:
            lines.append(f"Question: {each.text}" + (f" Use {each.flag}." if flags else ""))
        return lines


class Unsettled(InputError):
    """A reading that stopped at its questions. Each is a missing field, named by its key."""

    def __init__(self, report: Report) -> None:
        super().__init__(Problem(each.key, each.text, missing=True) for each in report.questions)
        self.report = report
        self.args = (report,)


def listed(texts: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def rows_named(numbers: Iterable[int]) -> str:
    """Row numbers as the start of a sentence.

    >>> rows_named([3]), rows_named([2, 3, 5, 6, 7])
    ('Row 3', 'Rows 2, 3 and 5 to 7')
    """
    ordered, runs = sorted(set(numbers)), list[list[int]]()
    for number in ordered:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts: list[str] = []
    for run in runs[:_MOST_RUNS]:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if more := sum(map(len, runs[_MOST_RUNS:])):
        parts.append(f"{more:,} more")
    return f"{'Row' if len(ordered) == 1 else 'Rows'} {listed(parts)}"


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    """The sheet that the user named, in any case, or else numbered from 1."""
    found = [sheet for sheet in sheets if sheet.name == name]
    found += [s for s in sheets if s.name.casefold().split() == name.casefold().split()]
    found += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if not found:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        raise refuse("sheet", f"Sheet {quoted(name)} is not one of: {names}.")
    return found[0]


def sheet_question(sheets: Sequence[Sheet], holding: str) -> Question:
    """`holding` is what each of these sheets has, such as "loads"."""
    names = [sheet.name for sheet in sheets]
    shown = [*map(quoted, names[:_MOST_RUNS]), *(["others"] if names[_MOST_RUNS:] else [])]
    text = f"Sheets {listed(shown)} each hold {holding}: choose one."
    return Question("sheet", text, "--sheet NAME", {name: name for name in names})
