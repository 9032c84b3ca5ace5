"""`sync` and `stations`."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from typing import Any, TypeVar

from msgspec.structs import replace

from gaugebook.backup.exchange import by_kind
from gaugebook.cli.maintenance import tell_of_clashes
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.ledger import recalls
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.sign_pending import own_signer
from gaugebook.sync import config, stations
from gaugebook.sync.postgres import Refused, Server
from gaugebook.sync.run import Outcome, sync
from gaugebook.values.errors import GaugebookError, input_error, missing_error

T = TypeVar("T")


def declare(commands: Any) -> None:
    p = command(commands, "sync", run_sync, "Send this station's records, and fetch the others'")
    p.add_argument(
        "place",
        nargs="?",
        metavar="FOLDER|postgresql://USER@HOST/DATABASE",
        help="The meeting place, which is remembered",
    )
    p.switch("password_stdin", "Read the database's password from standard input, and keep it")
    p.switch("thorough", "Look at all that the place holds, as is otherwise done hourly")
    p.switch("off", "Forget the meeting place and its password")
    p.value("prepare", "As the database's owner: set it up for this site", metavar="SITE")
    p.value("login", "With --prepare: a station's own login", action="append", metavar="NAME")
    about = "The stations whose records are taken here"
    group = commands.add_parser("stations", help=about).add_subparsers(
        required=True, metavar="ACTION"
    )
    command(group, "list", list_stations, "Each with its key's fingerprint").switch(
        "json", "As JSON"
    )
    p = command(group, "trust", trust, "Take a station's records from the next sync on")
    p.add_argument("prefix", nargs="+", metavar="PREFIX")
    p.value("fingerprint", "Only if its key has this fingerprint", default="", metavar="TEXT")
    p = command(group, "distrust", distrust, "Take nothing more that a station's key signs")
    p.add_argument("prefix", metavar="PREFIX")
    p.value("fingerprint", "Which key, if the prefix has several", default="", metavar="TEXT")
    p.value("from", "The first ticket that is in doubt", dest="since", default="", metavar="NUMBER")


def _with_password(args: Namespace, attempt: Callable[[str], T]) -> T:
    """Someone at a terminal is asked, if the server wants another password than it was given."""
    if args.password_stdin:
        if not (password := sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""):
            raise missing_error("password", "Password is missing: standard input had none.")
        return _as_pasted(password, attempt)
    try:
        return attempt("")
    except Refused as error:
        if not error.for_password:
            raise
        if not (sys.stdin and sys.stdin.isatty()):
            raise Refused(f"{error} Use --password-stdin, or set PGPASSWORD.") from None
    import getpass

    return _as_pasted(getpass.getpass("Password of the database's user: "), attempt)


def _as_pasted(password: str, attempt: Callable[[str], T]) -> T:
    """A paste often brings a space with it, and so does `echo PASSWORD | …` on Windows."""
    try:
        return attempt(password)
    except Refused as error:
        if not error.for_password or password.strip() in (password, ""):
            raise
    return attempt(password.strip())


def run_sync(args: Namespace) -> int:
    session = Session(args)
    home = session.home
    if args.login and args.prepare is None:
        raise input_error("login", "--login is used only with --prepare.")
    if args.off:
        if args.place is not None or args.prepare is not None:
            raise input_error("off", "--off takes no meeting place.")
        config.leave(home)
        print("This station no longer syncs. It keeps every record that it has.")
        return 0
    place = config.chosen(home) if args.place is None else config.read_address(args.place, home)
    if args.prepare is not None:
        if args.place is None or not isinstance(place, Server):
            raise input_error(
                "place", "--prepare needs the database's address. A folder needs no set-up."
            )
        return _prepare(args, place)
    if place is None:
        raise missing_error("place", "Meeting place is missing: name a folder or a database, once.")
    with session.ledger(writing=True) as ledger:
        if args.place is not None or args.password_stdin:
            _with_password(args, lambda password: config.choose(home, place, password))
        with closing(config.open_place(home, place)) as opened:
            outcome = sync(ledger, opened, config.name_of(place), args.thorough)
        for text in outcome.set_aside:
            warn(f"Set aside: {text}")
        if outcome.error:
            unsent = f" Records that wait to be sent: {outcome.unsent:,}." if outcome.unsent else ""
            raise GaugebookError(outcome.error + unsent)
        print(f"Station {own_signer(ledger)} is synced with {config.name_of(place)}.")
        _tell(ledger, outcome)
        if outcome.unsettling:
            for sentence in recalls.sentences(ledger):
                print(sentence)
            tell_of_clashes(ledger)
    return 0


def _tell(ledger: Ledger, outcome: Outcome) -> None:
    fetched = by_kind(outcome.fetched)
    kinds = f" ({fetched})" if fetched else ""
    print(f"Records sent: {outcome.sent:,}. Fetched: {outcome.fetched.total():,}{kinds}.")
    if not outcome.stations:
        print("No other station has been there yet.")
    for each in outcome.waiting:
        print(f"Station {each.signer} waits to be trusted. Its records: {each.waiting:,}.")
    if outcome.waiting:
        for text in stations.prefix_warnings(ledger, [each.signer for each in outcome.waiting]):
            print(text)
        print("Compare the fingerprint on that computer, then use gaugebook stations trust PREFIX.")


def _prepare(args: Namespace, server: Server) -> int:
    from gaugebook.sync.postgres_setup import prepare

    def attempt(password: str) -> Any:
        password = password or os.environ.get("PGPASSWORD", "")
        return prepare(server, password, args.prepare, args.login or ())

    logins = _with_password(args, attempt)
    print("The database is ready. A password is shown only this once.")
    for login in logins:
        use = "syncs" if login.duty == "station" else "reads the views"
        print(f"\n{login.name} {use}, for {login.site or 'every site'}")
        print(f"  Address:  {replace(server, user=login.name)}")
        print(f"  Password: {login.password or '(as it was)'}")
    return 0


def list_stations(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        found = stations.listed(ledger)
    if args.json:
        print_json(
            [
                {
                    "prefix": each.signer.prefix,
                    "fingerprint": each.signer.fingerprint,
                    "status": each.state,
                    "name": each.name or None,
                    "waiting": each.waiting,
                    "distrusted_from": each.since or None,
                }
                for each in found
            ]
        )
        return 0
    for each in found:
        waiting = f"records not taken: {each.waiting:,}" if each.waiting else ""
        facts = ", ".join(filter(None, (each.standing, each.name, waiting)))
        print(f"{each.signer.prefix:<12}  {each.signer.fingerprint}  {facts}")
    return 0


def trust(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        signers = [stations.find(ledger, prefix, args.fingerprint) for prefix in args.prefix]
        if not args.fingerprint and (doubted := stations.rivals(ledger, signers)):
            raise input_error(
                "fingerprint",
                f"Station {doubted[0]} has the prefix of another key that is known here. If that "
                "is right, confirm it with --fingerprint.",
            )
        for signer in stations.trust(ledger, signers):
            print(f"Station {signer} is trusted. The next sync takes its records.")
    return 0


def distrust(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        signer = stations.find(ledger, args.prefix, args.fingerprint)
        print(stations.distrust(ledger, signer, args.since))
    return 0
