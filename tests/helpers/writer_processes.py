"""What the failure tests run in other processes."""

import os

from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.values.errors import GaugebookError
from helpers.support import issue

NOBODY = 65534


def issue_until_killed(home, pipe, count):
    with Ledger(home) as ledger:
        for volume in range(1, count + 1):
            pipe.send(issue(ledger, volume))


def try_read_only(home):
    if os.geteuid() == 0:  # Root may write anywhere.
        import gaugebook.documents.pdf  # noqa: F401

        os.seteuid(NOBODY)
    with Ledger(home) as ledger:
        try:
            message = issue(ledger)
        except GaugebookError as error:
            message = str(error)
        return len(search.search(ledger)), message
