"""Turns an error into the one line that a command prints for it."""

from gaugebook.importing.questions import OpenQuestionsError
from gaugebook.values.errors import GaugebookError, InputError

# The flag that answers each question that a load can leave open, keyed by `Problem.ask`.
_ANSWER_FLAGS = {
    "mark": "--decimal-mark point|comma",
    "day_order": "--day-order dmy|mdy",
    "small_density": '--specific-gravity X, or --density "X g/cm3"',
    "units": "--units us|si",
}


def explain_error(error: GaugebookError) -> str:
    """Return the error's message on one line, followed by any flags that would resolve it."""
    if isinstance(error, OpenQuestionsError):
        questions = error.report.questions
        return " ".join(f"{question.text} Use {question.flag}." for question in questions)
    problems = error.problems if isinstance(error, InputError) else ()
    unanswered = dict.fromkeys(
        problem.ask or problem.field for problem in problems if problem.ask or problem.missing
    )
    advice = [f"Use {_ANSWER_FLAGS[key]}." for key in unanswered if key in _ANSWER_FLAGS]
    return " ".join([*str(error).splitlines(), *advice])
