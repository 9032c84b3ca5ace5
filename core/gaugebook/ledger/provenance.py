"""Who signed the tickets of a PDF, and what is known here of that key."""

import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gaugebook.documents.listing import some_of
from gaugebook.files.disk import make_folder
from gaugebook.files.home import load_settings
from gaugebook.ledger import keys, trust
from gaugebook.ledger.trust import Known, Trust
from gaugebook.records.entries import Entry, Ticket
from gaugebook.records.signing import MADE, PASSED, Signature, Signer
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError, quoted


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

    def __init__(self, home: Path | None) -> None:
        self.trust = Trust(home) if home else None
        self.own = keys.public_keys(home) if home else set()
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
        findings = [line for each in made for line in self._on(each, entry, issuer)]
        if not made:
            findings.append(("note", "not signed, so the file does not show who made it."))
            if not held and self._has_keys(issuer):
                text = (
                    f"{quoted(issuer)} has a key that is known here, and did not sign this. "
                    "Gaugebook 1.0 signed nothing: ask the issuer for a new PDF of it."
                )
                findings.append(("warning", text))
        for finding in findings:
            self._found.setdefault(finding, []).append(name)

    def _accepted_for(self, issuer: str) -> set[bytes]:
        known, name = self.trust.known if self.trust else [], _issuer_key(issuer)
        return {k.key for k in known if k.issuer and _issuer_key(k.issuer) == name}

    def _has_keys(self, issuer: str) -> bool:
        ours = bool(self.own and self.our_name) and _issuer_key(issuer) == self.our_name
        return ours or bool(self._accepted_for(issuer))

    def _on(self, signature: Signature, entry: Entry, issuer: str) -> list[tuple[str, str]]:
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
        if self._has_keys(issuer):
            text = (
                f"{quoted(issuer)} is known here by another key. This may be a new computer of "
                "theirs, or someone else using the name: ask them for their fingerprint."
            )
            found.append(("warning", text))
        return found


def _on_distrusted(said: str, lost: Known, entry: Entry) -> tuple[str, str]:
    start = f"from {lost.since} on" if lost.since else f"since {lost.at[:10]}"
    said = f"{said} That key is distrusted here {start}"
    if lost.spares(entry.hash):
        return "note", f"{said}, and this record is from before."
    if trust.is_earlier(entry.key, lost.since):
        return "warning", f"{said}. This number is earlier, but whoever has the key can use any."
    return "fault", f"{said}."
