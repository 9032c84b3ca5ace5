"""Start-up, and the time from a keystroke to the repainted result."""

import gc
import os
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.ledger import fill
from benchmarks.timing import CHILDREN, Findings, Stopwatch, side_by_side
from gaugebook.records.settings import Settings
from gaugebook.storage.data_folder import save_settings
from gaugebook_gui import app

_FIELDS: tuple[tuple[str, str, str, dict[str, str]], ...] = (
    ("Tank car", "tank-car", "volume", {}),
    (
        "Tank car, with limits and the drawing",
        "tank-car",
        "volume",
        {"capacity": "30000", "car_type": "insulated"},
    ),
    ("Tank car, with doubts", "tank-car", "volume", {"volume": "245000", "density": "0.8716"}),
    ("Tank car, the mark", "tank-car", "car", {"car": "DEMX 1004"}),
    ("Asphalt", "asphalt", "volume", {}),
    ("Pycnometer, calibration with its plots", "pycnometer", "calibration.3.filled", {}),
    ("Pycnometer, duplicates", "pycnometer", "determination.2.filled", {}),
)


def start(place: Path) -> Findings:
    save_settings(place, Settings(set_up=True))
    bare, ours = side_by_side(
        [([sys.executable, CHILDREN, kind], place) for kind in ("bare", "ours")], 21
    )
    ratio = ours.seconds / bare.seconds
    measured = f"{ours.seconds:.3f} s against {bare.seconds:.3f} s: {ratio:.2f} ×"
    yield "Launch, against a bare window", measured, "1.7 × at most", ratio <= 1.7
    yield "Memory at launch", f"{ours.mebibytes:.0f} MiB", "under 120 MiB", ours.mebibytes < 120


def _type(title: str, texts: list[str]) -> tuple[str, str, str, bool]:
    """Each text is typed and then rubbed out, a key at a time, with the repainting waited for."""
    watch, editor = Stopwatch(), QApplication.focusWidget()
    assert editor is not None
    for text in texts:
        for key in [*(Qt.Key(ord(char)) for char in text), *[Qt.Key.Key_Backspace] * len(text)]:
            with watch:
                QTest.keyClick(editor, key)
                QApplication.processEvents()
                QApplication.processEvents()
            QTest.qWait(5)
    worst = watch.percentile(0.99)
    measured = f"{worst:.1f} ms (median {watch.percentile(0.5):.1f})"
    return f"Keystroke, {title}", measured, "99 % under 16 ms", worst < 16


def keys(place: Path) -> Findings:
    save_settings(place, Settings(set_up=True, decimal_mark="."))
    fill(place, 100_000)
    os.sync()  # Writing out the new ledger would otherwise fall among the keys.
    app.application()
    window = app.open_window(place)
    window.activateWindow()
    gc.freeze()
    for title, kind, name, more in _FIELDS:
        window.go(kind)
        tab = window.form_tab
        texts = {"density_unit": "kg/m³"} if kind == "asphalt" else {}
        texts |= tab.example() | more
        # Digits go on the end, so that every key gives a valid result with new figures.
        whole = name != "car" and "." not in texts[name]
        tab.load(texts | {name: f"{texts[name]}."} if whole else texts)
        tab.focus(name)
        QTest.qWait(300)
        QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_End)
        yield _type(title, [f"{n * 37 % 100:02d}" for n in range(100)])
    window.go("tickets")
    QTest.qWait(500)
    yield _type("Tickets", [f"{n * 37:03d}"[:3] for n in range(70)])
    window.close()
