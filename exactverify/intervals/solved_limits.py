"""The lower limits that solve an equation: of a posterior, or of strata."""

import math
from collections.abc import Callable
from fractions import Fraction
from statistics import NormalDist

import numpy as np
from flint import arb

from exactverify.arithmetic import balls, proved_floats
from exactverify.arithmetic.bisection import Limit, crossing
from exactverify.arithmetic.reals import Real, compare
from exactverify.arithmetic.windows import reach
from exactverify.designs.design import Table
from exactverify.designs.stratified import Stratified
from exactverify.laws.law_limits import as_probability
from exactverify.significance.conditional_methods import MantelHaenszel

_ZERO = Fraction(0)
#: Arb's own incomplete beta function is quick while a count, and its mean, are below these.
_SMALL_COUNT, _SMALL_MEAN = 40, 200
_FLOAT_DIGITS = 12


def _beta_below(x: int, y: int, p: Fraction, in_floats: bool) -> arb:
    """Return the chance below p under the beta law with a = x + 1/2 and b = y + 1/2.

    It is p^a q^b / (a B(a, b)) times a series whose ratios (a + b + k) p / (a + 1 + k) run
    steadily to p. So the series is taken on the side where p is at most a half.
    """
    if 2 * p > 1:
        return 1 - _beta_below(y, x, 1 - p, in_floats)
    bits = balls.working_bits()
    a, b, chance = arb(2 * x + 1) / 2, arb(2 * y + 1) / 2, balls.to_ball(p)
    if x < _SMALL_COUNT and p * y < _SMALL_MEAN:
        quick = chance.beta_lower(a, b, regularized=True)
        if quick.rel_accuracy_bits() > bits // 2:
            return quick
    rising = max(math.ceil((p * (x + y + 1) - x) / (1 - p)), 0)
    if rising > 3 * reach(x, bits) + 2 * bits:  # So far out, one term bounds the other tail.
        return 1 - _with_front(y, x, 1 - p, arb(1), arb(1), 0)
    count = rising + 3 * reach(x, bits) + bits
    total, last = arb(1), arb(1)
    if in_floats and bits <= 64 and p * (x + y) < x + reach(x, 100):
        dtype = proved_floats.widest_format()
        k = np.arange(count, dtype=dtype)
        terms = np.cumprod((x + y + 1 + k) / (x + 1.5 + k) * proved_floats.nearest(p, dtype))
        # The last term only bounds the rest, so it is raised far above what underflows.
        found = (
            proved_floats.enclose(v, 6 * count, dtype) for v in (terms.sum(), terms[-1] + 1e-60)
        )
        rest, last = (balls.to_ball(e.lower).union(balls.to_ball(e.upper)) for e in found)
        total += rest
    else:
        for step in range(count):
            last = last * chance * (2 * (x + y + 1 + step)) / (2 * (x + step) + 3)
            total += last
    return _with_front(x, y, p, total, last, count)


def _with_front(x: int, y: int, p: Fraction, total: arb, last: arb, count: int) -> arb:
    """Finish that series, whose terms up to the `count`th add up to `total`."""
    with balls.precision(balls.working_bits() + 64):
        a, b = arb(2 * x + 1) / 2, arb(2 * y + 1) / 2
        growth = Fraction(2 * (x + y + 1 + count), 2 * (x + count) + 3)
        ratio = balls.to_ball(p * max(growth, Fraction(1)))
        logs = a * balls.to_ball(p).log() + b * balls.to_ball(1 - p).log()
        front = (logs + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()).exp()
        return front * total.union(total + last / (1 - ratio)) if ratio < 1 else arb(0, 1)


def _rough_log_odds(
    chance: Callable[[Fraction], Real], x: int, y: int, tail: Fraction, digits: int
) -> float:
    """Propose a quantile by secants on the normal scale, from the mean of the log odds."""
    deviation, normal = math.sqrt(1 / (x + 0.5) + 1 / (y + 0.5)), NormalDist()
    aim = normal.inv_cdf(min(max(float(tail), 1e-300), 0.5))
    place = math.log((x + 0.5) / (y + 0.5)) + aim * deviation
    slope, before = 1 / deviation, None
    for _ in range(12):
        found = float(chance(Fraction(math.exp(place))).ball(64).mid())
        if not 0 < found < 1:
            break
        gap = normal.inv_cdf(found) - aim
        if before is not None and gap != before[1]:
            slope = (gap - before[1]) / (place - before[0])
        before, place = (place, gap), place - min(max(gap / slope, -5), 5)
        if abs(place - before[0]) < 10.0 ** -min(digits, 12):
            break
    return place


def jeffreys_limit(x: int, y: int, tail: Fraction, digits: int) -> Limit:
    """Enclose a quantile, below the median, of the posterior from x successes and y failures.

    >>> [round(float(end), 4) for end in jeffreys_limit(81, 182, Fraction(1, 40), digits=8)]
    [0.2545, 0.2545]
    """
    if x == 0:
        return _ZERO, _ZERO

    def chance(odds: Fraction) -> Real:
        return Real(lambda: _beta_below(x, y, odds / (1 + odds), digits <= _FLOAT_DIGITS))

    def is_kept(odds: Fraction) -> bool:
        return compare(chance(odds), tail) > 0

    guess = math.exp(_rough_log_odds(chance, x, y, tail, digits))
    is_small = min(x, y) < _SMALL_COUNT
    past_median = Fraction(2 * x + 3, 2 * y + 1) * 4 if is_small else Fraction(x + 1, y)
    low, high = crossing(is_kept, _ZERO, past_median, digits + 1, guess)
    return as_probability(low), as_probability(high)


def strata_limit(
    design: Stratified, table: Table, tail: Fraction, approach: str, digits: int
) -> Limit:
    """Enclose the common odds ratio at which the upper tail, given all margins, is `tail`."""
    if not any(a * d for a, _, _, d in design.strata(table)):
        return _ZERO, _ZERO
    test = MantelHaenszel(design, table, correction=False)

    def is_kept(odds: Fraction) -> bool:
        return test.tail_probability(approach, "greater", odds).compare(tail) > 0

    return crossing(is_kept, _ZERO, math.inf, digits, test.rough_limit(tail, approach))
