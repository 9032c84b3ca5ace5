"""Prints a ticket through the real dialog to a CUPS PDF queue, and measures what comes out.

It starts a print server of its own, on a private socket. Run it as root, with Debian's cups,
printer-driver-cups-pdf and poppler-utils.
"""

import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from pypdf import PdfReader
from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QWidget

import gaugebook
from check_installs import output, wait_for
from gaugebook.records.record import Paper
from gaugebook_gui.common.printing import print_pdf

PAPERS: dict[Paper, tuple[int, int]] = {"letter": (612, 792), "a4": (595, 842)}
DRIVER = "/usr/share/ppd/cups-pdf/CUPS-PDF_opt.ppd"
DOTS_PER_MM = 5


def start_server(folder: Path) -> "subprocess.Popen[bytes]":
    """Start a CUPS server that keeps its files and its socket in `folder`."""
    folder.chmod(0o755)
    os.environ["CUPS_SERVER"] = socket = str(folder / "socket")
    rules = "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>"
    (folder / "cupsd.conf").write_text(f"Listen {socket}\nBrowsing No\n{rules}\n")
    folders = [f"{key} {folder}/{key}" for key in ("RequestRoot", "CacheDir", "StateDir")]
    logs = [f"{key} {folder}/log" for key in ("AccessLog", "ErrorLog", "PageLog")]
    (folder / "files.conf").write_text(
        "\n".join([f"ServerRoot {folder}", *folders, *logs, f"Printcap {folder}/printcap"])
    )
    server = subprocess.Popen(
        ["cupsd", "-f", "-c", folder / "cupsd.conf", "-s", folder / "files.conf"]
    )
    wait_for("the print server", Path(socket).exists)
    return server


def measure_margins(pdf: Path, folder: Path) -> list[float]:
    """Return the left, top, right and bottom margins, in mm from the paper's edge to the ink."""
    resolution = str(25.4 * DOTS_PER_MM)
    output("pdftoppm", "-gray", "-singlefile", "-r", resolution, pdf, folder / "page")
    _, size, _, pixels = (folder / "page.pgm").read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    ink = [index for index, gray in enumerate(pixels) if gray < 190]
    xs, ys = [index % width for index in ink], [index // width for index in ink]
    return [dots / DOTS_PER_MM for dots in (min(xs), min(ys), width - max(xs), height - max(ys))]


def accept_dialog() -> None:
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, QPrintDialog)
    dialog.accept()


def check_paper(paper: Paper, loaded: Paper, folder: Path, window: QWidget) -> None:
    """Print a ticket made for `paper` on a printer that holds `loaded`, and check its margins."""
    output("lpadmin", "-p", "PDF", "-o", f"PageSize={loaded.capitalize()}")
    result = gaugebook.tank_car("p-xylene", volume=9280, temperature="88.7")
    (saved := folder / "saved.pdf").write_bytes(
        gaugebook.draft_pdf(result, issuer="E", paper=paper)
    )
    name = f"gaugebook-check-{os.urandom(4).hex()}"
    QTimer.singleShot(300, accept_dialog)
    print_pdf(window, saved.read_bytes(), name)
    wait_for("the queue", lambda: not output("lpstat", "-o"))
    (printed,) = (Path.home() / "PDF").glob(f"*{name}*")
    try:
        (page,) = PdfReader(printed).pages
        size = (round(page.mediabox.width), round(page.mediabox.height))
        printed_margins, saved_margins = (
            measure_margins(printed, folder),
            measure_margins(saved, folder),
        )
    finally:
        printed.unlink()
    print(
        f"{paper} on {loaded}: {size} pt, margins {printed_margins} mm; "
        f"the saved PDF has {saved_margins} mm."
    )
    shifts = [
        actual - expected for actual, expected in zip(printed_margins, saved_margins, strict=True)
    ]
    if size != PAPERS[loaded] or min(shifts) < -1.2 or (paper == loaded and max(shifts) > 1.2):
        sys.exit("The printed page differs from the saved one.")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as temporary,
        start_server(folder := Path(temporary)) as server,
    ):
        try:
            output("lpadmin", "-p", "PDF", "-E", "-v", "cups-pdf:/", "-P", DRIVER)
            output("lpadmin", "-d", "PDF")
            QApplication(["", "-platform", "offscreen"])
            window = QWidget()
            for paper, loaded in product(PAPERS, repeat=2):
                check_paper(paper, loaded, folder, window)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
