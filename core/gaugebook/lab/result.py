"""The result of a density test."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from gaugebook.gauging.result import decimal_strings
from gaugebook.lab.determination import reporting_units
from gaugebook.lab.findings import find
from gaugebook.lab.report import explain
from gaugebook.lab.uncertainty import COVERAGE
from gaugebook.lab.verdicts import judged
from gaugebook.lab.worksheet import BASES, Worksheet
from gaugebook.standards import d3505
from gaugebook.values.numbers import format_plain, full_precision, rounded
from gaugebook.values.statement import Notice, Statement


class DensityResult:
    """Unrounded densities in every reporting unit, keyed as in the JSON output."""

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet = sheet
        self.findings = judged(find(sheet))

    @property
    @full_precision
    def determinations(self) -> list[dict[str, Decimal | None]]:
        """Each that counts, on the reported basis. The general method adds both bases by name."""
        found, rows = self.findings, []
        for each in found.determinations:
            row = reporting_units({t: found.on_basis(d) for t, d in each.densities.items()})
            if found.liquid.general:
                (density,) = each.densities.values()
                row |= {"eq6_g_ml": density.g_ml, "appendix_x1_g_ml": density.appendix_x1}
            rows.append(row)
        return rows

    @property
    def mean(self) -> dict[str, Decimal | None]:
        return self.findings.means()

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self.findings.notices)

    @cached_property
    def statement(self) -> Statement:
        return explain(self.findings)

    def stored_inputs(self) -> Worksheet:
        return self.sheet

    @property
    def uncertainty(self) -> dict[str, Decimal | None]:
        """U, with k = 2, keyed as `mean` is. Every value is None if it was not evaluated."""
        return self.findings.expanded()

    def _budget_json(self) -> dict[str, Any] | None:
        if not (budgets := self.findings.budgets):
            return None
        parts = {
            format_plain(t): {name: format_plain(rounded(u, 9)) for name, u in budget.parts.items()}
            for t, budget in budgets.items()
        }
        expanded = decimal_strings(self.uncertainty)
        return {"k": str(COVERAGE), "expanded": expanded, "contributions_g_ml": parts}

    @full_precision
    def to_json(self) -> dict[str, Any]:
        """What `--json` prints: numbers as decimal strings."""
        found, sheet = self.findings, self.sheet
        for_tickets = [
            {
                "temperature_c": format_plain(reference),
                "basis": basis,
                "g_cm3": format_plain(rounded(found.mean(reference, basis) * d3505.PER_CM3, 6)),
            }
            for reference in found.references
            for basis in (BASES if found.liquid.general else ("",))
        ]
        return {
            "liquid": found.liquid.key,
            "method": "general" if found.liquid.general else "table-1",
            "basis": self.sheet.basis if found.liquid.general else None,
            "determinations": [decimal_strings(row) for row in self.determinations],
            "mean": decimal_strings(self.mean),
            "uncertainty": self._budget_json(),
            "set_aside": [
                {"determination": str(row), "reason": sheet.determinations[row - 1].set_aside}
                for row in found.set_aside
            ],
            "calibration": sheet.certificate.number if sheet.certificate else None,
            "equipment": {item.kind: item.name for item in sheet.equipment},
            "bias_g_ml": None if found.bias is None else format_plain(found.bias),
            "precision_applies": found.liquid.in_table_1,
            "repeatable": found.repeatable,
            "reproducible": found.reproducible,
            "conforms": found.conforms,
            "in_control": found.in_control,
            "suspect": found.doubts,
            "for_tickets": for_tickets,
            "notices": [notice.text for notice in found.notices],
        }
