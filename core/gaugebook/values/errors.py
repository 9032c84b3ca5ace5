"""The errors that Gaugebook raises on purpose. Each message is fit to show to a user."""

from collections.abc import Callable, Iterable
from enum import Enum
from types import TracebackType
from typing import NamedTuple, TypeVar

A = TypeVar("A")
T = TypeVar("T")


class GaugebookError(Exception):
    """Base of every refusal."""


class FileError(GaugebookError):
    """A file could not be read or written."""


class LedgerError(GaugebookError):
    """The ledger refused a change, or could not be used.

    `code` gives the cause, so that no caller has to read the message. Passing `damaged` is short
    for `code=Code.DAMAGED`.
    """

    class Code(Enum):
        """The cause of a `LedgerError`."""

        OTHER = "OTHER"  # A cause that no caller needs to tell apart, such as a broken rule.
        DAMAGED = "DAMAGED"
        # The remaining values are SQLite's names for its primary result codes.
        DISK_FULL = "FULL"
        READ_ONLY = "READONLY"
        CANNOT_OPEN = "CANTOPEN"
        PERMISSION_DENIED = "PERM"
        BUSY = "BUSY"
        LOCKED = "LOCKED"
        IO_ERROR = "IOERR"

    def __init__(self, message: str, damaged: bool = False, *, code: Code = Code.OTHER) -> None:
        super().__init__(message)
        self.code = self.Code.DAMAGED if damaged else code
        self.damaged = self.code is self.Code.DAMAGED


class CancelledError(GaugebookError):
    """The user stopped a long job."""


class Problem(NamedTuple):
    """What is wrong with one field.

    `missing` means blank, which a form shows more gently. `ask` names a choice that settles it.
    """

    field: str
    message: str
    missing: bool = False
    ask: str = ""


class InputWarning(NamedTuple):
    """A reading that is possible, but more often a slip. `printed` if the page says so too."""

    field: str
    text: str
    printed: bool = False


class InputError(GaugebookError, ValueError):
    """Refused input. `problems` holds every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return " ".join(problem.message for problem in self.problems)


def input_error(field: str, message: str) -> InputError:
    return InputError([Problem(field, message)])


def missing_error(field: str, message: str) -> InputError:
    return InputError([Problem(field, message, missing=True)])


def quoted(text: object, limit: int = 60) -> str:
    """A user's text, on one line and in the quotes that `numbers.localize` leaves alone."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: limit + 1])
    return f"“{shown if len(shown) <= limit else shown[:limit] + '…'}”"


class Problems:
    """Collects refusals, one per field, so that a form can show them all at once.

    Each `with problems:` block stops at its first InputError, and the caller goes on.
    """

    __slots__ = ("found",)

    def __init__(self) -> None:
        self.found: dict[str, Problem] = {}

    def __enter__(self) -> None:
        return None

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if not isinstance(error, InputError):
            return False
        self.add(error)
        return True

    def add(self, error: InputError) -> None:
        for problem in error.problems:
            self.found.setdefault(problem.field, problem)

    def check(self) -> None:
        if self.found:
            raise InputError(self.found.values())

    def solve(self, calculation: Callable[[A], T], inputs: A) -> T:
        """Calculate, and raise the problems found so far together with the calculation's own."""
        with self:
            result = calculation(inputs)
        self.check()
        return result
