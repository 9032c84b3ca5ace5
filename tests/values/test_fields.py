"""The labels of a field's choices can be reworded without breaking users' files and scripts."""

import pytest

from gaugebook.loads.load import FIELDS
from helpers.support import input_problems


@pytest.mark.parametrize(
    ("name", "key", "released_label"),
    [
        ("vessel", "tank", "Shore tank"),
        ("billed", "cubic-metres", "Net cubic metres"),
        ("ties", "even", "To even (ASTM E29)"),
    ],
)
def test_a_released_label_is_accepted_after_it_is_reworded(name, key, released_label):
    field = FIELDS[name]
    reworded = field._replace(choices={**field.choices, key: "New words"})
    for text in (released_label, released_label.upper(), "New words", key):
        assert reworded.parse_choice(text) == key
    assert name in input_problems(reworded.parse_choice, "Other words")
