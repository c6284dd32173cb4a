"""The kinds of claim whose figure is a number to recompute."""

from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any

from exactverify import limits
from exactverify.api.coverage import Coverage
from exactverify.api.coverage import coverage as coverage_of
from exactverify.api.regions import Region
from exactverify.api.results import Size
from exactverify.api.uncertified import margin_information
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.numbers import read_probability
from exactverify.arithmetic.reals import compare
from exactverify.audits.findings import Bounded, Finding, Measured, Simulated, Unbounded
from exactverify.audits.row_settings import DEFAULT_ALPHA, Case
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.null import PROBABILITY
from exactverify.designs.paired import Paired
from exactverify.errors import InputError, choose
from exactverify.intervals.estimator import IntervalRule, read_rule
from exactverify.power_functions.curves import exact_probability
from exactverify.readings.figures import read_figure
from exactverify.significance.quantities import Known
from exactverify.significance.questions import (
    InfimumQuestion,
    PowerQuestion,
)


def printed_pvalue(case: Case) -> Finding:
    if case.settings.get("approach") == "bootstrap":
        exact = case.but(approach="estimate").procedure.combined_pvalue(case.table)
        factor = 2 if case.procedure.options.is_central else 1
        value = float(exact.enclose(12))
        return Simulated(exact, value * (factor - value) / case.count("runs", 1))
    question = case.pvalue_question
    return Measured(question.quantity, case.level("alpha", DEFAULT_ALPHA), question)


def size(case: Case) -> Finding:
    question = case.size
    return Measured(question.quantity, case.level("alpha") if "alpha" in case else None, question)


def infimum(case: Case) -> Finding:
    return Measured(InfimumQuestion(case.rule.procedure, case.rule, case.size_range).quantity)


def power(case: Case) -> Finding:
    cells = case.design.read_probabilities(case.probabilities)
    question = PowerQuestion(case.rule.procedure, case.rule, cells)
    return Measured(question.quantity, None, question)


def statistic(case: Case) -> Finding:
    """The statistic with its sign, or turned toward the alternative, as the figure's sign says."""
    ordering = case.procedure.subtests[0].ordering
    value, signed = ordering.evidence(case.table), ordering.statistic(case.table)
    if value is None:
        raise InputError("this method has no statistic")
    is_negative = read_figure(case.printed).value < 0
    if signed is not None and (compare(value, Fraction(0)) < 0) != is_negative:
        value = signed if (compare(signed, Fraction(0)) < 0) == is_negative else value
    return Bounded(value, value) if isinstance(value, float) else Measured(Known(value, None))


def _is_boundary(place: Enclosure) -> bool:
    return place.lower == place.upper and place.lower in (0, 1)


def crossing(case: Case) -> Finding:
    """The `index`-th place, from 1, at which the null power function crosses alpha."""
    question, index = case.size, case.count("index", 1)
    bounds = question.quantity.enclose(3)
    ranges = Size(bounds.lower, bounds.upper, question, 3).exceeds(case.level("alpha"))
    ends = [end for both in ranges for end in both if not _is_boundary(end)]
    if index > len(ends):
        raise InputError(f"the null power function crosses alpha only {len(ends)} times")
    return Bounded(ends[index - 1].lower, ends[index - 1].upper)


def confidence_of(case: Case) -> Fraction:
    level = case.number("confidence_level") if "confidence_level" in case else Fraction(19, 20)
    return level / 100 if 50 <= level < 100 else level


@lru_cache(maxsize=8)  # A row's two limits are one interval.
def _limits(rule: IntervalRule, table: Table) -> tuple[Limit, Limit]:
    return rule.limits(table)


def confidence_limit(side: int, case: Case) -> Finding:
    """One limit of an interval: `side` is 0 for the lower, and 1 for the upper."""
    digits = min(max(read_figure(case.printed).digits + 3, 6), limits.INTERVAL_DIGITS.most)
    design, table = case.data
    rule = read_rule(design, confidence_of(case), case.interval_keywords | {"digits": digits})
    threshold = None if rule.scale is PROBABILITY else rule.scale.equality
    lower, upper = _limits(rule, table)[side]
    if "margin" in case:
        threshold = case.number("margin")
    return Bounded(lower, upper, threshold)


@lru_cache(maxsize=4)
def _coverage(
    design: CurveDesign, level: Fraction, keywords: tuple[tuple[str, Any], ...]
) -> Coverage:
    if isinstance(design, Paired):
        return coverage_of(pairs=design.degree, confidence_level=level, **dict(keywords))
    return coverage_of(trials=design.trials, confidence_level=level, **dict(keywords))


def coverage(which: str, case: Case) -> Finding:
    """An interval's coverage: the `least`, the `mean`, or that at a `point`."""
    digits = min(max(read_figure(case.printed).digits + 1, 6), limits.COVERAGE_DIGITS.most)
    keywords = case.interval_keywords | {"digits": digits}
    found = _coverage(case.design, confidence_of(case), tuple(keywords.items()))
    if which == "point":
        bounds = found.probability(*case.probabilities)
    else:
        bounds = found.infimum if which == "least" else found.mean
    return Bounded(bounds.lower, bounds.upper)


def average_error(kinds: tuple[int, ...], case: Case) -> Finding:
    """The sum of the average errors of the given kinds: 0 is the first, and 1 the second."""
    errors = Region(case.rule).average_errors()
    return Measured(Known(sum((errors[kind] for kind in kinds), Fraction(0)), None))


def conditional_size(case: Case) -> Finding:
    """The size given one total, or without a total the sum of all of them."""
    sizes = Region(case.rule).conditional_sizes()
    if "total" not in case:
        return Measured(Known(sum(sizes, Fraction(0)), None))
    if case.count("total") >= len(sizes):
        raise InputError("column total is above the number of trials")
    return Measured(Known(sizes[case.count("total")]))


def simulated_error(kinds: tuple[int, ...], case: Case) -> Finding:
    """The same errors, simulated at the points of a grid with p1 = p2, or with p1 < p2."""
    grid = sorted(read_probability("column grid", p) for p in case["grid"].split())
    limits.GROUPS.check(len(grid))
    mean, variance = Fraction(0), 0.0
    for kind in kinds:
        points = list(combinations(grid, 2)) if kind else [(p, p) for p in grid]
        for point in points:
            rate = exact_probability(case.rule.tables, case.design.read_probabilities(point))
            mean += (1 - rate if kind else rate) / len(points)
            variance += float(rate * (1 - rate)) / case.count("runs", 1) / len(points) ** 2
    return Simulated(Known(mean, None), variance)


def information(case: Case) -> Finding:
    p1, p2, *_ = case.probabilities
    choose("scale", case.settings.get("scale", "difference"), ["difference"])
    margin = -case.number("difference") if "difference" in case else case.settings.get("margin", 0)
    return Unbounded(margin_information(case.design.trials, p1, p2, margin=margin).mean)
