"""How the background worker reports errors."""

from queue import Queue

from gaugebook.sync import worker
from gaugebook.sync.run import SyncResult
from gaugebook.values.errors import FileError


def test_only_the_first_of_a_run_of_unexpected_errors_is_reported(ledger, tmp_path, monkeypatch):
    started, outcomes = Queue(), Queue()

    def fake_sync(*_):
        started.put(None)
        outcome = outcomes.get(timeout=60)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def is_reported(outcome):
        sync_worker.crash = None
        outcomes.put(outcome)
        started.get(timeout=60)  # The next sync has begun, so this one has been dealt with.
        return sync_worker.crash is outcome

    monkeypatch.setattr(worker, "sync", fake_sync)
    monkeypatch.setattr(worker, "SYNC_INTERVAL_S", 0)
    sync_worker = worker.SyncWorker(ledger.home, tmp_path / "share")
    try:
        started.get(timeout=60)
        assert is_reported(KeyError())
        assert not is_reported(KeyError())
        assert not is_reported(SyncResult())
        assert is_reported(KeyError())
        assert not is_reported(FileError("The disk is full."))
        assert is_reported(KeyError())
    finally:
        sync_worker.stop(0)
        outcomes.put(SyncResult())
        sync_worker.stop(60)
