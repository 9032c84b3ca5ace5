"""Seeded random use of each form. Any unexpected error fails it."""

import random

import pytest

from gaugebook.ledger.verify import verify
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import ChoiceEditor, FlagEditor
from helpers.support import OUTAGE_TABLE_FILE

TEXTS = [
    *("", "", "0", "1", "-1", "10 3/4", "20", "68", "80", "300", "9,280", "20000", "30076"),
    *("250000", "0.87", "1028", "6 API", "15 C", "2 bbl", "5 mm", "1e14", "1e-14", "nan", "<b>"),
    *("\x07", "x" * 70, "21.3457", "29.5460", "X1", "toluene", "2026-02-30", "2024-11-01"),
    "\U000e1234",
]


@pytest.mark.parametrize("kind", ["tank-car", "asphalt", "pycnometer"])
def test_any_typing_gives_a_result_or_reasons(user, cli, kind):
    cli(
        "cars add X1 --capacity 30076 --car-type insulated --load-limit 200000 --table",
        OUTAGE_TABLE_FILE,
    )
    rng, tab = random.Random(kind), user.window.show_tab(kind)
    for _ in range(80):
        tab.load(tab.example() | {"operator": "Gauger"})
        rows = [row for form in tab.forms for row in form.rows.values()]
        for row in rng.sample(rows, rng.randint(1, 5)):
            if isinstance(row.editor, ChoiceEditor):
                row.editor.setCurrentIndex(rng.randrange(row.editor.count()))
            else:
                row.editor.put("yes" if isinstance(row.editor, FlagEditor) else rng.choice(TEXTS))
                row.editor.edited.emit()
            assert tab.job.result or tab.job.problems or tab.job.plan
        if rng.random() < 0.3 and messages.attempt(tab, tab.issue) and (old := tab.issued):
            tab.correct(old)
            assert tab.job.result.to_json() == old.results
    assert not verify(user.window.session.ledger).problems
