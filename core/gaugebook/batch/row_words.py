"""The words that tell a load from a total, a page header or a remark."""

import re
from functools import cache
from itertools import chain

from gaugebook.files.cells import Cell, Sheet
from gaugebook.files.load_words import cells_meaning, phrases, words_in
from gaugebook.values.vocabulary import fold


@cache
def row_word(*kinds: str) -> re.Pattern[str]:
    words = [re.escape(word) for word, kind in phrases("rows").items() if kind in kinds]
    return re.compile(rf"\b(?:{'|'.join(words)})\b")


def marks_in(sheet: Sheet) -> tuple[dict[Cell, str], set[Cell]]:
    """The texts that mean blank, ditto or void, and those that have a word such as "Total"."""
    marks: dict[Cell, str] = {}
    labels: set[Cell] = set()
    kinds = {text: kind for kind in ("blank", "ditto", "void") for text in cells_meaning(kind)}
    label = row_word("total", "statistic", "page", "period")
    void = re.compile(rf"[* ]*(?:{'|'.join(cells_meaning('void'))})(?: *[*!:,(]| [-–] )")
    for cell in set(chain.from_iterable(sheet.rows)):
        if isinstance(cell, str) and cell:
            if kind := kinds.get(folded := fold(cell).strip()):
                marks[cell] = kind
            elif void.match(folded):
                marks[cell] = "void"
            elif label.search(folded):
                labels.add(cell)
    return marks, labels


def is_a_mark(text: str) -> bool:
    """Whether a text could name a car, as "Page 2" or "Total of 8 cars" could not."""
    is_short = len(re.findall(r"[^\W\d]{2,}", text)) < 3 and not text.startswith("#")
    is_a_label = row_word("total", "statistic", "page", "period").search(fold(text)) or ":" in text
    is_a_count = re.fullmatch(r"[0-9]+ +[^\W\d]{4,}[^0-9]*|\([0-9]+ .*\)", text)
    return is_short and not is_a_label and not is_a_count and any(map(str.isdigit, text))


def is_prose(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{2}", text)) and not (
        words_in(text).understood and not words_in(text).rest
    )
