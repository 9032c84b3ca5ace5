"""The rows that belong to a standard. Each is in view for that standard's products alone."""

from collections.abc import Sequence

from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS
from gaugebook.loads.registry import Standard
from gaugebook_gui.widgets.fold import Fold
from gaugebook_gui.widgets.form import Form

_OPTIONS = ("base", "procedure", "purity")
_IN_THE_SETTINGS = ("factor_decimals",)
_BLANKS = {"column": "From the density"}


class OwnRows:
    """A field of `Correction.fields` that has no other place goes among the readings."""

    def __init__(self, form: Form, standards: Sequence[Standard]) -> None:
        self._form = form
        names = dict.fromkeys(name for each in standards for name in each.fields)
        self._names = [n for n in names if n not in form.rows and n not in _IN_THE_SETTINGS]
        self._options: Fold | None = None
        for name in self._names:
            if name not in _OPTIONS:
                field = FIELDS[name]
                form.add(field, blank=_BLANKS.get(name, "Not given" if field.choices else None))

    def add_options(self) -> None:
        if names := [name for name in _OPTIONS if name in self._names]:
            self._options = self._form.fold("")
            for name in names:
                self._form.add(FIELDS[name])

    def adapt(self, job: LoadJob) -> None:
        """A row that holds anything stays in view, and the job says that it does not apply."""
        form, own = self._form, job.standard.fields
        shown = [n for n in self._names if n in own or form.value(n) != form.rows[n].initial]
        for name in self._names:
            form.set_shown(name, name in shown)
        if self._options:
            *first, last = [FIELDS[n].label.lower() for n in _OPTIONS if n in shown] or [""]
            self._options.title = " and ".join(filter(None, (", ".join(first), last))).capitalize()
            self._options.setVisible(bool(last))
