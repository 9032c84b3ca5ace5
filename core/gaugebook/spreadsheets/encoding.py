"""From bytes to text, for every text file that Gaugebook reads."""

import codecs
import locale
import re
import unicodedata
from typing import NamedTuple

from gaugebook.values.errors import FileError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp850": "MS-DOS",
    "mac_roman": "Macintosh",
}


class Decoded(NamedTuple):
    """`guessed` names the code page, if the file did not say which it was in."""

    text: str
    guessed: str = ""


def decode(data: bytes, name: str, encoding: str = "") -> Decoded:
    """Text with plain line ends. A code page can change a name, but never a digit."""
    guessed = ""
    encoding = next((known for mark, known in _MARKS if data.startswith(mark)), encoding)
    if not encoding:
        head = data[:2000]
        if max(head[0::2].count(0), head[1::2].count(0)) > len(head) // 5:
            encoding = "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
        elif _decodes(data, "utf-8"):
            encoding = "utf-8"
        elif line := _stray_byte_line(data):
            raise FileError(f"{name} is UTF-8 with a damaged character in line {line}: retype it.")
        else:
            encoding = guessed = _code_page(data)
    if encoding.startswith("utf-8"):  # This takes less memory on the bytes than on the text.
        data = data.replace(b"\r\n", b"\n")
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise FileError(f"Encoding {quoted(encoding)} is unknown; try cp1252.") from error
    except UnicodeError as error:
        raise FileError(f"{name} is not valid {encoding} text: save it again as UTF-8.") from error
    if "\x00" in text:
        raise FileError(f"{name} is not a text file or a workbook that Gaugebook reads.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _stray_byte_line(data: bytes) -> int:
    """Where a file that is otherwise UTF-8 breaks. Any code page would garble all its accents."""
    text = data[:1_000_000].decode("utf-8", "replace")
    bad = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - bad
    return text.count("\n", 0, text.index("\ufffd")) + 1 if 0 < 4 * bad <= sound else 0


def _code_page(data: bytes) -> str:
    """Western European unless the words look wrong in it: a few names are too little to detect."""
    runs = re.findall(rb"[A-Za-z\x80-\xff]+", data[:1_000_000])
    words = dict.fromkeys(run for run in runs if not run.isascii())
    # No code page uses these bytes within a character, so a long file is tried without them.
    sample = data.translate(None, b'\t\r\n ,;"') if len(data) > 1_000_000 else data
    pages = [page for page in CODE_PAGES if _decodes(sample, page)]
    if (own := locale.getencoding()) in pages and own != "cp1252":
        return own  # Excel on this computer saves in it.
    for page, script in (("cp1252", "LATIN"), ("cp1250", "LATIN")):
        if page in pages and all(_is_word(w.decode(page, "replace"), script) for w in words):
            return page
    for page, script in (("cp1251", "CYRILLIC"), ("cp1253", "GREEK")):
        if page in pages and all(_is_word(w.decode(page, "replace"), script) for w in words):
            pages = [other for other in pages if other in ("cp1251", "cp1253")]
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=pages, threshold=1).best() if pages else None
    return best.encoding if best else "latin-1"


def _is_word(word: str, script: str) -> bool:
    """Whether a run of letters and signs could be a word of this script, or a unit."""
    word = re.sub(r"[\u00a0°º–—’‘“”«»€®™§µ¼½¾±]|(?<=m)[²³]|£$", "", word)
    if not all(unicodedata.name(char, "").startswith(script) for char in word):
        return False
    return script != "LATIN" or not re.search(r"[^\x00-\x7f]{4}|[a-z][ŽŠŸŒ]", word)
