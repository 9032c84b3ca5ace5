"""`tickets verify` for a PDF."""

import sys
from pathlib import Path

from gaugebook.cli.session import Session
from gaugebook.ledger.pdf_check import check_on_this_computer
from gaugebook.ledger.provenance import accept
from gaugebook.values.errors import quoted
from gaugebook.values.progress import quiet

_WORTH_COUNTING = 50


def _count(done: int, total: int) -> None:
    if total >= _WORTH_COUNTING:
        line = f"Checking: {100 * done // total} %" if done < total else ""
        print(f"\r{line:<16}\r", end="", file=sys.stderr, flush=True)


def verify_pdf(session: Session, path: Path, accept_key: bool = False) -> int:
    """Print the verdict, and return the exit code."""
    watched = sys.stderr is not None and sys.stderr.isatty()
    verdict = check_on_this_computer(path, session.home, _count if watched else quiet)
    print(verdict.text)
    for offer in verdict.offers:
        if accept_key:
            accept(session.home, offer)
            print(f"Accepted: station {offer.signer} signs for {quoted(offer.issuer)}.")
    if verdict.offers and not accept_key:
        print("Once the issuer has confirmed the fingerprint, check it again with --accept-key.")
    if accept_key and not verdict.offers:
        why = "the file is not signed, names no issuer, or has a key that is known already"
        print(f"No key was accepted: {'the check did not pass' if verdict.faults else why}.")
    return 1 if verdict.faults else 0
