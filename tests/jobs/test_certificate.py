"""The verdict of a saved calibration, on the screen and in its certificate's badge."""

from gaugebook.jobs.certificate import certificate_page, saved_calibration_statement
from helpers.lab_bench import with_empty_weight
from helpers.support import WATER


def shown(bench, index):
    """Return the verdict on screen, and what the certificate's badge is drawn from."""
    pycnometer = bench.registers.pycnometers["p1"]
    calibration = pycnometer.history[index]
    on_screen = saved_calibration_statement(pycnometer, calibration).figures[0].value
    page = certificate_page(bench.context, pycnometer, calibration)
    return on_screen, page.statement["figures"][0]["value"], page.accepted, page.stamp


def test_the_screen_shows_the_state_and_the_certificate_keeps_the_verdict(bench):
    first = bench.calibrate()
    assert shown(bench, 0) == ("Accepted", "Accepted", True, "")
    bench.calibrate(with_empty_weight(WATER, "21.3458", keep_net_weights=True))
    assert shown(bench, 0) == ("Superseded", "Accepted", True, "")
    bench.void(first)
    assert shown(bench, 0) == ("Void", "Accepted", True, "VOID")
