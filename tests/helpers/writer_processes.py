"""Functions that the failure tests run in other processes."""

import os

from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.values.errors import GaugebookError
from helpers.support import issue

NOBODY_UID = 65534


def issue_until_killed(home, pipe, count):
    """Issue up to `count` tickets, and send each number down the pipe once it is stored."""
    with Ledger(home) as ledger:
        for volume in range(1, count + 1):
            pipe.send(issue(ledger, volume))


def try_read_only(home):
    """Try to issue in a read-only folder. Return the ticket count, and the number or the error."""
    if os.geteuid() == 0:  # Root may write anywhere.
        # Python's own library may be out of the other user's reach, so load all of it first.
        import gaugebook.documents.pdf
        import gaugebook.lab.result  # noqa: F401

        os.seteuid(NOBODY_UID)
    with Ledger(home) as ledger:
        try:
            message = issue(ledger)
        except GaugebookError as error:
            message = str(error)
        return len(search.search(ledger)), message
