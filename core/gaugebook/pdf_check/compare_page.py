"""Whether one sheet shows what another does."""

import math
from typing import NamedTuple

from gaugebook.pdf_check.image_diff import Box, differences, same_image
from gaugebook.pdf_check.pdfium import Image, Sheet
from gaugebook.values.errors import quoted

# Pixels to the point. Pictures that are equal byte for byte at the first need no closer look.
_GLANCE, _CLOSE = 1.5, 5
_SLIP = 1.5  # Points by which the paper's size, or the page's place on it, may be off.


class Difference(NamedTuple):
    """`printed` means that it shows only on paper."""

    why: str
    boxes: list[Box]
    printed: bool = False


def _is_bare(found: Sheet, drawn: Sheet) -> bool:
    return _same_size(found, drawn) and not found.additions()


def _same_size(found: Sheet, drawn: Sheet) -> bool:
    return all(abs(a - b) <= _SLIP for a, b in zip(found.size, drawn.size, strict=True))


def _logos(found: Sheet, drawn: Sheet) -> tuple[list[Image], list[Image]]:
    """The images of each sheet that stand in the same place on the other."""
    ours, theirs = drawn.images(), found.images() if drawn.images() else []
    pairs = [
        (a, b)
        for a, b in zip(theirs, ours, strict=False)
        if all(abs(x - y) <= _SLIP for x, y in zip(a.box, b.box, strict=True))
    ]
    return [a for a, _ in pairs], [b for _, b in pairs]


def identical(found: Sheet, drawn: Sheet, logo_known: bool) -> bool:
    """A quick test that most true sheets pass, and no altered one."""
    if not _is_bare(found, drawn):
        return False
    theirs, ours = ([], []) if logo_known else _logos(found, drawn)
    wanted = drawn.picture(_GLANCE, without=ours)
    return all(
        found.picture(_GLANCE, drawn.size, printed, theirs) == wanted for printed in (False, True)
    )


def difference(found: Sheet, drawn: Sheet, logo_known: bool, thorough: bool) -> Difference | None:
    """A program that rounds the paper's size may move or shrink the whole page a little."""
    if not _same_size(found, drawn):
        return Difference("it was cropped, turned or resized", [Box(0, 0, *found.size).grown(-6)])
    first = _difference_in_place(found, drawn, logo_known, thorough)
    if first and _line_up(found, drawn):
        second = _difference_in_place(found, drawn, logo_known, thorough)
        return second and min(first, second, key=lambda each: len(each.boxes))
    return first


def _line_up(found: Sheet, drawn: Sheet) -> bool:
    """Lay one sheet's text over the other's, if it is a little way off. Says whether it was."""
    theirs, ours = found.landmarks(), drawn.landmarks()
    if not theirs or not ours or not 0.5 / _CLOSE < max(map(math.dist, theirs, ours)) <= _SLIP:
        return False
    found.zoom = math.dist(*ours) / math.dist(*theirs)
    found.shift = (ours[0][0] - found.zoom * theirs[0][0], ours[0][1] - found.zoom * theirs[0][1])
    return True


def _difference_in_place(
    found: Sheet, drawn: Sheet, logo_known: bool, thorough: bool
) -> Difference | None:
    """Logos are judged apart, since saving may compress them. All else in their place counts."""
    theirs, ours = _logos(found, drawn)
    wanted, added = drawn.picture(_CLOSE, without=ours), found.additions()
    print_differs = found.picture(_GLANCE) != found.picture(_GLANCE, printed=True)
    for printed in (False, True) if print_differs else (False,):
        boxes = differences(found.picture(_CLOSE, drawn.size, printed, theirs), wanted, thorough)
        if boxes:
            why = _ADDED if added else _described(found, drawn, boxes)
            return Difference(f"in print, {why}" if printed else why, boxes + added, printed)
    if added:
        return Difference(_ADDED, added)
    for image in ours if logo_known else ():
        corner = (image.box.right, image.box.bottom)
        true_logo = drawn.picture(_CLOSE, corner)
        for printed in (False, True):
            if not same_image(found.picture(_CLOSE, corner, printed), true_logo, image.box):
                return Difference("the logo differs", [image.box], printed)
    return None


_ADDED = "a note, stamp or form field was added"


def _described(found: Sheet, drawn: Sheet, boxes: list[Box]) -> str:
    first = min(boxes, key=lambda box: (box.top, box.left))
    places = "one place" if len(boxes) == 1 else f"{len(boxes):,} places"
    if words := drawn.words_in(first):
        return f"it differs in {places}, starting where it should read {quoted(words)}"
    return f"it differs in {places}"


def only_fonts_may_differ(found: Sheet, drawn: Sheet) -> bool:
    """Whether the sheet was set in other fonts, and claims the same figures and Latin text."""
    latin = [[char for char in sheet.text() if "!" <= char <= "~"] for sheet in (found, drawn)]
    return _is_bare(found, drawn) and found.fonts() != drawn.fonts() and latin[0] == latin[1]
