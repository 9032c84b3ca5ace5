"""Files in version 1 of each stored format must always open. Never regenerate these fixtures."""

import shutil
from decimal import Decimal

import pytest

from gaugebook.backup.exchange import import_file
from gaugebook.backup.restore import restore
from gaugebook.documents.pdf import render_ticket
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.verify import verify
from gaugebook.pdf_check.check import check_pdf
from gaugebook.registers.lab_registers import LabRegisters
from gaugebook.registers.register import CARS
from gaugebook.storage.data_folder import load_settings
from helpers.support import (
    FIXTURES,
    TOLUENE,
    asphalt_a,
    issue,
    near,
    p_toluene,
    pdf_text,
    toluene_g_ml,
)

STORED = FIXTURES / "version-1"


@pytest.fixture(params=["ledger", "exchange file", "backup"])
def stored_ledger(request, home):
    """Open the stored records by each route that can bring them into a ledger."""
    if request.param == "ledger":
        shutil.copytree(STORED, home)
    elif request.param == "backup":
        restore(home, STORED / "ledger.sqlite")
    with Ledger(home) as ledger:
        if request.param == "exchange file":
            import_file(ledger, STORED / "records.gaugebook")
        yield ledger


def test_every_ticket_is_intact(stored_ledger):
    numbers = [listing.number for listing in search.search(stored_ledger)]
    by_serial = {int(number[3:]): tickets.fetch(stored_ledger, number) for number in numbers}
    assert (sorted(by_serial), verify(stored_ledger).problems) == (list(range(1, 13)), [])
    for serial, net in (
        (1, 9132.84941733),
        (2, 20000 * asphalt_a(300)),
        (3, 28792 * p_toluene(80)),
    ):
        record = by_serial[serial].record
        assert Decimal(record.results["net_volume"]) == near(net)
        assert record.recalculate().net_volume == near(net)
    density = by_serial[5].record.recalculate().mean["density_20_g_ml"]
    assert density == near(toluene_g_ml(TOLUENE[0], 20))
    assert by_serial[2].void.replacement == "V1-000011"
    assert by_serial[12].record.summary.cites == "V1-000005"
    assert all(
        ticket.record.number in pdf_text(render_ticket(ticket)) for ticket in by_serial.values()
    )
    assert (by_serial[1].record.details.customer, by_serial[1].logo[:4]) == ("Müller", b"\x89PNG")


def test_every_register_is_intact(stored_ledger):
    registers = LabRegisters(stored_ledger)
    assert len(CARS.get(stored_ledger, "DEMX3").table.rows) == 477
    assert [product.name for product in registers.products] == ["Mix"]
    assert registers.pycnometers["p1"].status == "in use"
    assert registers.specifications["n"].maximum == Decimal("0.8694")
    material = registers.materials["lot7"]
    assert len(material.baseline.reports) == len(material.points) == 5


def test_its_pdf_verifies(stored_ledger):
    assert check_pdf(STORED / "ticket.pdf", stored_ledger).text.startswith("OK")


def test_the_station_keeps_its_settings_and_its_numbering(home):
    shutil.copytree(STORED, home)
    settings = load_settings(home)
    assert (settings.ties, settings.tolerance, settings.copies) == ("up", Decimal("0.3"), ("File",))
    with Ledger(home) as ledger:
        assert issue(ledger) == "V1-000013"
