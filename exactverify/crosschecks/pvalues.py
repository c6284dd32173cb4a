"""Holding a float against a certified p-value."""

import math
from fractions import Fraction
from typing import Any

from exactverify import explanations
from exactverify.arithmetic.agreement import agrees, relative_error
from exactverify.arithmetic.enclosure import as_json, certified_text
from exactverify.crosschecks import edge_cases
from exactverify.crosschecks.cases import Case
from exactverify.designs.design import Table
from exactverify.errors import LimitError, shown
from exactverify.significance.procedure import PValueProcedure, read_procedure

Json = dict[str, Any]


def _procedure(case: Case, options: Json) -> tuple[PValueProcedure, Table]:
    design, table = case.read()
    keywords: Any = options | {"alternative": case.alternative}
    return read_procedure(design, keywords), table


def vector(case: Case, options: Json) -> Json:
    procedure, table = _procedure(case, options)
    return as_json(procedure.combined_pvalue(table).enclose(options["digits"]), options["digits"])


def digits_for(rtol: Fraction, least: int) -> int:
    """Return the digits that tell whether a value is within a tolerance."""
    return max(least, len(str(rtol.denominator // (rtol.numerator or 1))) + 2)


def no_number(got: Any) -> Json | None:
    """Say what came back, if it was no number."""
    if isinstance(got, list):
        return {"problem": f"returned no number: {shown(got)}"}
    if isinstance(got, str):
        return {"problem": got}
    return {"got": got, "problem": "returned NaN"} if math.isnan(got) else None


def judge(case: Case, options: Json, got: Any, rtol: Fraction, alpha: Fraction) -> Json | None:
    """Return what is wrong with an answer, or None if nothing is."""
    procedure, table = _procedure(case, options)
    digits = digits_for(rtol, procedure.options.digits)
    quantity = procedure.combined_pvalue(table)
    bounds = quantity.enclose(digits if rtol else 20)
    found: Json = {"true": certified_text(bounds, 12), "error": None, "decision": False}
    found |= as_json(bounds, digits)
    if problem := no_number(got):
        if "got" in problem and edge_cases.is_zero_over_zero(procedure, table):
            problem["problem"] = edge_cases.NAN_FOR_ZERO_OVER_ZERO
        return found | problem
    found["got"] = got
    if not 0 <= got <= 1:
        return found | {"problem": "returned a value outside [0, 1]"}
    if agrees(got, bounds, rtol):
        return None
    found["error"] = relative_error(got, bounds)
    try:
        found["decision"] = (got <= float(alpha)) != (quantity.compare(alpha) <= 0)
    except LimitError:
        found["decision"] = False
    matches = explanations.near(got, min(float(rtol), abs(found["error"]) / 10))
    causes = list(edge_cases.causes(procedure, table, matches))
    return found | {"causes": causes or explanations.pvalue_causes(procedure, table, matches)}
