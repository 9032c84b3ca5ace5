"""The trust list's file keeps the keys that it was released with."""

import base64
import json

from gaugebook.ledger.station import TRUST_FILE
from gaugebook.ledger.trust import TrustList, save_decisions

KEY = bytes(range(32))
EARLIER, LATER = "a" * 64, "b" * 64
RELEASED = [
    {
        "prefix": "RACK",
        "key": base64.b64encode(KEY).decode(),
        "state": "distrusted",
        "at": "2026-11-12T09:30:00-06:00",
        "since": "RACK-000007",
        "sound": [EARLIER[:24]],
    }
]


def test_a_released_distrust_is_read_and_written_back_unchanged(tmp_path):
    (tmp_path / TRUST_FILE).write_text(json.dumps(RELEASED))
    trust = TrustList(tmp_path)
    assert trust.distrust_of(KEY).first_distrusted_ticket == "RACK-000007"
    assert not trust.is_distrusted(KEY, EARLIER)
    assert trust.is_distrusted(KEY, LATER)
    save_decisions(tmp_path, *trust.known)
    assert json.loads((tmp_path / TRUST_FILE).read_text()) == RELEASED
