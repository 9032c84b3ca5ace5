"""The links and pictures in the README and the manual exist, and their Python examples run."""

import re
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", "9133 65816"), ("docs/library.md", "temperature Temperature 501")],
)
def test_the_examples_run(page, printed, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert printed in capsys.readouterr().out
