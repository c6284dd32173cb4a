"""Coverage at a point and on average, and the expected width."""

import math
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from exactverify.arithmetic import balls, decimals, reals
from exactverify.arithmetic.bisection import Margin
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.coverages.limits_table import LimitsTable
from exactverify.designs.design import Table
from exactverify.designs.null import PROBABILITY, Scale
from exactverify.designs.tables import Listed
from exactverify.errors import InputError
from exactverify.laws.conditional_law import binomial
from exactverify.progress import report
from exactverify.significance.probabilities import SetProbability

Cells = list[list[Fraction]]
Counts = tuple[tuple[int, ...], ...]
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


@lru_cache(maxsize=512)
def _beta(successes: int, failures: int) -> tuple[fmpq_poly, fmpq_poly]:
    """Return the density and the distribution function of a posterior under a uniform prior."""
    p, n = fmpq_poly([0, 1]), successes + failures
    density = p**successes * (1 - p) ** failures * ((n + 1) * math.comb(n, successes))
    return density, density.integral()


def _above_of_pairs(counts: tuple[int, ...], scale: Scale, margin: fmpq) -> fmpq:
    """Expand p10 = margin + p01 + what is left, so that each term is a Dirichlet integral."""
    (i, j, k), factorial = counts, math.factorial
    if scale.name != "difference":
        return 1 - _beta(i, j)[1](margin / (1 + margin))
    total = running = fmpq(0)
    for s in range(i + 1):
        running += fmpq(factorial(j + s), factorial(s) << (j + s + 1))
        power = j + s + k + 2
        term = margin ** (i - s) * (1 - margin) ** power
        total += running * term / (factorial(i - s) * factorial(power))
    return total * factorial(i + j + k + 2) / factorial(j)


def _above(counts: Counts, scale: Scale, margin: Fraction) -> Enclosure:
    """Enclose the posterior chance that the contrast is above a margin inside the scale."""
    if scale is PROBABILITY:
        ((x, y),) = counts
        return reals.enclose(binomial(x + y + 1, margin / (1 - margin)).tails(x, x + y + 2), 12)
    is_paired = len(counts) == 1
    if margin < scale.equality:
        swapped = ((counts[0][1], counts[0][0], counts[0][2]),) if is_paired else counts[::-1]
        rest = _above(swapped, scale, Fraction(scale.opposite(margin)))
        return Enclosure(1 - rest.upper, 1 - rest.lower)
    m, p = balls.to_fmpq(margin), fmpq_poly([0, 1])
    if is_paired:
        chance = _above_of_pairs(counts[0], scale, m)
    elif scale.name == "odds-ratio":
        return _above_odds_ratio(counts, margin)
    else:
        (first_density, _), (_, second_below) = _beta(*counts[0]), _beta(*counts[1])
        if scale.name == "difference":
            chance = (first_density(p + m) * second_below).integral()(1 - m)
        else:
            chance = (first_density * second_below(p / m)).integral()(1)
    exact = balls.from_fmpq(chance)
    return Enclosure(exact, exact)


def _above_odds_ratio(counts: Counts, margin: Fraction) -> Enclosure:
    """Integrate over p1 by Arb's rigorous quadrature. The integrand is a rational function."""
    (a, b), (c, d) = counts
    with balls.precision(_BITS):
        ratio, n = balls.to_ball(margin), c + d + 1
        tail = acb_poly([math.comb(n, k) if k > c else 0 for k in range(n + 1)])
        backwards = acb_poly(tail.coeffs()[::-1])

        def integrand(p: acb, analytic: bool) -> acb:
            odds = p / (ratio * (1 - p))
            rest = (1 - p) * ratio
            if abs(p.real.mid()) < abs(rest.real.mid()):
                below = tail(odds) / (1 + odds) ** n
            else:
                below = backwards(rest / p) / (1 + rest / p) ** n
            return p**a * (1 - p) ** b * below * ((a + b + 1) * math.comb(a + b, a))

        width = arb(2) ** -40  # The ball holds the integral whether or not it gets so narrow.
        integral = acb.integral(integrand, 0, 1, abs_tol=width, rel_tol=width)
        return balls.to_enclosure(integral.real)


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
        return _above(tuple(map(tuple, design.counts(counts))), scale, Fraction(margin))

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
