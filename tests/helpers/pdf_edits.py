"""Doing to a PDF what people and their programs do."""

import io
import struct
import zlib

import pypdfium2
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject


def a_logo(colour=(20, 70, 150), width=60, height=30):
    row = b"\0" + bytes(colour) * (width // 2) + b"\xff\xff\xff" * (width - width // 2)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(row * height),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def reader(data):
    return PdfReader(io.BytesIO(data))


def saved(writer):
    out = io.BytesIO()
    writer.write(out)
    return out.getvalue()


def edited(data, change=None):
    writer = PdfWriter(clone_from=reader(data))
    if change:
        change(writer)
    return saved(writer)


def files_in(data):
    return {item.name: item.content for item in reader(data).attachment_list}


def assembled(pages, files):
    """A PDF of these pages, each a PDF and a position in it, with these files attached."""
    writer = PdfWriter()
    for data, position in pages:
        writer.add_page(reader(data).pages[position])
    for name, content in files.items():
        writer.add_attachment(name, content)
    return saved(writer)


def with_pages_of(look, data):
    """The pages of one PDF over the records of another."""
    return assembled([(look, i) for i in range(len(reader(look).pages))], files_in(data))


def stream(content):
    made = DecodedStreamObject()
    made.set_data(content)
    return made


def names(**entries):
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})


def paint(writer, operators, position=0):
    page = writer.pages[position]
    page.replace_contents(stream(b"q\n" + page.get_contents().get_data() + b"\nQ\n" + operators))


def where(data, words, position=0):
    """Left, bottom, right and top of the first place where the page has these words."""
    text = pypdfium2.PdfDocument(data)[position].get_textpage()
    text.count_rects(*text.search(words).get_next())
    return text.get_rect(0)


def white_box(left, bottom, right, top):
    return b"1 g %f %f %f %f re f" % (left, bottom, right - left, top - bottom)


def pictures(data):
    return [bytes(page.render(2).buffer) for page in pypdfium2.PdfDocument(data)]
