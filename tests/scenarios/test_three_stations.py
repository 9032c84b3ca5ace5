"""The three-station state machine, with entries exchanged as files.

Set GAUGEBOOK_TEST_EFFORT to about 10 for a longer search.
"""

import sys

from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from helpers.stations import EFFORT
from helpers.terminal import UsbStick
from helpers.three_stations import ThreeStations

# Under Wine the same steps take several times as long.
_RUNS = 4 if sys.platform == "win32" else 12


class UsbStickStations(ThreeStations):
    transport_class = UsbStick


def test_three_stations_that_exchange_files():
    # Shrinking would run for longer than a test may. The failing steps are printed as they were.
    limits = settings(max_examples=_RUNS * EFFORT, stateful_step_count=30, phases=[Phase.generate])
    run_state_machine_as_test(UsbStickStations, settings=limits)
