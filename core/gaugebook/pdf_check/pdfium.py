"""Renders and inspects the pages of a PDF through PDFium, as a PDF viewer would show them."""

import ctypes
import io
import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from gaugebook.pdf_check.image_diff import PageBitmap, PageRect

PdfiumError: type[Exception] = pypdfium2.PdfiumError
_PDFIUM_LOCK = threading.RLock()  # PDFium allows only one thread at a time.
_WHITE = (255, 255, 255, 255)
_MAX_SIDE = 1200  # Points. A larger page is rendered cut off.


class PageImage(NamedTuple):
    """A photograph or logo on a page. `object_index` is its position among the page's objects."""

    object_index: int
    box: PageRect
    pixel_size: tuple[int, int]


class PdfPage:
    """An open page of a PDF. It is valid only inside the `with` block that opened it.

    `size` is in points. When the page is rendered, it is enlarged by `zoom` and then moved right
    and down by `shift`.
    """

    def __init__(self, page: Any) -> None:
        self._page = page
        self.size: tuple[float, float] = page.get_size()
        self.zoom = 1.0
        self.shift = (0.0, 0.0)

    def render(
        self,
        scale: float,
        size: tuple[float, float] | None = None,
        for_print: bool = False,
        hidden: Sequence[PageImage] = (),
    ) -> PageBitmap:
        """Render the page with its annotations and form fields, at `scale` pixels per point.

        `size` is the area to render, in points from the top left. The default is the whole page.
        """
        width, height = (math.ceil(min(side, _MAX_SIDE) * scale) for side in size or self.size)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        if for_print:
            flags |= raw.FPDF_PRINTING
        zoom = scale * self.zoom
        matrix = raw.FS_MATRIX(zoom, 0, 0, zoom, self.shift[0] * scale, self.shift[1] * scale)
        clip = raw.FS_RECTF(0, 0, width, height)
        hidden_objects = [raw.FPDFPage_GetObject(self._page, each.object_index) for each in hidden]
        with closing(pypdfium2.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap:
            bitmap.fill_rect(_WHITE, 0, 0, width, height)
            for item in hidden_objects:
                raw.FPDFPageObj_SetIsActive(item, False)
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, self._page, matrix, clip, flags)
            for item in hidden_objects:
                raw.FPDFPageObj_SetIsActive(item, True)
            return PageBitmap(width, height, scale, bytes(bitmap.buffer))

    def images(self) -> list[PageImage]:
        return [
            PageImage(index, self._to_box(*item.get_bounds()), item.get_px_size())
            for index, item in enumerate(self._page.get_objects(max_depth=1))
            if item.type == raw.FPDF_PAGEOBJ_IMAGE
        ]

    def annotation_boxes(self) -> list[PageRect]:
        """Return where notes, stamps, links and form fields lie, whether or not PDFium draws them.

        Viewers differ in which of these they show, and Gaugebook makes none. A form field with no
        area, such as an invisible digital signature, is left out.
        """
        boxes = []
        for index in range(raw.FPDFPage_GetAnnotCount(self._page)):
            annotation = raw.FPDFPage_GetAnnot(self._page, index)
            rect = raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(annotation, rect)
            is_field = raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_WIDGET
            raw.FPDFPage_CloseAnnot(annotation)
            if not is_field or (rect.left != rect.right and rect.top != rect.bottom):
                boxes.append(self._to_box(rect.left, rect.bottom, rect.right, rect.top))
        return boxes

    def text(self) -> str:
        """Return the page's text layer.

        It helps to find and describe a page. It proves nothing, since a page can show other words.
        """
        with closing(self._page.get_textpage()) as text:
            return str(text.get_text_range())

    def text_endpoints(self) -> list[tuple[float, float]]:
        """Return the positions of the first and last characters, or nothing if there are none."""
        with closing(self._page.get_textpage()) as text:
            char_count = text.count_chars()
            if not char_count:
                return []
            x, y = ctypes.c_double(), ctypes.c_double()
            points = []
            for index in (0, char_count - 1):
                raw.FPDFText_GetCharOrigin(text, index, x, y)
                origin = self._to_box(x.value, y.value, x.value, y.value)
                points.append((origin.left, origin.top))
            return points

    def words_in(self, box: PageRect) -> str:
        """Return the whole words that touch the box, separated by spaces."""
        with closing(self._page.get_textpage()) as text:
            words = []
            word, touches = "", False
            for index in range(text.count_chars()):
                char = chr(raw.FPDFText_GetUnicode(text, index))
                if not char.isspace():
                    word += char
                    touches = touches or self._to_box(*text.get_charbox(index)).touches(box)
                    continue
                if touches:
                    words.append(word)
                word, touches = "", False
            if touches:
                words.append(word)
            return " ".join(words)

    def font_names(self) -> set[str]:
        """Return the names of the page's fonts, without the prefix that marks a subset."""
        names = set()
        buffer = ctypes.create_string_buffer(256)
        for item in self._page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
            raw.FPDFFont_GetBaseFontName(raw.FPDFTextObj_GetFont(item), buffer, len(buffer))
            names.add(buffer.value.decode("latin-1").rpartition("+")[2])
        return names

    def _to_box(self, left: float, bottom: float, right: float, top: float) -> PageRect:
        """Convert a rectangle from PDF coordinates, in which y grows upward."""
        page_left, _, _, page_top = self._page.get_bbox()
        return PageRect(
            min(left, right) - page_left,
            page_top - max(top, bottom),
            max(left, right) - page_left,
            page_top - min(top, bottom),
        )


class PdfFile:
    """A whole PDF in memory, which is open for the length of a `with` block."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._texts: dict[int, str] = {}

    def __enter__(self) -> "PdfFile":
        with _PDFIUM_LOCK:
            self._document = pypdfium2.PdfDocument(self.data)
            self.page_count = len(self._document)
        return self

    def __exit__(self, *exc_info: object) -> None:
        with _PDFIUM_LOCK:
            self._document.close()

    @contextmanager
    def open_page(self, index: int) -> Iterator[PdfPage]:
        """Open a page. No other thread can use PDFium until it is closed."""
        with _PDFIUM_LOCK, closing(self._document[index]) as page:
            yield PdfPage(page)

    def text(self, index: int) -> str:
        """Return a page's text layer, which is read only once."""
        if index not in self._texts:
            with self.open_page(index) as page:
                self._texts[index] = page.text()
        return self._texts[index]


class PdfPageRef(NamedTuple):
    """A reference to one page of a PDF, which can be opened later."""

    pdf: bytes
    page_index: int

    @contextmanager
    def open(self) -> Iterator[PdfPage]:
        with PdfFile(self.pdf) as file, file.open_page(self.page_index) as page:
            yield page

    def render(self, scale: float, for_print: bool = False) -> PageBitmap:
        """Render the whole page at `scale` pixels per point."""
        with self.open() as page:
            return page.render(scale, for_print=for_print)


def decrypt(data: bytes) -> bytes | None:
    """Decrypt a PDF that is protected against editing. Return None if it needs a password to open.

    A PDF that is not encrypted, or cannot be read, is returned as it is.
    """
    with _PDFIUM_LOCK:
        try:
            document = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            return None if error.err_code == raw.FPDF_ERR_PASSWORD else data
        with closing(document):
            if raw.FPDF_GetSecurityHandlerRevision(document) < 0:
                return data
            decrypted = io.BytesIO()
            document.save(decrypted, flags=raw.FPDF_REMOVE_SECURITY)
            return decrypted.getvalue()
