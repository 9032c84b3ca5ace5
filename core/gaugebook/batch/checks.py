"""Our results against the file's own answers: its net volumes, weights and factors."""

from collections.abc import Mapping
from decimal import Decimal

from gaugebook.batch.block import Block, Use
from gaugebook.files.cells import Cell, text_of
from gaugebook.files.headers import ANSWERS, Column
from gaugebook.files.lines import rough
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.result import VolumeResult
from gaugebook.values.errors import Doubt
from gaugebook.values.fields import amount
from gaugebook.values.numbers import Mark, exact, places_of, show
from gaugebook.values.unit_words import spelling_of
from gaugebook.values.units import SYSTEMS, convert

LIMIT = Decimal("0.001")
# A weight that names neither may be in vacuo, which is 0.12 % more, if it is that very figure.
_IN_VACUO = Decimal("0.0002")


def answers_of(block: Block) -> list[Use]:
    return [use for use in block.order if use.field in ANSWERS or use.checks]


def ours_for(
    column: Column, result: VolumeResult, units: Mapping[str, str]
) -> list[tuple[Decimal, str, Decimal]]:
    """What the file's figure may stand for: each as our figure, its unit, and the share allowed."""
    q, system, name = result.quantities, SYSTEMS[result.load.units], column.field
    found: list[tuple[Decimal | None, str, Decimal]] = []
    if name == "vcf":
        return [(q.vcf, "", LIMIT)] if q.correction.corrects else []
    if name in ("net_volume", "net") and q.correction.corrects:
        is_gross = column.says("gross") and not column.says("net")
        found.append((q.gross if is_gross else q.net, "volume", LIMIT))
    if name == "weight_in_vacuo":
        found.append((q.in_vacuo, "weight", LIMIT))
    elif name != "net_volume":
        found += [(q.billed_in_air, "weight", LIMIT), (q.in_air, "weight", LIMIT)]
        found += [] if column.says("air") else [(q.in_vacuo, "weight", _IN_VACUO)]
    return [
        (convert(value, own, unit), unit, share)
        for value, kind, share in found
        if value
        for own in [getattr(system, kind)]
        for unit in [units.get(kind) or own]
    ]


def units_of(use: Use, cell: Cell, job: LoadJob) -> dict[str, str]:
    """A bare answer is in the unit of the row's own reading of that kind."""
    units = {}
    readings = [job.entries.get(name, "") for name in ("volume", "gross")]
    for text in (*readings, use.unit, text_of(cell) if not isinstance(cell, float) else ""):
        if (found := spelling_of(text.lstrip("0123456789., '"))) and not found.refused:
            units[found.dimension] = found.unit
    return units


def differs(theirs: Decimal, ours: Decimal, share: Decimal) -> bool:
    """A figure that the file has rounded may be off by half of its last place as well."""
    return abs(theirs - ours) > max(abs(ours) * share, Decimal("0.5001").scaleb(-places_of(theirs)))


def figures_in(cell: Cell, mark: Mark | None) -> list[Decimal]:
    marks: tuple[Mark, ...] = (".",) if not isinstance(cell, str) else (mark or ".", ".", ",")
    return [abs(value) for each in marks if (value := rough(cell, each)) is not None]


@exact
def compare(uses: list[Use], cells: list[Cell], job: LoadJob, mark: Mark | None) -> list[Doubt]:
    doubts = []
    for use in uses if job.result else ():
        cell = cells[use.x] if use.x < len(cells) else ""
        if not use.column or not job.result or (use.checks and "net_weight" in job.entries):
            continue
        theirs = figures_in(cell, mark) if cell != "" else []
        ours = ours_for(use.column, job.result, units_of(use, cell, job)) if theirs else []
        if ours and all(differs(t, value, share) for t in theirs for value, _, share in ours):
            named = [each for each in ours if each[2] == LIMIT]
            value, unit, _ = min(named, key=lambda each: abs(each[0] - theirs[0]))
            places = 5 if use.field == "vcf" else min(3, max(places_of(theirs[0]), 0))
            text = (
                f"Column {use.name} has {amount(theirs[0], unit, places)}, and ours is "
                f"{amount(value, unit, places)}: {apart(theirs[0], value)}."
            )
            c = job.result.quantities.correction
            if use.column.at not in ("", c.degrees(c.base)):
                text += f" The file's is at {use.column.at}, and ours at {c.degrees(c.base)}."
            doubts.append(Doubt(use.field, text))
    return doubts


def apart(theirs: Decimal, ours: Decimal) -> str:
    return f"they differ by {show(abs(theirs / ours - 1) * 100, 2)} %" if ours else "they differ"
