"""One ticket to PDF as a whole process, and a thousand in a row."""

import time
from pathlib import Path

import psutil

from benchmarks.batch import write_formulas
from benchmarks.ledger import fill
from benchmarks.timing import GAUGEBOOK, Command, Findings, calc, side_by_side
from gaugebook.ledger.ledger import Ledger
from gaugebook.reports.ticket_pdfs import write_pdfs

_LOAD = "tank-car --product p-xylene --volume 9280 --temperature 88.7 --density 0.8646 --pdf"


def run(place: Path) -> Findings:
    write_formulas(place / "one.xlsx", 1)
    commands: tuple[Command, Command] = (
        [GAUGEBOOK, *_LOAD.split(), place / "t.pdf"],
        calc(place, "pdf", place / "one.xlsx"),
    )
    ours, theirs = side_by_side([(command, place / "none") for command in commands], 11)
    ratio = theirs.seconds / ours.seconds
    measured = f"{ours.seconds:.3f} s against {theirs.seconds:.2f} s: {ratio:.1f} × faster"
    yield "One ticket to PDF, against Calc", measured, "5 × at least", ratio >= 5

    numbers, memory = fill(place, 1000), {}

    def note(done: int, total: int) -> None:
        if done in (200, 1000):
            memory[done] = psutil.Process().memory_info().rss / 2**20

    with Ledger(place) as ledger:
        for each, title in ((True, "a file each"), (False, "one file")):
            began = time.perf_counter()
            write_pdfs(ledger, numbers, place / f"out{each}", each, progress=note)
            per_ticket = time.perf_counter() - began
            yield (
                f"1,000 tickets to PDF, {title}",
                f"{per_ticket:.1f} ms each",
                "20 ms at most",
                per_ticket <= 20,
            )
            growth = memory[1000] - memory[200]
            yield (
                f"Memory from the 200th to the last, {title}",
                f"{growth:+.0f} MiB",
                "level",
                growth < 20,
            )
