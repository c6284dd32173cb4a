"""The claim of a result, and a proof of it in the order in which the checker reads one."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cmp_to_key

import numpy as np

from exactverify import checker
from exactverify.arithmetic import decimals, reals
from exactverify.arithmetic.enclosure import Enclosure, is_tight
from exactverify.arithmetic.roots import Root
from exactverify.certificates.covers import cover
from exactverify.checker import Json
from exactverify.designs.design import Table
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError, LimitError
from exactverify.nuisance.berger_boos import confidence_set
from exactverify.polynomials.exact_extremes import Point
from exactverify.significance import methods
from exactverify.significance.exact_values import Solution
from exactverify.significance.options import CONDITIONING
from exactverify.significance.probabilities import AtEstimate, Extreme, OverConfidenceSet
from exactverify.significance.procedure import with_regions
from exactverify.significance.quantities import ONE, Capped, Choice, Quantity
from exactverify.significance.questions import PowerQuestion, PValueQuestion, Question, SizeQuestion
from exactverify.significance.subtest import Rejected, Subtest

_LONGEST_FRACTION = 10**400
_LARGEST_EXACT = 300
_DECISION_DIGITS = (3, 12, 45)


def certificate(
    question: Question, bounds: Enclosure, digits: int, solution: Solution | None = None
) -> Json:
    """Return a certificate that the checker has accepted.

    >>> import exactverify as ev
    >>> result = ev.pvalue([1, 0], [1, 1], alternative="greater")
    >>> checker.prove(result.certificate()).scope
    'rebuilt'
    """
    claim = _claim(question) | _ends(bounds, digits)
    with refusing():
        if checker.TestClaim(claim).is_listed:
            claim["listed"] = [_runs(tables) for tables in _sets(question)]
        return accepted(claim, _proof(question, checker.TestClaim(claim), digits, solution))


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the checker's refusal into ours."""
    try:
        yield
    except (checker.Malformed, checker.Rejected) as error:
        raise LimitError(f"this result can have no certificate: {error}") from None


def accepted(claim: Json, proof: Json, version: int = 2) -> Json:
    """Return the document, once the checker has accepted both its length and its proof."""
    header = {"format": "exactverify-certificate", "version": version}
    document = header | {"claim": claim, "proof": proof}
    is_short = len(json.dumps(document)) <= checker.MOST_BYTES
    checker.expect(is_short, f"it would be longer than {checker.MOST_BYTES:,} bytes")
    checker.check(document)
    return document


def _ends(bounds: Enclosure, digits: int) -> Json:
    if bounds.lower == bounds.upper and bounds.lower.denominator > _LONGEST_FRACTION:
        ends = (
            decimals.rounded(bounds.lower, digits + 5, way) for way in (decimals.DOWN, decimals.UP)
        )
        bounds = Enclosure(*ends)
    return {"lower": decimals.exact_text(bounds.lower), "upper": decimals.exact_text(bounds.upper)}


def _claim(question: Question) -> Json:
    if question.kind not in checker.CHOICES["kind"]:
        raise InputError("only p-values, sizes and powers have certificates")
    null = question.null if isinstance(question, SizeQuestion) else question.procedure.options.null
    if null == "whole":
        raise InputError("a maximum over the whole null has no certificate; leave null out")
    procedure, text = question.procedure, decimals.exact_text
    table = question.table if isinstance(question, PValueQuestion) else None
    claim = {"kind": question.kind} | procedure.design.as_json(table) | procedure.options.as_json()
    is_g_test = claim["method"] == "likelihood-ratio" and procedure.design.kind != methods.TWO
    if is_g_test or claim["method"] not in checker.CHOICES["method"]:
        raise InputError(f"here method {claim['method']} has no certificate")
    is_corrected = claim["method"] == "yates" or procedure.options.correction
    if is_corrected and procedure.design.kind != methods.TWO:
        raise InputError("a continuity correction has a certificate only for two groups")
    if isinstance(question, SizeQuestion | PowerQuestion):
        rule = question.rule
        if rule.given is not None:
            claim["method"] = "given"
        elif rule.alpha is not None:
            claim["alpha"] = text(rule.alpha)
        if rule.critical is not None:
            claim["critical"] = text(rule.critical)
    if isinstance(question, SizeQuestion) and question.nuisance_range is not None:
        claim["size_range"] = [text(end) for end in question.nuisance_range]
    if isinstance(question, PowerQuestion):
        claim["probabilities"] = [text(p) for p in question.probabilities]
    return claim


def _sets(question: Question) -> list[TableSet]:
    if isinstance(question, PValueQuestion):
        is_mid = question.procedure.options.approach == "mid-p"
        orderings = [subtest.ordering for subtest in with_regions(question.procedure).subtests]
        kinds = (False, True) if is_mid else (False,)
        return [ordering.tail(question.table, strict) for strict in kinds for ordering in orderings]
    assert isinstance(question, SizeQuestion | PowerQuestion)
    return [question.rule.tables]


def _runs(tables: TableSet) -> list[list[int]]:
    rows, starts, stops = tables.runs
    heads = np.unravel_index(rows, tables.design.shape[:-1])
    return list(np.column_stack([*heads, starts, stops - 1]).tolist())


def _proof(
    question: Question, claim: checker.TestClaim, digits: int, solution: Solution | None
) -> Json:
    if claim.is_single or claim.is_cross_table:
        return {}  # The checker sums these without hints.
    procedure = with_regions(question.procedure)
    if isinstance(question, PValueQuestion):
        quantity, table = question.quantity, question.table
        sides: list[Quantity] = [quantity]
        if len(procedure.subtests) > 1:
            joined = quantity.inner if isinstance(quantity, Capped) else quantity
            assert isinstance(joined, Choice)
            by_subtest = dict(zip(procedure.subtests_for(table), joined.parts, strict=True))
            sides = [by_subtest[subtest] for subtest in procedure.subtests]
        parts = []
        side_upper = claim.upper / 2 if claim.is_central else claim.upper
        for subtest, side in zip(procedure.subtests, sides, strict=True):
            # No p-value is above 1, and the larger side of a central test does not count.
            is_spare = claim.is_central and 2 * side.enclose(digits).upper > claim.upper
            is_spare |= claim.upper == 1
            upper = None if is_spare else side_upper
            parts += _side_parts(subtest, table, side, claim, digits, upper, solution)
        return {"parts": parts}
    assert isinstance(question, SizeQuestion | PowerQuestion)
    proof: Json = {}
    if "alpha" in claim.raw and not claim.is_listed and claim.approach not in CONDITIONING:
        pairs = zip(procedure.subtests, question.rule.parts, strict=True)
        proof["decisions"] = [_decisions(subtest, part, claim) for subtest, part in pairs]
    if isinstance(question, SizeQuestion):
        leaves = _leaves(question.quantity)
        proof["parts"] = [_part(leaf, claim, digits, claim.upper, solution) for leaf in leaves]
    return proof


def _leaves(quantity: Quantity) -> Iterator[Quantity]:
    if isinstance(quantity, Capped):
        yield from _leaves(quantity.inner)
    elif isinstance(quantity, Choice):
        for part in quantity.parts:
            yield from _leaves(part)
    else:
        yield quantity


def _side_parts(
    subtest: Subtest,
    table: Table,
    pvalue: Quantity,
    claim: checker.TestClaim,
    digits: int,
    upper: Fraction | None,
    solution: Solution | None = None,
) -> list[Json]:
    """Return the parts for one side's p-value, which is at most `upper` if that is given."""
    if claim.approach in (*CONDITIONING, "asymptotic"):
        return []
    if upper is None:
        upper = Fraction(2) + claim.gamma  # Even two overlapping rectangles stay below this.
    if claim.gamma:
        return [_over_set(subtest, table, pvalue, digits, upper - claim.gamma)]
    return [_part(leaf, claim, digits, upper, solution) for leaf in _leaves(pvalue)]


def _part(
    leaf: Quantity,
    claim: checker.TestClaim,
    digits: int,
    upper: Fraction,
    solution: Solution | None,
) -> Json:
    if isinstance(leaf, AtEstimate):
        return {"estimate": _interval(leaf.point, digits + 15)}
    assert isinstance(leaf, Extreme)
    part: Json = {"witness": decimals.exact_text(leaf.position(digits))}
    if solution is not None and solution.source is leaf:
        part |= {"maximizers": [_maximizer(point, digits) for point in solution.points]}
    may_sum = claim.has_margin and not claim.is_paired and "maximizers" not in part
    if may_sum and claim.n <= _LARGEST_EXACT and claim.lower == claim.upper:
        may_sum = False  # A sum is rounded, so it cannot prove a value exactly.
    return part | cover(leaf.curve, leaf.span, upper, digits, may_sum)


def _interval(point: Point, digits: int) -> list[str]:
    bounds = reals.enclose(point, digits)
    return [decimals.exact_text(end) for end in (bounds.lower, bounds.upper)]


def _maximizer(point: Point, digits: int) -> Json:
    minimal = point.minimal if isinstance(point, Root) else reals.vanishing_at(point).numer()
    return {
        "polynomial": list(map(str, minimal.coeffs())),
        "interval": _interval(point, digits + 7),
    }


def _over_set(
    subtest: Subtest, table: Table, pvalue: Quantity, digits: int, upper: Fraction
) -> Json:
    """Return the part for a Berger–Boos value."""
    gamma, (low, high) = subtest.options.gamma, subtest.span
    assert gamma is not None
    start, end = confidence_set(subtest.null, table, gamma, digits + 45)
    outer = min(max(start.lower, low), ONE), max(min(end.upper, high), Fraction(0))
    outer = (
        max(decimals.rounded(outer[0], digits + 50, decimals.DOWN), low),
        min(decimals.rounded(outer[1], digits + 50, decimals.UP), high),
    )
    part: Json = {"outer": [decimals.exact_text(u) for u in outer]}
    leaf = next(_leaves(pvalue))
    if not isinstance(leaf, OverConfidenceSet):
        return part | {"upper": "1"}
    position = leaf.position(digits)
    if position is None:
        return part | {"upper": "0"}
    part["witness"] = decimals.exact_text(position)
    return part | cover(leaf.curve, outer, upper, digits)


def _borders_of_classes(
    subtest: Subtest, rejected: Rejected, claim: checker.TestClaim
) -> list[Table]:
    """Return each class's least extreme rejected table, and its most extreme kept one."""
    margin = claim.margins[-1] if subtest.alternative == "less" else claim.margins[0]
    side = checker.Side(claim, margin, subtest.alternative)
    keys: dict[Table, checker.Key] = {}
    classes: dict[tuple[object, bool], list[Table]] = {}
    for total in range(claim.n + 1):
        keys |= side.ranked(total)
    for table in keys:
        name = checker.nested_class(side, table), table in rejected.tables
        classes.setdefault(name, []).append(table)
    in_order, borders = cmp_to_key(checker.order), []
    for (_, is_rejected), members in classes.items():
        nearest = min if is_rejected else max
        borders.append(nearest(members, key=lambda table: in_order(keys[table])))
    return borders


def _decisions(subtest: Subtest, rejected: Rejected, claim: checker.TestClaim) -> list[Json]:
    """Prove on which side of the level the tables at a region's border lie."""
    if rejected.bracket is not None:
        tables = [x for x in (rejected.bracket.rejected, rejected.bracket.kept) if x is not None]
    else:
        tables = _borders_of_classes(subtest, rejected, claim)
    level, decisions = claim.level, []
    for table in tables:
        pvalue, is_rejected = subtest.own_pvalue(table), table in rejected.tables
        for digits in _DECISION_DIGITS:
            bounds = pvalue.enclose(digits)
            if bounds.upper < level or bounds.lower > level or not is_tight(bounds, digits):
                break
        parts = _side_parts(subtest, table, pvalue, claim, digits, level if is_rejected else None)
        decisions.append({"table": list(table), "parts": parts})
    return decisions
