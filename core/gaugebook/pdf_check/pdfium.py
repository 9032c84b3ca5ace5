"""A PDF's sheets as a reader shows them, through PDFium."""

import ctypes
import io
import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from gaugebook.pdf_check.image_diff import Box, Picture

Unreadable: type[Exception] = pypdfium2.PdfiumError
_ONE_THREAD_AT_A_TIME = threading.RLock()  # PDFium's own rule.
_WHITE = (255, 255, 255, 255)
_LONGEST_SIDE = 1200  # Points. A sheet that claims more is shown cut off.


def unprotected(data: bytes) -> bytes | None:
    """A PDF that is protected against editing, decrypted. None if it takes a password to open."""
    with _ONE_THREAD_AT_A_TIME:
        try:
            document = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            return None if error.err_code == raw.FPDF_ERR_PASSWORD else data
        with closing(document):
            if raw.FPDF_GetSecurityHandlerRevision(document) < 0:
                return data
            plain = io.BytesIO()
            document.save(plain, flags=raw.FPDF_REMOVE_SECURITY)
            return plain.getvalue()


class Image(NamedTuple):
    """A photograph or logo on a sheet. `place` is its position among the sheet's objects."""

    place: int
    box: Box
    pixels: tuple[int, int]


class Sheet:
    """One side of paper. It is valid only inside the `with` block that opened it."""

    def __init__(self, page: Any) -> None:
        self._page = page
        self.size: tuple[float, float] = page.get_size()
        # Its pictures are enlarged by `zoom`, and then moved right and down by `shift`.
        self.zoom, self.shift = 1.0, (0.0, 0.0)

    def picture(
        self,
        scale: float,
        size: tuple[float, float] | None = None,
        printed: bool = False,
        without: Sequence[Image] = (),
    ) -> Picture:
        """The sheet with its notes and form fields, on screen or as `printed`."""
        width, height = (math.ceil(min(side, _LONGEST_SIDE) * scale) for side in size or self.size)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER | (raw.FPDF_PRINTING if printed else 0)
        zoom = scale * self.zoom
        hidden = [raw.FPDFPage_GetObject(self._page, image.place) for image in without]
        with closing(pypdfium2.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap:
            bitmap.fill_rect(_WHITE, 0, 0, width, height)
            matrix, clip = (
                raw.FS_MATRIX(zoom, 0, 0, zoom, *(by * scale for by in self.shift)),
                raw.FS_RECTF(0, 0, width, height),
            )
            for item in hidden:
                raw.FPDFPageObj_SetIsActive(item, False)
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, self._page, matrix, clip, flags)
            for item in hidden:
                raw.FPDFPageObj_SetIsActive(item, True)
            return Picture(width, height, scale, bytes(bitmap.buffer))

    def _box(self, left: float, bottom: float, right: float, top: float) -> Box:
        x, _, _, y = self._page.get_bbox()
        return Box(
            min(left, right) - x, y - max(top, bottom), max(left, right) - x, y - min(top, bottom)
        )

    def images(self) -> list[Image]:
        return [
            Image(place, self._box(*item.get_bounds()), item.get_px_size())
            for place, item in enumerate(self._page.get_objects(max_depth=1))
            if item.type == raw.FPDF_PAGEOBJ_IMAGE
        ]

    def additions(self) -> list[Box]:
        """Where notes, stamps, links and form fields lie, whether or not PDFium draws them.

        Readers differ in what they show of these, and Gaugebook makes none. A digital signature
        that takes up no room is left out.
        """
        boxes = []
        for index in range(raw.FPDFPage_GetAnnotCount(self._page)):
            note, rect = raw.FPDFPage_GetAnnot(self._page, index), raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(note, rect)
            is_field = raw.FPDFAnnot_GetSubtype(note) == raw.FPDF_ANNOT_WIDGET
            raw.FPDFPage_CloseAnnot(note)
            if not is_field or (rect.left != rect.right and rect.top != rect.bottom):
                boxes.append(self._box(rect.left, rect.bottom, rect.right, rect.top))
        return boxes

    def text(self) -> str:
        """What the sheet says that it reads. It helps to find and describe, and proves nothing."""
        with closing(self._page.get_textpage()) as text:
            return str(text.get_text_range())

    def landmarks(self) -> list[tuple[float, float]]:
        """Where its first and last characters stand, if it has any."""
        with closing(self._page.get_textpage()) as text:
            x, y, count = ctypes.c_double(), ctypes.c_double(), text.count_chars()
            points = []
            for index in (0, count - 1) if count else ():
                raw.FPDFText_GetCharOrigin(text, index, x, y)
                points.append(self._box(x.value, y.value, x.value, y.value)[:2])
            return points

    def words_in(self, box: Box) -> str:
        """The whole words that reach into the box."""
        with closing(self._page.get_textpage()) as text:
            words, word, reached = [], "", False
            for index in range(text.count_chars()):
                char = chr(raw.FPDFText_GetUnicode(text, index))
                if not char.isspace():
                    word += char
                    reached = reached or self._box(*text.get_charbox(index)).touches(box)
                    continue
                if reached:
                    words.append(word)
                word, reached = "", False
            return " ".join([*words, word] if reached else words)

    def fonts(self) -> set[str]:
        names, buffer = set(), ctypes.create_string_buffer(256)
        for item in self._page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
            raw.FPDFFont_GetBaseFontName(raw.FPDFTextObj_GetFont(item), buffer, len(buffer))
            names.add(buffer.value.decode("latin-1").rpartition("+")[2])
        return names


class Sheets:
    """A whole PDF, open for the length of a `with` block."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._texts: dict[int, str] = {}

    def __enter__(self) -> "Sheets":
        with _ONE_THREAD_AT_A_TIME:
            self._document = pypdfium2.PdfDocument(self.data)
            self.count = len(self._document)
        return self

    def __exit__(self, *failure: object) -> None:
        with _ONE_THREAD_AT_A_TIME:
            self._document.close()

    @contextmanager
    def sheet(self, index: int) -> Iterator[Sheet]:
        with _ONE_THREAD_AT_A_TIME, closing(self._document[index]) as page:
            yield Sheet(page)

    def text(self, index: int) -> str:
        if index not in self._texts:
            with self.sheet(index) as sheet:
                self._texts[index] = sheet.text()
        return self._texts[index]


class Place(NamedTuple):
    """A sheet that can be opened later."""

    pdf: bytes
    position: int

    @contextmanager
    def opened(self) -> Iterator[Sheet]:
        with Sheets(self.pdf) as sheets, sheets.sheet(self.position) as sheet:
            yield sheet

    def picture(self, scale: float, printed: bool = False) -> Picture:
        with self.opened() as sheet:
            return sheet.picture(scale, printed=printed)
