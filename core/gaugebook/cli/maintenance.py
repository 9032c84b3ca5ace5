"""The `tickets` commands on the ledger as a whole: checking, exchange, backups and the prefix.

`tickets verify` for a PDF.
"""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.ledger import conflicts, prefixes
from gaugebook.ledger.ledger import Ledger
from gaugebook.pdf_check.check import check_on_this_computer
from gaugebook.pdf_check.signers import accept_issuer_key
from gaugebook.values.errors import InputError, LedgerError, input_error, quoted
from gaugebook.values.progress import no_progress


def declare(group: Any) -> None:
    p = command(group, "verify", verify, "Check the ledger, or a ticket's PDF")
    p.add_argument("file", type=Path, nargs="?", metavar="PDF")
    p.switch("accept_key", "If the PDF passes, take the key that signed it for its issuer's")
    p = command(group, "export", export_file, "Write all records to an exchange file")
    p.add_argument("file", type=Path, metavar="FILE")
    p.switch("own", "Only those made under this station's present prefix, and what they need")
    p = command(group, "import", import_file, "Add the records of an exchange file")
    p.add_argument("file", type=Path, metavar="FILE")
    p = command(group, "backup", backup_file, "Write a backup of the ledger")
    p.add_argument("file", type=Path, metavar="FILE")
    p = command(group, "restore", restore_file, "Mend the ledger from FILE and the daily backups")
    p.add_argument("file", type=Path, nargs="?", metavar="FILE")
    p = command(group, "prefix", prefix, "Show or change this station's prefix")
    p.add_argument("prefix", nargs="?", metavar="PREFIX")
    p.switch("reclaim", "Take over the prefix of a station that is gone for good")
    command(group, "moved", arrived, "This data folder moved here: go on under its prefix")
    command(group, "copied", arrived, "This data folder is a copy: go on under a new prefix")


def verify(args: Namespace) -> int:
    from gaugebook.ledger.verify import verify as verify_ledger

    session = Session(args)
    if args.file:
        return verify_pdf(session, args.file, args.accept_key)
    if args.accept_key:
        raise input_error("file", "--accept-key needs the PDF that the key signed.")
    try:
        with session.ledger() as ledger:
            verdict = verify_ledger(ledger)
    except LedgerError as error:
        if not error.damaged:
            raise
        print(f"FAILED. {error}")
        return 1
    print(verdict.text)
    return 1 if verdict.problems else 0


def export_file(args: Namespace) -> int:
    from gaugebook.backup.exchange import export_with_message

    session = Session(args)
    with session.ledger() as ledger:
        print(export_with_message(ledger, args.file, args.own))
        session.warn_about(ledger)
    return 0


def import_file(args: Namespace) -> int:
    from gaugebook.backup import exchange

    with Session(args).ledger(writing=True) as ledger:
        print(exchange.describe_import(ledger, exchange.import_file(ledger, args.file)))
        tell_of_clashes(ledger)
    return 0


def tell_of_clashes(ledger: Ledger) -> None:
    if not (found := conflicts.find_conflicts(ledger)):
        return
    print(
        f"{conflicts.describe_conflicts(found)} Every side is kept, and flagged in gaugebook tickets list."
    )
    if advice := conflicts.prefix_advice(found, prefixes.prefix_of(ledger)):
        print(f"{advice} Use gaugebook tickets prefix PREFIX.")
    print("To settle a clash, use gaugebook tickets renumber NAME, or void NAME --reason TEXT.")


def backup_file(args: Namespace) -> int:
    from gaugebook.backup.backup import back_up

    session = Session(args)
    with session.ledger() as ledger:
        print(back_up(ledger, args.file))
        session.warn_about(ledger)
    return 0


def restore_file(args: Namespace) -> int:
    from gaugebook.backup.restore import restore

    session = Session(args)
    print(restore(session.home, args.file).text)
    with session.ledger(writing=True) as ledger:
        tell_of_clashes(ledger)
    return 0


def prefix(args: Namespace) -> int:
    session = Session(args)
    if args.reclaim and args.prefix is None:
        raise input_error("prefix", "--reclaim needs the PREFIX to take over.")
    with session.ledger() as ledger:
        try:
            if args.prefix is not None:
                prefixes.set_prefix(ledger, args.prefix, args.reclaim)
        except InputError as error:
            if error.problems[0].ask != prefixes.RECLAIM:
                raise
            advice = "If that station will never issue again, add --reclaim."
            raise input_error("prefix", f"{error} {advice}") from error
        print(prefixes.prefix_of(ledger))
        session.warn_about(ledger)
    return 0


def arrived(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        chosen = prefixes.confirm_moved_or_copied(ledger, moved=args.command == "moved")
    print(f"Tickets here take the prefix {chosen}.")
    return 0


_WORTH_COUNTING = 50


def _count(done: int, total: int) -> None:
    if total >= _WORTH_COUNTING:
        line = f"Checking: {100 * done // total} %" if done < total else ""
        print(f"\r{line:<16}\r", end="", file=sys.stderr, flush=True)


def verify_pdf(session: Session, path: Path, accept_key: bool = False) -> int:
    """Print the verdict, and return the exit code."""
    watched = sys.stderr is not None and sys.stderr.isatty()
    verdict = check_on_this_computer(path, session.home, _count if watched else no_progress)
    print(verdict.text)
    for offer in verdict.unknown_keys:
        if accept_key:
            accept_issuer_key(session.home, offer)
            print(f"Accepted: station {offer.signer} signs for {quoted(offer.issuer)}.")
    if verdict.unknown_keys and not accept_key:
        print("Once the issuer has confirmed the fingerprint, check it again with --accept-key.")
    if accept_key and not verdict.unknown_keys:
        why = "the file is not signed, names no issuer, or has a key that is known already"
        print(f"No key was accepted: {'the check did not pass' if verdict.problems else why}.")
    return 1 if verdict.problems else 0
