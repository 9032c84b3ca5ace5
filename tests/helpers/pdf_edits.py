"""Helpers that inspect PDFs, and alter them as people and their programs do."""

import io
import struct
import zlib

import pypdfium2
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject


def make_logo(color=(20, 70, 150), width=60, height=30):
    """Return a PNG whose left half has this color, and whose right half is white."""
    row = b"\0" + bytes(color) * (width // 2) + b"\xff\xff\xff" * (width - width // 2)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(row * height),
        b"IEND",
    ]
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def read_pdf(data):
    return PdfReader(io.BytesIO(data))


def to_bytes(writer):
    out = io.BytesIO()
    writer.write(out)
    return out.getvalue()


def edit_pdf(data, change=None):
    """Return the PDF as pypdf saves it, after calling `change` on the writer."""
    writer = PdfWriter(clone_from=read_pdf(data))
    if change:
        change(writer)
    return to_bytes(writer)


def read_attachments(data):
    return {item.name: item.content for item in read_pdf(data).attachment_list}


def assemble_pdf(pages, files):
    """Return a PDF of these pages, each a PDF and an index in it, with these files attached."""
    writer = PdfWriter()
    for data, page_index in pages:
        writer.add_page(read_pdf(data).pages[page_index])
    for name, content in files.items():
        writer.add_attachment(name, content)
    return to_bytes(writer)


def combine_pages_and_records(pages_pdf, records_pdf):
    """Return a PDF with the pages of one PDF and the attachments of another."""
    pages = [(pages_pdf, i) for i in range(len(read_pdf(pages_pdf).pages))]
    return assemble_pdf(pages, read_attachments(records_pdf))


def pdf_stream(content):
    result = DecodedStreamObject()
    result.set_data(content)
    return result


def pdf_dictionary(**entries):
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})


def paint(writer, operators, page_index=0):
    """Draw over a page with these PDF operators."""
    page = writer.pages[page_index]
    page.replace_contents(
        pdf_stream(b"q\n" + page.get_contents().get_data() + b"\nQ\n" + operators)
    )


def locate_text(data, words, page_index=0):
    """Return the left, bottom, right and top of the first place where the page has these words."""
    text = pypdfium2.PdfDocument(data)[page_index].get_textpage()
    text.count_rects(*text.search(words).get_next())
    return text.get_rect(0)


def white_box(left, bottom, right, top):
    """Return the PDF operators that draw a white rectangle."""
    return b"1 g %f %f %f %f re f" % (left, bottom, right - left, top - bottom)


def render_pages(data):
    return [bytes(page.render(2).buffer) for page in pypdfium2.PdfDocument(data)]
