"""The standing tickets and reports whose lab work was voided or recalled after they were issued."""

from gaugebook.documents.listing import Listing, some_of
from gaugebook.ledger import search
from gaugebook.ledger.database import Database
from gaugebook.ledger.report_status import Cautions, facts_of, rests_on
from gaugebook.ledger.voids import IS_VOID
from gaugebook.records.entries import LedgerEntry
from gaugebook.records.lab_entries import RECALL, Recall

_MOST_NAMED = 30


def recalls_of(db: Database, report: LedgerEntry) -> list[LedgerEntry]:
    """The entries that recall what a report rests on, which must travel with it."""
    entries = db.sound_entries("kind = ?", [RECALL])
    return [entry for entry in entries if rests_on(facts_of(report), entry.read(Recall))]


def tickets_by_report(db: Database) -> dict[str, list[Listing]]:
    """Each cited report that can no longer be relied on, with the tickets that cite it."""
    cautions = Cautions(db)
    cited = db.query("SELECT DISTINCT cites FROM tickets WHERE cites != '' ORDER BY cites")
    found = {name: search.citing(db, name) for (name,) in cited if cautions.fault_of(name)}
    return {name: lines for name, lines in found.items() if lines}


def sentences(db: Database) -> list[str]:
    cautions, found = Cautions(db), []
    for name, lines in tickets_by_report(db).items():
        citing = some_of([line.name for line in lines], _MOST_NAMED)
        found.append(
            f"Test report {name} {cautions.fault_of(name)}. Tickets that cite it: {citing}."
        )
    if cautions.recalls:
        lines = search.listings(db, f"WHERE kind = 'pycnometer' AND NOT {IS_VOID} ORDER BY number")
        if names := [line.name for line in lines if line.recalled]:
            found.append(
                "Reports that rest on a void calibration or a withdrawn pycnometer: "
                f"{some_of(names, _MOST_NAMED)}."
            )
    return found
