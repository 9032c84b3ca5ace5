"""Looking at what has come to the place, and what has gone from it."""

from collections import defaultdict
from collections.abc import Iterable

from gaugebook.sync.memory import Memory
from gaugebook.sync.place import SHELF_SIZE, Place, Spot, slot_of


def survey(place: Place, memory: Memory, writer: str, thorough: bool) -> int:
    """Bring the memory's list of parcels up to date. Returns the serial of the writer's next.

    Only a `thorough` survey looks at the full shelves, and tries again what it had given up on.
    """
    shelves = place.shelves()
    last = {shelf.partition("/")[0]: shelf for shelf in sorted(shelves)}
    known = dict(memory.query("SELECT shelf, is_full FROM shelves"))
    closed = set() if thorough else set(filter(known.get, shelves)) - set(last.values())
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for (shelf, name), stamp in place.parcels(shelves - closed).items():
        found[shelf][name] = stamp
    with memory.atomic():
        for shelf in sorted((shelves | known.keys()) - closed):
            _compare(memory, shelf, found[shelf])
            if (is_full := _is_full(memory, shelf, found[shelf])) != known.get(shelf):
                memory.query("REPLACE INTO shelves VALUES (?, ?)", [shelf, is_full])
        if thorough:
            memory.query("UPDATE parcels SET due = 1 WHERE fault != '' AND due = 0")
    if writer not in last:
        return 0
    number = int(last[writer].partition("/")[2])
    return number * SHELF_SIZE + max(_slots(found[last[writer]]), default=-1) + 1


def _slots(names: Iterable[str]) -> set[int]:
    return {slot for slot in map(slot_of, names) if slot is not None}


def _compare(memory: Memory, shelf: str, stamps: dict[str, str]) -> None:
    new = dict(stamps)
    sql = "SELECT id, name, stamp FROM parcels WHERE shelf = ?"
    for parcel, name, stamp in memory.query(sql, [shelf]):
        if new.get(name) == stamp:
            del new[name]
        else:
            memory.drop_parcel(parcel)
    for name in sorted(new):
        memory.add_parcel(Spot(shelf, name), new[name])


def _is_full(memory: Memory, shelf: str, stamps: dict[str, str]) -> bool:
    """A shelf with a file that is half copied must still be watched."""
    sql = "SELECT 1 FROM parcels WHERE shelf = ? AND (due > 0 OR fault != '') LIMIT 1"
    return len(stamps) >= SHELF_SIZE == len(_slots(stamps)) and not memory.query(sql, [shelf])
