"""The table of changes on a corrected lab report does not depend on the wording of labels."""

from msgspec.structs import replace

from gaugebook.records.details import FIELDS
from gaugebook.records.lab_changes import with_changes_table


def test_facts_are_matched_by_key_whatever_their_labels(bench, monkeypatch):
    bench.calibrate()
    report = bench.report(customer="Acme")
    # A report with no date tested counts as tested on the day that it was issued.
    old = replace(report, details=replace(report.details, tested=""))
    details = replace(report.details, tested=report.issued_at[:10], customer="Apex", sample="S2")
    for name in ("tested", "customer", "sample"):
        monkeypatch.setitem(FIELDS, name, FIELDS[name]._replace(label="Reworded"))
    changes = with_changes_table(old, replace(report, details=details)).statement.tables[0]
    assert changes.rows == (("Reworded", "Acme", "Apex"), ("Reworded", "S", "S2"))
