from datetime import date, timedelta
from decimal import Decimal

import pytest
from msgspec.structs import replace

from gaugebook.lab.control import Baseline, ControlPoint, broken_rules, fix_baseline
from gaugebook.lab.form import read_weighings
from gaugebook.lab.result import DensityResult
from gaugebook.lab.specification import Specification
from gaugebook.ledger import labbook, tickets
from gaugebook.ledger.labbook import CALIBRATIONS, CalibrationSet, LabBook
from gaugebook.ledger.registers import BASELINES, SPECIFICATIONS
from gaugebook.records.details import Details
from gaugebook.records.drafting import draft
from gaugebook.records.record import Letterhead
from gaugebook.values.errors import Problems
from support import (
    BENT,
    EXAMPLES,
    TOLUENE,
    WATER,
    grid,
    lb_in_vacuo,
    near,
    p_toluene,
    pdf_text,
    refusal,
    toluene_g_ml,
)

ONE_SIGMA = Baseline(Decimal(0), Decimal("1.128"), Decimal(20), ())


def weighings(rows):
    return read_weighings(grid("calibration", rows), "calibration", Problems(), ".")


def calibrate(ledger, rows):
    return labbook.save_calibration(ledger, "P1", weighings(rows), "Analyst").status


def run(ledger, filled="29.5460", **texts):
    texts |= {"liquid": "toluene", "pycnometer": "p1"} | grid("determination", TOLUENE[:1])
    problems = Problems()
    texts["determination.1.filled"] = filled
    return problems.solve(DensityResult, LabBook(ledger).worksheet(texts, problems, ".", 365))


def report(ledger, filled="29.5460", **texts):
    record = draft(run(ledger, filled, **texts), Details(sample="S"), Letterhead())
    return tickets.issue(ledger, record).record


def bent(filled):
    return [WATER[0], (WATER[1][0], filled, *WATER[1][2:]), WATER[2]]


def test_a_saved_calibration_serves_later_tests(ledger):
    assert calibrate(ledger, WATER) == "in use"
    assert run(ledger).mean["density_20_g_ml"] == near(toluene_g_ml(TOLUENE[0], 20), 1e-12)


def test_a_failed_set_is_kept_and_two_in_a_row_retire_the_pycnometer(ledger):
    assert calibrate(ledger, BENT) == "repeat"
    assert "repeat the set" in refusal(run, ledger)["pycnometer"]
    assert [calibrate(ledger, rows) for rows in (WATER, bent("30.84"))] == ["in use", "repeat"]
    assert calibrate(ledger, bent("30.85")) == "retired"
    assert len(labbook.pycnometers(ledger)["p1"].history) == 4
    assert "retired" in refusal(run, ledger)["pycnometer"]
    assert "retired" in refusal(calibrate, ledger, bent("30.8376"))["pycnometer"]


def test_saving_one_failed_set_twice_does_not_retire_it(ledger):
    calibrate(ledger, BENT)
    assert "already saved" in refusal(calibrate, ledger, BENT)["calibration"]


@pytest.mark.parametrize(("age", "noticed"), [(365, False), (366, True)])
def test_an_old_calibration_gets_a_notice(ledger, age, noticed):
    day = str(date.today() - timedelta(age))
    CALIBRATIONS.put(ledger, "P1", CalibrationSet("P1", day, "", weighings(WATER), True))
    assert any("days old" in notice.text for notice in run(ledger).notices) == noticed


@pytest.mark.parametrize(("maximum", "conforms"), [("0.8669", True), ("0.8668", False)])
def test_a_saved_specification(ledger, maximum, conforms):
    calibrate(ledger, WATER)
    SPECIFICATIONS.put(ledger, "N", Specification("N", "density_20_g_ml", None, Decimal(maximum)))
    assert run(ledger, specification="n").findings.conforms == conforms


def test_the_nist_handbook_limits():
    values = ["49.6", "47.6", "49.9", "51.3", "47.8", "51.2", "52.6", "52.4", "53.6", "52.1"]
    baseline = fix_baseline([ControlPoint("", "", Decimal(v), Decimal(20)) for v in values])
    assert baseline.mean == Decimal("50.81")
    assert [str(round(baseline.level(k), 4)) for k in (-3, 3)] == ["45.8159", "55.8041"]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("rule 1", "3", "3.01"),
        ("rule 2", "2.1 0 2", "2.1 0 2.1"),
        ("rule 2", "2.1 0 0 2.1", "0 0 2.1 2.1"),
        ("rule 2", "-2.1 0 2.1", "2.1 -1 2.1"),
        ("rule 3", "1.1 1.1 0 1 1.1", "1.1 1.1 0 1.1 1.1"),
        ("rule 4", "0 .1 .1 .1 .1 .1 .1 .1", ".1 .1 .1 .1 .1 .1 .1 .1"),
    ],
)
def test_both_sides_of_each_western_electric_rule(rule, inside, outside, side):
    def broken(text):
        return [r[:6] for r in broken_rules([side * Decimal(v) for v in text.split()], ONE_SIGMA)]

    assert (broken(inside), broken(outside)) == ([], [rule])


def test_out_of_control_marks_reports_until_the_next_result_in_control(ledger):
    calibrate(ledger, WATER)
    for last in "03815":
        report(ledger, f"29.546{last}", control="Lot 7")
    BASELINES.put(ledger, "Lot 7", fix_baseline(LabBook(ledger).series["lot7"]))
    assert not report(ledger).summary.suspect
    assert "OUT OF CONTROL" in report(ledger, "29.5490", control="Lot 7").summary.suspect
    assert "was out of control" in report(ledger).summary.suspect
    assert report(ledger, "29.5463", control="lot 7").results["in_control"]
    assert not report(ledger).summary.suspect


def test_the_report_has_what_an_assessor_looks_for(cli, tmp_path):
    facts = "--sample S-12 --condition Sealed --sampled 2024-11-01 --received 2024-11-02 "
    facts += "--tested 2024-11-03 --customer Buyer --operator Analyst1 --approver Approver1"
    ran = cli(
        f"pycnometer {facts} --issue --json --pdf", tmp_path / "r.pdf", EXAMPLES / "toluene.toml"
    )
    text = pdf_text(tmp_path / "r.pdf")
    for words in (
        *facts.split()[1::2],
        *(ran.json["number"], "Date issued", "D3505", "Pycnometer", "30.8375", "29.5460"),
        *("0.8669 g/mL", "Deviations", "Decision rule", "only to the sample", "End of report"),
    ):
        assert words in text


def test_a_ticket_cites_a_report_and_a_void_lists_it(cli, tmp_path):
    number = cli("pycnometer --issue --json", EXAMPLES / "toluene.toml").json["number"]
    load = f"tank-car --volume 10000 --temperature 80 --report {number} --json --product"
    ticket = cli(load, "toluene", "--issue", "--pdf", tmp_path / "t.pdf").json
    grams = sum(toluene_g_ml(row, 15.56) for row in TOLUENE) / 2 * 0.99997
    assert Decimal(ticket["weight_in_vacuo"]) == near(
        10000 * p_toluene(80) * lb_in_vacuo(grams), 0.05
    )
    assert number in pdf_text(tmp_path / "t.pdf")
    assert "not a density test of benzene" in cli(load, "benzene").err
    assert ticket["number"] in cli("tickets void --reason Mixup", number).out
    assert "void" in cli(load, "toluene").err


def test_a_general_method_density_needs_its_basis_picked(cli):
    number = cli("pycnometer --issue --json", EXAMPLES / "ethylbenzene.toml").json["number"]
    load = (
        f"tank-car --product ethylbenzene --volume 1000 --temperature 68 --report {number} --json"
    )
    assert "pick Eq 6 or Appendix X1" in cli(load).err
    weight = Decimal(cli(load, "--basis", "appendix-x1").json["weight_in_vacuo"])
    assert weight == near(1000 * lb_in_vacuo(0.86693 * 0.99997), 0.3)


def test_a_correction_keeps_the_state_of_control_that_the_test_was_made_in(ledger):
    calibrate(ledger, WATER)
    now = run(ledger).sheet
    assert labbook.as_then(replace(now, alerts=("Out now.",)), now).alerts == ()
    assert labbook.as_then(now, replace(now, alerts=("Out then.",))).alerts == ("Out then.",)


def test_a_void_control_result_leaves_a_trace(ledger):
    calibrate(ledger, WATER)
    first, second = (report(ledger, control="Lot 7").number for _ in range(2))
    tickets.void(ledger, second, "Bubble", "Analyst")
    book = LabBook(ledger)
    assert ([p.number for p in book.series["lot7"]], book.voided["lot7"]) == ([first], [second])


def test_a_test_cannot_be_dated_after_today(cli):
    ran = cli(f"pycnometer --tested {date.today() + timedelta(2)}", EXAMPLES / "toluene.toml")
    assert (ran.code, "after today" in ran.err) == (2, True)
