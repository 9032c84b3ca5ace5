"""Looking at what has come to the place, and what has gone from it."""

from collections import defaultdict

from gaugebook.sync.memory import Memory
from gaugebook.sync.place import SHELF, SHELF_SIZE, Place, Spot


def survey(place: Place, memory: Memory, thorough: bool) -> dict[str, int]:
    """Bring the memory's list of parcels up to date. Returns each writer's next serial.

    Only a `thorough` survey looks at the full shelves, and tries again what it had given up on.
    """
    shelves = place.shelves()
    numbered = sorted((int(m[2]), m[1], m[0]) for m in map(SHELF.fullmatch, shelves) if m)
    last = {writer: (number, shelf) for number, writer, shelf in numbered}
    full = {shelf for (shelf,) in memory.query("SELECT shelf FROM full_shelves")}
    closed = set() if thorough else (full & shelves) - {shelf for _, shelf in last.values()}
    found: dict[str, dict[Spot, str]] = defaultdict(dict)
    for spot, stamp in place.parcels(shelves - closed).items():
        found[spot.shelf][spot] = stamp
    with memory.atomic():
        for shelf in sorted((shelves | _remembered(memory)) - closed):
            _compare(memory, shelf, found[shelf], shelf in full)
        if thorough:
            memory.query("UPDATE parcels SET due = 1 WHERE fault != '' AND due = 0")
    return {
        writer: number * SHELF_SIZE + max(_slots(found[shelf]), default=-1) + 1
        for writer, (number, shelf) in last.items()
    }


def _remembered(memory: Memory) -> set[str]:
    """The shelves, found by leaps through the index. DISTINCT would read every parcel."""
    rows = memory.query(
        "WITH RECURSIVE leap (shelf) AS (SELECT min(shelf) FROM parcels UNION ALL"
        " SELECT (SELECT min(shelf) FROM parcels WHERE shelf > leap.shelf) FROM leap"
        " WHERE shelf IS NOT NULL) SELECT shelf FROM leap WHERE shelf IS NOT NULL"
    )
    return {shelf for (shelf,) in rows}


def _slots(spots: dict[Spot, str]) -> set[int]:
    return {slot for spot in spots if (slot := spot.slot) is not None}


def _compare(memory: Memory, shelf: str, found: dict[Spot, str], was_full: bool) -> None:
    new = dict(found)
    for parcel, name, stamp in memory.query(
        "SELECT id, name, stamp FROM parcels WHERE shelf = ?", [shelf]
    ):
        if new.get(Spot(shelf, name)) == stamp:
            del new[Spot(shelf, name)]
        else:
            memory.drop_parcel(parcel)
    for spot in sorted(new):
        memory.add_parcel(spot, new[spot])
    # A shelf that is full of half-copied files must still be watched.
    sql = "SELECT 1 FROM parcels WHERE shelf = ? AND (due > 0 OR fault != '') LIMIT 1"
    is_full = len(found) >= SHELF_SIZE == len(_slots(found)) and not memory.query(sql, [shelf])
    if is_full and not was_full:
        memory.query("INSERT INTO full_shelves VALUES (?)", [shelf])
    elif was_full and not is_full:
        memory.query("DELETE FROM full_shelves WHERE shelf = ?", [shelf])
