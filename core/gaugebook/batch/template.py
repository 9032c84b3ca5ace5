"""Writes a blank spreadsheet of loads, for the user to fill in."""

from pathlib import Path

from gaugebook.spreadsheets.write import write_table
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.units import SYSTEMS


def write_template(path: Path, units: str, decimal_mark: DecimalMark = ".") -> None:
    """Write a blank spreadsheet of loads.

    Its headers are input to `read_header`, so they do not follow the labels on the screen.
    """
    system = SYSTEMS[units]
    header = [
        "Car",
        "Load date",
        "Customer",
        "Order",
        "Product",
        f"Volume ({system.volume})",
        f"Temperature ({system.temperature})",
        f"Density at {system.base} {system.temperature} (g/cm³)",
        "Remarks",
    ]
    write_table(path, header, [], decimal_mark)
