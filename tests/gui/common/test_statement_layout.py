"""The layout of a statement does not depend on the words of its labels."""

import pytest

from gaugebook.values.statement import Step
from gaugebook_gui.widgets.statement_layout import StatementLayout


@pytest.mark.parametrize("label", ["Specification", "Grade 2 limits"])
def test_a_verdict_is_bold_and_a_number_is_not(styled_app, label):
    equivalents = [Step("In air", "2", "t"), Step("In air", "2,000", "kg"), Step(label, "Pass")]
    layout = StatementLayout(800)
    layout.add_figures([Step("Net volume", "1", "gal")], equivalents)
    phrases = [(each.shaped.text.text(), each.shaped.font.bold()) for each in layout.texts[-2:]]
    assert phrases == [("In air: 2 t = 2,000 kg", False), (f"{label}: Pass", True)]
