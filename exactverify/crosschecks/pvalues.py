"""Holding a float against a certified p-value."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify import explanations
from exactverify.arithmetic.agreement import agrees, relative_error
from exactverify.arithmetic.enclosure import as_json, certified_text
from exactverify.crosschecks import edge_cases
from exactverify.crosschecks.cases import Case, Settings
from exactverify.crosschecks.discrepancies import NO_PROBABILITY, RETURNED_NAN, Answer, Discrepancy
from exactverify.designs.design import Table
from exactverify.errors import LimitError
from exactverify.significance.procedure import PValueProcedure, read_procedure
from exactverify.significance.quantities import Quantity


def _procedure(case: Case, options: Settings) -> tuple[PValueProcedure, Table]:
    design, table = case.read()
    keywords: Any = options | {"alternative": case.alternative}
    return read_procedure(design, keywords), table


def vector(case: Case, options: Settings) -> dict[str, str]:
    procedure, table = _procedure(case, options)
    return as_json(procedure.combined_pvalue(table).enclose(options["digits"]), options["digits"])


def digits_for(rtol: Fraction, least: int) -> int:
    """Return the digits that tell whether a value is within a tolerance."""
    inverse = rtol.denominator // (rtol.numerator or 1)
    return max(least, len(str(inverse)) + 2)


def _changes_decision(got: float, pvalue: Quantity, alpha: Fraction) -> bool:
    try:
        return (got <= float(alpha)) != (pvalue.compare(alpha) <= 0)
    except LimitError:
        return False


def judge(
    case: Case, options: Settings, got: Answer, rtol: Fraction, alpha: Fraction
) -> Discrepancy | None:
    """Return what is wrong with an answer, or None if nothing is."""
    procedure, table = _procedure(case, options)
    digits = digits_for(rtol, procedure.options.digits)
    pvalue = procedure.combined_pvalue(table)
    bounds = pvalue.enclose(digits if rtol else 20)
    ends = as_json(bounds, digits)
    found = Discrepancy(certified_text(bounds, 12), ends["lower"], ends["upper"])
    if not isinstance(got, float) or math.isnan(got):
        found = found.of_no_number(got)
        if found.problem == RETURNED_NAN and edge_cases.is_zero_over_zero(procedure, table):
            return replace(found, problem=edge_cases.NAN_FOR_ZERO_OVER_ZERO)
        return found
    if not 0 <= got <= 1:
        return replace(found, got=got, problem=NO_PROBABILITY)
    if agrees(got, bounds, rtol):
        return None
    error = relative_error(got, bounds)
    matches = explanations.near(got, min(float(rtol), abs(error) / 10))
    causes = list(edge_cases.causes(procedure, table, matches))
    return replace(
        found,
        got=got,
        relative_error=error,
        changes_decision=_changes_decision(got, pvalue, alpha),
        causes=tuple(causes or explanations.pvalue_causes(procedure, table, matches)),
    )
