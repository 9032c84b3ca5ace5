"""The keys that the user has decided about. No file that comes from elsewhere can change this."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct

from gaugebook.ledger.database import Database, sole_writer
from gaugebook.ledger.schema import NUMBER, utc
from gaugebook.ledger.station import TRUST_FILE
from gaugebook.records.signing import PASSED, Signer
from gaugebook.storage.disk import read_json, write_json
from gaugebook.values.errors import FileError, input_error, quoted

State = Literal["trusted", "accepted", "distrusted"]
_HASH_LENGTH = 24


class Known(Struct, frozen=True, omit_defaults=True):
    """A "trusted" key is of this site. An "accepted" one is a counterparty's, for its `issuer`.

    A "distrusted" one counts only for the `sound` records, which came before ticket `since`.
    """

    prefix: str
    key: bytes
    state: State
    at: str
    issuer: str = ""
    since: str = ""
    sound: frozenset[str] = frozenset()

    @property
    def signer(self) -> Signer:
        return Signer(self.prefix, self.key)

    def spares(self, entry_hash: str) -> bool:
        return entry_hash[:_HASH_LENGTH] in self.sound


class Trust:
    """A damaged file is refused, since it may be all that tells of a stolen key."""

    def __init__(self, home: Path) -> None:
        self.home = home
        try:
            self.known = read_json(home / TRUST_FILE, list[Known]) or []
        except msgspec.DecodeError as error:
            raise FileError(
                f"The list of trusted keys in {home / TRUST_FILE} is damaged. Delete that file, "
                "and then trust and distrust the stations again."
            ) from error
        self._trusted = {each.signer for each in self.known if each.state == "trusted"}
        self._distrusted = {each.key: each for each in self.known if each.state == "distrusted"}

    def trusts(self, signer: Signer) -> bool:
        return signer in self._trusted

    def distrust_of(self, key: bytes) -> Known | None:
        return self._distrusted.get(key)

    def disowns(self, key: bytes, entry_hash: str) -> bool:
        """Whether the key signed this record when it could no longer be trusted."""
        known = self._distrusted.get(key)
        return known is not None and not known.spares(entry_hash)

    @property
    def distrusts_any(self) -> bool:
        return bool(self._distrusted)

    def disowner(self, db: Database, number: str, entry_hash: str) -> Signer | None:
        """The distrusted station that signed this ticket too late, if one did."""
        rows = db.query(
            "SELECT s.station, s.key FROM entries e JOIN signatures s USING (chain, seq, hash)"
            " WHERE e.kind = 'ticket' AND e.key = ? AND e.hash = ? AND s.role != ?",
            [number, entry_hash, PASSED],
        )
        return next((Signer(*row) for row in rows if self.disowns(row[1], entry_hash)), None)


def note(home: Path, *decided: Known) -> None:
    """Distrust is of a key under any prefix. Trust lifts it, and accepting does not."""
    with sole_writer(home):
        known = Trust(home).known
        for new in decided:
            known = [*(old for old in known if not _is_replaced(old, new)), new]
        write_json(home / TRUST_FILE, known)


def _is_replaced(old: Known, new: Known) -> bool:
    if old.key != new.key:
        return False
    if new.state == "accepted":
        return (old.state, old.issuer) == (new.state, new.issuer)
    if new.state == "trusted":
        return old.state == "distrusted" or (old.state, old.prefix) == (new.state, new.prefix)
    return old.state != "accepted"  # The issuer stays known, so that its next key is doubted.


class Mention(NamedTuple):
    """Where a record stands among those of its key. `number` is empty unless it is a ticket."""

    chain: str
    seq: int
    hash: str
    at: str
    number: str


def is_earlier(number: str, than: str) -> bool:
    """
    >>> is_earlier("A-000009", "A-000010"), is_earlier("B-000009", "A-000010")
    (True, False)
    """
    one, other = NUMBER.fullmatch(number), NUMBER.fullmatch(than)
    return bool(one and other and one[1] == other[1] and int(one[2]) < int(other[2]))


def sound_before(records: Iterable[Mention], number: str, prefix: str) -> frozenset[str]:
    """Of a key's records, those before a ticket. They are listed, as a thief can date any."""
    records = list(records)
    series = number.rpartition("-")[0]
    used = {prefix, *(r.number.rpartition("-")[0] for r in records if r.number)}
    if number and not (NUMBER.fullmatch(number) and series in used):
        text = f"From ticket {quoted(number)} must be a number of that station, as {prefix}-000123."
        raise input_error("since", text)
    theirs = [r for r in records if number and r.number.rpartition("-")[0] == series]
    if late := [r for r in theirs if not is_earlier(r.number, number)]:
        first = min(late, key=lambda r: (len(r.number), r.number, utc(r.at)))
        records = [r for r in set(records) - set(late) if _came_before(r, first)]
    return frozenset(r.hash[:_HASH_LENGTH] for r in records)


def _came_before(record: Mention, first: Mention) -> bool:
    return record.seq < first.seq if record.chain == first.chain else utc(record.at) < utc(first.at)
