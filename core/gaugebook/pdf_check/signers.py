"""Who signed the tickets of a PDF, and what is known here of that key."""

import unicodedata
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from gaugebook.documents.listing import some_of
from gaugebook.ledger import station, trust
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.trust import Known, Trust
from gaugebook.records.decode import read_record
from gaugebook.records.entries import TICKET, LedgerEntry, Ticket
from gaugebook.records.signing import MADE, PASSED, Signature, Signer
from gaugebook.storage.data_folder import load_settings
from gaugebook.storage.disk import make_folder
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError, GaugebookError, quoted

_KEY_OF_ANOTHER = (
    "This may be a new computer of theirs, or someone else using the name: ask them for their "
    "fingerprint."
)
_KEY_OF_OLD = (
    "This ledger holds the same record, so the key may be one that was lost or replaced, or that "
    "of a station whose file you imported."
)


class Offer(NamedTuple):
    """A key that the user may accept as this issuer's."""

    signer: Signer
    issuer: str


def accept(home: Path, offer: Offer) -> None:
    make_folder(home)
    trust.note(home, Known(*offer.signer, "accepted", now(), offer.issuer))


def _issuer_key(name: str) -> str:
    """
    >>> _issuer_key("Acme  Terminals, Inc.") == _issuer_key("ACME terminals inc")
    True
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


class Provenance:
    """Gathers the findings on a file's tickets, so that a long run names each key once."""

    def __init__(self, home: Path | None, ledger: Ledger | None = None) -> None:
        self.ledger = ledger
        self.trust = Trust(home) if home else None
        self.own = station.public_keys(home) if home else set()
        self.our_name = ""
        with suppress(FileError):
            self.our_name = _issuer_key(load_settings(home).issuer) if home else ""
        self.offers: list[Offer] = []
        self._found: dict[tuple[str, str], list[str]] = {}

    def lines(self, level: str) -> list[str]:
        """`level` is "fault", "warning" or "note"."""
        found = self._found.items()
        return [f"{some_of(names, 3)}: {text}" for (at, text), names in found if at == level]

    def add(self, name: str, ticket: Ticket, held: bool) -> None:
        """`held` means that the ledger has the same record."""
        if (entry := ticket.entry) is None or not entry.intact:
            return
        issuer = ticket.record.letterhead.name
        made = [each for each in ticket.signatures if each.role != PASSED]
        findings = [line for each in made for line in self._on(each, entry, issuer, held)]
        if not made:
            findings.append(("note", "not signed, so the file does not show who made it."))
            if not held and self._has_keys(issuer, entry):
                text = (
                    f"{_named(issuer, entry)} has a key that is known here, and did not sign this. "
                    "Gaugebook 1.0 signed nothing: ask the issuer for a new PDF of it."
                )
                findings.append(("warning", text))
        for finding in findings:
            self._found.setdefault(finding, []).append(name)

    def _accepted_for(self, issuer: str) -> set[bytes]:
        known, name = self.trust.known if self.trust else [], _issuer_key(issuer)
        return {k.key for k in known if k.issuer and _issuer_key(k.issuer) == name}

    @cached_property
    def _site_names(self) -> dict[str, str]:
        """By prefix, the name that this station and each of its site last issued under."""
        if not (self.ledger and self.trust):
            return {}
        prefixes = {k.prefix for k in self.trust.known if k.state != "accepted"}
        if self.own:
            prefixes.add(self.ledger.station().prefix)
        sql = "SELECT number FROM tickets WHERE prefix = ? ORDER BY serial DESC LIMIT 1"
        names = {}
        for prefix in prefixes:
            with suppress(GaugebookError):  # The check has its own line for a damaged ledger.
                for (number,) in self.ledger.query(sql, [prefix]):
                    for entry in self.ledger.entries("kind = ? AND key = ?", [TICKET, number]):
                        names[prefix] = _issuer_key(read_record(entry)[0].letterhead.name)
        return names

    def _has_keys(self, issuer: str, entry: LedgerEntry) -> bool:
        """A ticket that names no issuer has only its prefix to say whose it is."""
        if not (name := _issuer_key(issuer)):
            return _prefix_of(entry) in self._site_names
        ours = bool(self.own) and name == self.our_name
        return ours or bool(self._accepted_for(issuer)) or name in self._site_names.values()

    def _on(
        self, signature: Signature, entry: LedgerEntry, issuer: str, held: bool
    ) -> list[tuple[str, str]]:
        if not signature.holds_for(entry.hash):
            return [("fault", "the signature is false.")]
        signer = signature.signer
        verb = "signed" if signature.role == MADE else "signed, some time after issue,"
        said = f"{verb} by station {signer}."
        if self.trust and (lost := self.trust.distrust_of(signer.key)):
            return [_on_distrusted(said, lost, entry)]
        if signer.key in self.own:
            return [("note", f"{said} That is this station's own key.")]
        if self.trust and self.trust.trusts(signer):
            return [("note", f"{said} That key is trusted here.")]
        if signer.key in self._accepted_for(issuer):
            return [("note", f"{said} That key is known here as that of {quoted(issuer)}.")]
        if _issuer_key(issuer) and Offer(signer, issuer) not in self.offers:
            self.offers.append(Offer(signer, issuer))
        found = [("note", f"{said} That key is not known here for this issuer.")]
        if self._has_keys(issuer, entry):
            why = _KEY_OF_OLD if held else _KEY_OF_ANOTHER
            text = f"{_named(issuer, entry)} is known here by another key. {why}"
            found.append(("warning", text))
        return found


def _prefix_of(entry: LedgerEntry) -> str:
    return entry.key.rpartition("-")[0]


def _named(issuer: str, entry: LedgerEntry) -> str:
    return quoted(issuer) if _issuer_key(issuer) else f"Station {quoted(_prefix_of(entry))}"


def _on_distrusted(said: str, lost: Known, entry: LedgerEntry) -> tuple[str, str]:
    start = f"from {lost.since} on" if lost.since else f"since {lost.at[:10]}"
    said = f"{said} That key is distrusted here {start}"
    if lost.spares(entry.hash):
        return "note", f"{said}, and this record is from before."
    if trust.is_earlier(entry.key, lost.since):
        return "warning", f"{said}. This number is earlier, but whoever has the key can use any."
    return "fault", f"{said}."
