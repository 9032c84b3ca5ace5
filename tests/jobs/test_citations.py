"""The basis that a ticket stores when it cites a lab report by the general method."""

import pytest

from gaugebook.jobs.citations import cited_basis
from gaugebook.lab import worksheet
from gaugebook.loads.load import LabReference
from helpers.support import TOLUENE


@pytest.mark.parametrize(
    ("basis", "reference", "stored"),
    [
        ("eq6", "20", "by Eq 6, as printed"),
        ("eq6", "15.56", "by Eq 8, as printed"),
        ("appendix-x1", "20", "by Appendix X1"),
    ],
)
def test_the_stored_basis_does_not_follow_its_label(bench, monkeypatch, basis, reference, stored):
    bench.calibrate()
    empty, filled, _, left, right = TOLUENE[0]
    rows = [(empty, filled, reference, left, right)]
    report = bench.report(rows, liquid="ethylbenzene", reference_temperature=reference)
    monkeypatch.setattr(worksheet, "basis_name", lambda basis, reference: "Reworded")
    cited = bench.load(report.number, basis, product="ethylbenzene").load.lab
    assert (cited.basis, cited_basis(cited)) == (stored, basis)


def test_a_citation_without_a_basis_gives_none():
    assert (cited_basis(None), cited_basis(LabReference("A-000001"))) == ("", "")
