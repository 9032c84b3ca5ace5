"""Finding, for each sheet that the records call for, the sheet of the file that shows it."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from gaugebook.documents.pdf import draw, in_parts, needs_system_fonts
from gaugebook.pdf_check import compare_page
from gaugebook.pdf_check.image_diff import Box
from gaugebook.pdf_check.pdfium import Place, Sheets
from gaugebook.templates.page import Page
from gaugebook.values.progress import Progress

# A close comparison is slow, and by then the answer is plain.
MOST_MISMATCHES = 20


class Wanted(NamedTuple):
    """A document that the file must hold. `name` starts a sentence."""

    name: str
    page: Page
    logo_known: bool


class Mismatch(Struct, frozen=True):
    """`found` is None for a missing sheet, and `drawn` for one that no record calls for.

    One that is not `certain` may come of this computer's fonts alone.
    """

    text: str
    found: Place | None
    drawn: Place | None
    boxes: list[Box] = []
    printed: bool = False
    certain: bool = True


class Matching:
    """After `run`, `mismatches` lists the faults, and `agreed` names the documents with none."""

    def __init__(self, file: Sheets, progress: Progress) -> None:
        self.file, self.progress = file, progress
        self.mismatches: list[Mismatch] = []
        self.agreed: set[str] = set()
        self.stopped = False
        self._free = dict.fromkeys(range(file.count))
        self._next = 0
        self._unmatched: list[tuple[Wanted, Place]] = []

    def run(self, documents: Iterable[Wanted], in_order: bool) -> None:
        """A document's own sheets keep their order. The documents do so too if `in_order`."""
        order: dict[str, list[tuple[int, str]]] = {}
        for wanted, drawn in _redrawn(documents):
            self.agreed.add(wanted.name)
            if (index := self._find(wanted, drawn)) is None:
                self._unmatched.append((wanted, drawn))
                self._next += 1
                if len(self._unmatched) == MOST_MISMATCHES:
                    self.stopped = True
                    break
                continue
            del self._free[index]
            self._next = index + 1
            run = order.setdefault("" if in_order else wanted.name, [])
            run.append((index, wanted.name))
        for run in order.values():
            self._check_order(run)
        for wanted, drawn in self._unmatched:
            self.agreed.discard(wanted.name)
            self._explain(wanted, drawn)
        for index in () if self.stopped else self._free:
            text = f"Page {index + 1} does not belong: no record in the file calls for it."
            self.mismatches.append(Mismatch(text, Place(self.file.data, index), None))

    def _report(self) -> None:
        self.progress(self.file.count - len(self._free), self.file.count)

    def _find(self, wanted: Wanted, drawn: Place) -> int | None:
        """Quick looks come before close ones."""
        with drawn.opened() as ours:

            def identical(index: int) -> bool:
                self._report()
                with self.file.sheet(index) as theirs:
                    return compare_page.identical(theirs, ours, wanted.logo_known)

            expected = [self._next] if self._next in self._free else []
            if expected and identical(self._next):
                return self._next
            twin = self._claiming("".join(ours.text().split()))
            if twin is not None and twin != self._next:
                if identical(twin):
                    return twin
                expected.insert(0, twin)
        for way in _ways(wanted, drawn) if expected else ():
            for index in expected:
                if self._difference(index, wanted, way, thorough=False) is None:
                    return index
        return None

    def _claiming(self, text: str) -> int | None:
        """A free sheet that claims this text: the next one, or else the first."""
        for index in sorted(self._free, key=lambda index: index != self._next):
            self._report()
            if "".join(self.file.text(index).split()) == text:
                return index
        return None

    def _difference(
        self, index: int, wanted: Wanted, drawn: Place, thorough: bool = True
    ) -> compare_page.Difference | None:
        self._report()
        with drawn.opened() as ours, self.file.sheet(index) as theirs:
            return compare_page.difference(theirs, ours, wanted.logo_known, thorough)

    def _check_order(self, run: list[tuple[int, str]]) -> None:
        for (before, _), (index, name) in pairwise(run):
            if index < before:
                text = f"{name}: page {index + 1} is out of order. It belongs after {before + 1}."
                self.agreed.discard(name)
                self.mismatches.append(Mismatch(text, Place(self.file.data, index), None))

    def _explain(self, wanted: Wanted, drawn: Place) -> None:
        """Set a sheet that nothing showed beside the spare one that is most like it."""
        with drawn.opened() as ours:
            words = set(ours.text().split())

        def likeness(index: int) -> float:
            self._report()
            theirs = set(self.file.text(index).split())
            return len(words & theirs) / len(words | theirs)

        index = max(self._free, key=likeness, default=None)
        if index is None:
            self.mismatches.append(Mismatch(f"{wanted.name}: a page is missing.", None, drawn))
            return
        del self._free[index]
        found = Place(self.file.data, index)
        if (difference := self._difference(index, wanted, drawn)) is None:
            text = f"{wanted.name}: page {index + 1} is out of order."
            self.mismatches.append(Mismatch(text, found, drawn))
            return
        with drawn.opened() as ours, self.file.sheet(index) as theirs:
            excused = needs_system_fonts(wanted.page) and compare_page.only_fonts_may_differ(
                theirs, ours
            )
        if excused:
            text = (
                f"{wanted.name}: page {index + 1} is set in a font that this computer would not "
                "use, so the pictures cannot agree. Compare it with a reprint by eye."
            )
        else:
            text = f"{wanted.name}: page {index + 1} does not show what was recorded"
            text += f": {difference.why}."
        self.mismatches.append(
            Mismatch(text, found, drawn, difference.boxes, difference.printed, not excused)
        )


def _redrawn(documents: Iterable[Wanted]) -> Iterator[tuple[Wanted, Place]]:
    """Each sheet of each document. Those of one sheet each are drawn several at a time."""
    waiting: deque[Wanted] = deque()

    def pages() -> Iterator[Page]:
        for wanted in documents:
            waiting.append(wanted)
            yield _bare(wanted.page)

    for part in in_parts(pages()):
        together = _places(draw(part, proof=True)) if all(page.fit for page in part) else []
        for position, page in enumerate(part):
            wanted = waiting.popleft()
            one_each = len(together) == len(part)
            for place in [together[position]] if one_each else _places(draw([page], proof=True)):
                yield wanted, place


def _ways(wanted: Wanted, drawn: Place) -> Iterator[Place]:
    """A ticket that just fills its sheet is set smaller when its neighbours need measuring."""
    yield drawn
    if wanted.page.fit:
        measured = _places(draw([_bare(wanted.page)], measured=True, proof=True))
        if len(measured) == 1 and measured[0].picture(1) != drawn.picture(1):
            yield measured[0]


def _bare(page: Page) -> Page:
    return replace(page, attachments={})


def _places(pdf: bytes) -> list[Place]:
    with Sheets(pdf) as sheets:
        return [Place(pdf, position) for position in range(sheets.count)]
