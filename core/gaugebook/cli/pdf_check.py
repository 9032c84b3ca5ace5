"""Checks a PDF for the `tickets verify` command, and prints the verdict."""

import sys
from pathlib import Path

from gaugebook.cli.session import CommandSession
from gaugebook.pdf_check.check import check_on_this_computer
from gaugebook.pdf_check.signers import accept_issuer_key
from gaugebook.values.errors import quoted
from gaugebook.values.progress import no_progress

# A shorter check of a PDF shows no progress.
_MIN_STEPS_FOR_PROGRESS = 50


def verify_pdf(session: CommandSession, path: Path, accept_key: bool) -> int:
    """Check a PDF, print the verdict, and return the exit code.

    With `accept_key`, an unknown key that signed a PDF that passes is accepted as its issuer's.
    """
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    progress = _print_progress if is_terminal else no_progress
    verdict = check_on_this_computer(path, session.home, progress)
    print(verdict.text)
    if accept_key and verdict.unknown_keys:
        for key in verdict.unknown_keys:
            accept_issuer_key(session.home, key)
            print(f"Accepted: station {key.signer} signs for {quoted(key.issuer)}.")
    elif accept_key:
        if verdict.problems:
            reason = "the check did not pass"
        else:
            reason = "the file is not signed, names no issuer, or has a key that is known already"
        print(f"No key was accepted: {reason}.")
    elif verdict.unknown_keys:
        print("Once the issuer has confirmed the fingerprint, check it again with --accept-key.")
    return 1 if verdict.problems else 0


def _print_progress(done: int, total: int) -> None:
    """Show the percentage done on one line of the terminal, and clear that line at the end."""
    if total >= _MIN_STEPS_FOR_PROGRESS:
        line = f"Checking: {100 * done // total} %" if done < total else ""
        print(f"\r{line:<16}\r", end="", file=sys.stderr, flush=True)
