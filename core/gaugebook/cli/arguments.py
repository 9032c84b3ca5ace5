"""From the words of a command line to the command that they name, with its flags."""

import argparse
from importlib import import_module

from gaugebook.cli.parser import Parser
from gaugebook.records.version import __version__

# The module that declares and runs each command.
_MODULES = {
    "calculate": ("tank-car", "asphalt", "plan", "factors"),
    "lab": ("pycnometer", "self-check"),
    "calibrations": ("calibrations", "equipment"),
    "lab_reports": ("reports", "specifications", "controls"),
    "batch": ("batch", "template"),
    "grades": ("grades",),
    "tickets": ("tickets",),
    "sync": ("sync", "stations"),
    "registers": ("cars", "products"),
}


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser(prog="gaugebook", description="With no command, the window opens.")
    parser.add_argument("--version", action="version", version=f"Gaugebook {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    # Loading every command takes longer than most of them do.
    wanted = [module for module, names in _MODULES.items() if words[0] in names]
    for module in wanted or _MODULES:
        import_module(f"gaugebook.cli.{module}").declare(commands)
    joined: list[str] = []
    for word in words:
        # argparse would take a value such as -1e3 or -5°F for another flag.
        if joined and joined[-1] in Parser.valued and word[:1] == "-" and word[:2] != "--":
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return parser.parse_args(joined)
