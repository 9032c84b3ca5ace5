import pytest

from awkward_tables import CASES, check
from support import FIXTURES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_an_awkward_file(case, cli):
    check(case, FIXTURES / "awkward", cli)
