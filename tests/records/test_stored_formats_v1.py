"""Files that version 1 of each format wrote. They are never remade, and must always open."""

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
def opened(request, home):
    if request.param == "ledger":
        shutil.copytree(STORED, home)
    elif request.param == "backup":
        restore(home, STORED / "ledger.sqlite")
    with Ledger(home) as ledger:
        if request.param == "exchange file":
            import_file(ledger, STORED / "records.gaugebook")
        yield ledger


def test_every_ticket_is_whole(opened):
    found = {int(x.number[3:]): tickets.fetch(opened, x.number) for x in search.search(opened)}
    assert (sorted(found), verify(opened).problems) == (list(range(1, 13)), [])
    for serial, net in (
        (1, 9132.84941733),
        (2, 20000 * asphalt_a(300)),
        (3, 28792 * p_toluene(80)),
    ):
        record = found[serial].record
        assert Decimal(record.results["net_volume"]) == near(net)
        assert record.recalculate().net_volume == near(net)
    density = found[5].record.recalculate().mean["density_20_g_ml"]
    assert density == near(toluene_g_ml(TOLUENE[0], 20))
    assert (found[2].void.replacement, found[12].record.summary.cites) == ("V1-000011", "V1-000005")
    assert all(x.record.number in pdf_text(render_ticket(x)) for x in found.values())
    assert (found[1].record.details.customer, found[1].logo[:4]) == ("Müller", b"\x89PNG")


def test_every_register_is_whole(opened):
    book = LabRegisters(opened)
    assert len(CARS.get(opened, "DEMX3").table.rows) == 477
    assert ([p.name for p in book.products], book.pycnometers["p1"].status) == (["Mix"], "in use")
    assert book.specifications["n"].maximum == Decimal("0.8694")
    assert len(book.materials["lot7"].baseline.reports) == len(book.materials["lot7"].points) == 5


def test_its_pdf_verifies(opened):
    assert check_pdf(STORED / "ticket.pdf", opened).text.startswith("OK")


def test_the_station_goes_on_counting_with_its_settings(home):
    shutil.copytree(STORED, home)
    settings = load_settings(home)
    assert (settings.ties, settings.tolerance, settings.copies) == ("up", Decimal("0.3"), ("File",))
    with Ledger(home) as ledger:
        assert issue(ledger) == "V1-000013"
