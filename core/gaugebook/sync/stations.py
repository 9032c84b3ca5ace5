"""Whose records get in.

The stations that are known here, and trusting or distrusting them.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from gaugebook.documents.listing import some_of
from gaugebook.ledger import station
from gaugebook.ledger import trust as trust_file
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.sign_pending import own_signer
from gaugebook.ledger.trust import Known, Mention, Trust, sound_before
from gaugebook.records.entries import TICKET, VOID
from gaugebook.records.hashing import sha256
from gaugebook.records.signing import Signer
from gaugebook.sync.state import MEMORY_FILE, SyncState
from gaugebook.values.dates import now
from gaugebook.values.errors import input_error, quoted


class TrustFilter:
    def __init__(self, home: Path) -> None:
        self.trust, self.own = Trust(home), station.public_keys(home)

    def admits(self, signer: Signer, entry_hash: str) -> bool:
        if lost := self.trust.distrust_of(signer.key):
            return lost.spares(entry_hash)
        return signer.key in self.own or self.trust.trusts(signer)

    @property
    def state(self) -> str:
        """It changes whenever an answer might."""
        known = [(k.prefix, k.key, k.state, k.at, k.since, len(k.sound)) for k in self.trust.known]
        return sha256(repr((known, sorted(self.own))).encode())


OWN = "this station"
_ORDER = (OWN, "waiting", "trusted", "accepted", "distrusted")
_LOOKALIKES = str.maketrans("OIL", "011", "- ")
_SHORTEST = 8
_ITS_RECORDS = (
    "SELECT e.chain, e.seq, e.hash, e.at, e.kind, e.key FROM signatures s JOIN entries e"
    " ON (e.chain, e.seq, e.hash) = (s.chain, s.seq, s.hash) WHERE s.key = ? ORDER BY e.id"
)


class Station(NamedTuple):
    """`name` is what it calls its computer, or a counterparty's name. `waiting` counts records."""

    signer: Signer
    state: str
    name: str = ""
    waiting: int = 0
    since: str = ""

    @property
    def standing(self) -> str:
        return f"{self.state} from {self.since}" if self.since else self.state


def met(memory: SyncState, gate: TrustFilter) -> list[Station]:
    """The other stations that the meeting place has told of."""
    sql = (
        "SELECT * FROM senders s WHERE EXISTS"
        " (SELECT 1 FROM parcels p WHERE p.key = s.key AND p.prefix = s.prefix)"
    )
    names = {Signer(*who): quoted(name, 40)[1:-1] for *who, name in memory.query(sql)}
    sql = "SELECT prefix, key, count(DISTINCT hash) FROM waiting GROUP BY prefix, key"
    counts = {Signer(*who): count for *who, count in memory.query(sql)}
    trusted = {known.key for known in gate.trust.known if known.state == "trusted"}
    found = []
    for signer in sorted(names | counts):
        lost = gate.trust.distrust_of(signer.key)
        state = "distrusted" if lost else "trusted" if gate.trust.trusts(signer) else "waiting"
        # A trusted station's earlier prefix, with nothing under it, is no one to ask about.
        idle = state == "waiting" and signer.key in trusted and signer not in counts
        if signer.key not in gate.own and not idle:
            facts = (names.get(signer, ""), counts.get(signer, 0), lost.since if lost else "")
            found.append(Station(signer, state, *facts))
    return found


def listed(ledger: Ledger) -> list[Station]:
    """This station first, and then those that wait."""
    own, gate = own_signer(ledger), TrustFilter(ledger.home)
    found = {k.signer: Station(k.signer, k.state, k.issuer, 0, k.since) for k in gate.trust.known}
    if (ledger.home / MEMORY_FILE).is_file():
        with SyncState(ledger.home) as memory:
            found |= {each.signer: each for each in met(memory, gate)}
    if own:
        found[own] = Station(own, OWN)
    return sorted(found.values(), key=lambda each: (_ORDER.index(each.state), each.signer))


def find(ledger: Ledger, prefix: str, fingerprint: str = "") -> Signer:
    """The one other station that fits. A prefix with two keys is never guessed at."""
    prefix, wanted = prefix.strip().upper(), fingerprint.upper().translate(_LOOKALIKES)
    named = [each for each in listed(ledger) if each.signer.prefix == prefix]
    found = [each for each in named if each.state != OWN]
    if not found:
        why = "is this station" if named else "is not known here. Sync there, and then here"
        raise input_error("prefix", f"Station {quoted(prefix)} {why}.")
    choices = " or ".join(f"{each.signer.fingerprint} ({each.standing})" for each in found)
    if fingerprint and len(wanted) < _SHORTEST:
        text = (
            f"Fingerprint {quoted(fingerprint)} is too short: give {_SHORTEST} characters or more."
        )
        raise input_error("fingerprint", text)
    found = [each for each in found if each.signer.fingerprint.replace("-", "").startswith(wanted)]
    if not found:
        text = f"Fingerprint {quoted(fingerprint)} is not that of {prefix}, which has {choices}."
        raise input_error("fingerprint", text)
    if len(found) > 1:
        text = f"Station {prefix} has {len(found)} keys. Name one with --fingerprint: {choices}."
        raise input_error("fingerprint", text)
    return found[0].signer


def rivals(ledger: Ledger, signers: Sequence[Signer]) -> list[Signer]:
    """Those whose prefix is also that of another key."""
    known = [each.signer for each in listed(ledger) if each.state != "accepted"]
    return [s for s in signers if any(k.prefix == s.prefix and k.key != s.key for k in known)]


def prefix_warnings(ledger: Ledger, signers: Sequence[Signer]) -> list[str]:
    """One for each prefix of theirs that has another key too."""
    own = ledger.station().prefix
    return [
        f"Warning: another key has this station's prefix, {prefix}. Trust it if it is a key that "
        "this station lost. If it is another computer's, first give one of the two a new prefix."
        if prefix == own
        else f"Warning: another key is known here under the prefix {prefix}."
        for prefix in dict.fromkeys(signer.prefix for signer in rivals(ledger, signers))
    ]


def trust(ledger: Ledger, signers: Sequence[Signer]) -> list[Signer]:
    """Returns them, with any other prefix of their keys that is no one else's."""
    keys = {signer.key for signer in signers}
    same = [e.signer for e in listed(ledger) if e.signer.key in keys and e.signer not in signers]
    contested = rivals(ledger, same)
    trusted = [*signers, *(signer for signer in same if signer not in contested)]
    trust_file.note(ledger.home, *(Known(*signer, "trusted", now()) for signer in trusted))
    return trusted


def distrust(ledger: Ledger, signer: Signer, since: str = "") -> str:
    """From ticket `since` on, or else from what is held here. Returns what to tell the user."""
    since = since.strip().upper()
    held = ledger.query(_ITS_RECORDS, [signer.key])
    records = [Mention._make([*link, key if kind == TICKET else ""]) for *link, kind, key in held]
    if since and (ledger.home / MEMORY_FILE).is_file():
        with SyncState(ledger.home) as memory:
            sql = "SELECT chain, seq, hash, at, number FROM waiting WHERE key = ?"
            records += map(Mention._make, memory.query(sql, [signer.key]))
    sound = sound_before(records, since, signer.prefix)
    if not since and (earlier := TrustFilter(ledger.home).trust.distrust_of(signer.key)):
        since, sound = earlier.since, earlier.sound
    trust_file.note(ledger.home, known := Known(*signer, "distrusted", now(), "", since, sound))
    start = f"from {since} on" if since else "from now on"
    lines = [f"Station {signer} is distrusted {start}. Do the same on the other stations."]
    if coming := len({r.hash for r in records[len(held) :] if known.spares(r.hash)}):
        lines.append(f"Its earlier records that were waiting, and will now be taken: {coming:,}.")
    late = [(kind, key) for _, _, digest, _, kind, key in held if not known.spares(digest)]
    for title, names in {
        "Later tickets, which are flagged, and counted until you void them": [
            key for kind, key in late if kind == TICKET
        ],
        "Tickets that it voided later, which stay void": [
            key for kind, key in late if kind == VOID
        ],
        "Other later records, which you should check": [
            f"{kind} {quoted(key)}" for kind, key in late if kind not in (TICKET, VOID)
        ],
    }.items():
        if names:
            lines.append(f"{title}: {some_of(names)}.")
    return "\n".join(lines)
