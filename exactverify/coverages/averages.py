"""Coverage at a point and on average, and the expected width."""

import math
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls, decimals
from exactverify.arithmetic.bisection import Margin
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.coverages import posteriors
from exactverify.coverages.limits_table import LimitsTable
from exactverify.designs.design import Table
from exactverify.designs.null import PROBABILITY, Scale
from exactverify.designs.tables import Listed
from exactverify.errors import InputError
from exactverify.progress import report
from exactverify.significance.probabilities import SetProbability

Cells = list[list[Fraction]]
_BITS = 64


def true_value(scale: Scale, cells: Cells) -> Margin:
    """Return the contrast that some probabilities have."""
    if scale is PROBABILITY:
        return cells[0][0]
    first, second = (p for group in cells for p in group[:-1])
    if scale.name == "difference":
        return first - second
    if scale.name == "odds-ratio" and len(cells) == 2:
        first, second = first * (1 - second), second * (1 - first)
    if first == second == 0:
        raise InputError(f"at these probabilities the {scale.name} has no value")
    return first / second if second else math.inf


def at_point(table: LimitsTable, cells: Cells, digits: int) -> Enclosure:
    """Enclose the coverage, between the tables that surely cover and those that may."""
    value = true_value(table.scale, cells)
    sure, possible = (
        SetProbability(Listed(table.design, table.holding(value, is_sure)), cells).enclose(digits)
        for is_sure in (True, False)
    )
    return Enclosure(sure.lower, possible.upper)


def expected_width(table: LimitsTable, cells: Cells) -> Enclosure | None:
    """Return bounds, or None if a table that can occur has an unbounded interval."""
    design = table.design
    with balls.precision(_BITS + design.degree.bit_length()):
        chances = [[balls.to_ball(p) for p in group] for group in cells]
        total = arb(0)
        for counts, (low, high) in table.by_table.items():
            term = arb(1)
            for own, n, group in zip(design.counts(counts), design.trials, chances, strict=True):
                term *= arb.fac_ui(n) * math.prod(
                    p**x / arb.fac_ui(x) for x, p in zip(own, group, strict=True)
                )
            if term > 0 and isinstance(high.upper, float):
                return None
            if term > 0:
                least = Fraction(max(high.lower - low.upper, 0))
                most = Fraction(max(high.upper - low.lower, 0))
                total += term * balls.to_ball(least).union(balls.to_ball(most))
        return balls.to_enclosure(total)


def mean(table: LimitsTable, digits: int) -> Enclosure:
    """Enclose the mean coverage under uniform probabilities.

    All tables are then equally likely, and have beta posteriors.

    >>> from exactverify import Single
    >>> from exactverify.coverages.limits_table import of_function
    >>> halves = of_function(Single(1), lambda x: (x / 2, (x + 1) / 2), PROBABILITY)
    >>> Fraction(3, 4) in mean(halves, digits=6)
    True
    """
    design, scale = table.design, table.scale

    def above(counts: Table, margin: Margin, rounding: str) -> Enclosure:
        if scale.least < margin < scale.greatest:
            margin = decimals.rounded(Fraction(margin), digits + 6, rounding)
        if not scale.least < margin < scale.greatest:
            chance = Fraction(1 if margin <= scale.least else 0)
            return Enclosure(chance, chance)
        return posteriors.above(tuple(map(tuple, design.counts(counts))), scale, Fraction(margin))

    lower = upper = Fraction(0)
    for done, (counts, (low, high)) in enumerate(table.by_table.items()):
        report(f"the mean, at table {done + 1:,} of {design.count:,}")
        inner_start = above(counts, low.upper, decimals.UP)
        inner_end = above(counts, high.lower, decimals.DOWN)
        outer_start = above(counts, low.lower, decimals.DOWN)
        outer_end = above(counts, high.upper, decimals.UP)
        least, most = inner_start.lower - inner_end.upper, outer_start.upper - outer_end.lower
        lower += decimals.rounded(max(least, Fraction(0)), digits + 8, decimals.DOWN)
        upper += decimals.rounded(max(most, Fraction(0)), digits + 8, decimals.UP)
    return Enclosure(lower / design.count, min(upper / design.count, Fraction(1)))
