"""Times one ticket to PDF as a whole process, and then 1,000 tickets in a row."""

import time
from pathlib import Path

import psutil

from benchmarks.batch import write_formulas
from benchmarks.ledger import fill_ledger
from benchmarks.timing import (
    GAUGEBOOK,
    BenchmarkRows,
    Command,
    libreoffice_command,
    measure_alternately,
)
from gaugebook.ledger.ledger import Ledger
from gaugebook.reports.ticket_pdfs import write_pdfs

_LOAD = "tank-car --product p-xylene --volume 9280 --temperature 88.7 --density 0.8646 --pdf"


def run(folder: Path) -> BenchmarkRows:
    write_formulas(folder / "one.xlsx", 1)
    commands: tuple[Command, Command] = (
        [GAUGEBOOK, *_LOAD.split(), folder / "t.pdf"],
        libreoffice_command(folder, "pdf", folder / "one.xlsx"),
    )
    ours, theirs = measure_alternately([(command, folder / "none") for command in commands], 11)
    ratio = theirs.seconds / ours.seconds
    measured = f"{ours.seconds:.3f} s against {theirs.seconds:.2f} s: {ratio:.1f} × faster"
    yield "One ticket to PDF, against Calc", measured, "5 × at least", ratio >= 5

    numbers, memory = fill_ledger(folder, 1000), {}

    def record_memory(done: int, total: int) -> None:
        if done in (200, 1000):
            memory[done] = psutil.Process().memory_info().rss / 2**20

    with Ledger(folder) as ledger:
        for separate_files, title in ((True, "a file each"), (False, "one file")):
            start = time.perf_counter()
            write_pdfs(
                ledger,
                numbers,
                folder / f"out{separate_files}",
                separate_files,
                progress=record_memory,
            )
            ms_per_ticket = time.perf_counter() - start  # Seconds for 1,000 are ms for one.
            yield (
                f"1,000 tickets to PDF, {title}",
                f"{ms_per_ticket:.1f} ms each",
                "20 ms at most",
                ms_per_ticket <= 20,
            )
            growth = memory[1000] - memory[200]
            yield (
                f"Memory from the 200th to the last, {title}",
                f"{growth:+.0f} MiB",
                "level",
                growth < 20,
            )
