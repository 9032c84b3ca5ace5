"""Parses a command line, loading only the module of the command that it names."""

import argparse
from importlib import import_module

from gaugebook.cli.parser import CommandParser
from gaugebook.records.version import __version__

# The commands that each module declares and runs, in the order of --help.
_COMMANDS_BY_MODULE = {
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
    """Parse the arguments, of which there is at least one. The result's `run` runs the command."""
    parser = CommandParser(prog="gaugebook", description="With no command, the window opens.")
    parser.add_argument("--version", action="version", version=f"Gaugebook {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    # Importing every command's module takes longer than most commands take to run.
    wanted = [module for module, names in _COMMANDS_BY_MODULE.items() if words[0] in names]
    for module in wanted or _COMMANDS_BY_MODULE:
        import_module(f"gaugebook.cli.{module}").declare(commands)
    return parser.parse_args(_join_negative_values(words))


def _join_negative_values(words: list[str]) -> list[str]:
    """Join each value that starts with a hyphen to its flag, with an equals sign.

    Otherwise argparse would take a value such as -1e3 or -5°F for another flag.
    """
    joined: list[str] = []
    for word in words:
        has_one_hyphen = word.startswith("-") and not word.startswith("--")
        if has_one_hyphen and joined and joined[-1] in CommandParser.flags_with_values:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
