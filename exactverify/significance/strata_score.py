"""Miettinen and Nurminen's score statistic for a contrast that all strata share.

It is an excess over the root of a variance, and each is a sum over the strata. The difference and
the ratio take Mantel and Haenszel's weights. On the odds ratio the excess is that of the first
groups' successes. Without a margin all three are Mantel and Haenszel's statistic.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import Real, Value, ball_of
from exactverify.designs.null import Scale
from exactverify.designs.stratified import Stratum
from exactverify.nuisance.fitted_ranges import Fitted

_ZERO = Fraction(0)


def has_both_outcomes(stratum: Stratum) -> bool:
    a, b, c, d = stratum
    return a + c > 0 and b + d > 0


def residual(stratum: Stratum, odds: Fraction) -> Fraction | Real:
    """Return the first group's successes less those expected at an odds ratio, given the margins.

    It is a Fraction whenever it is rational.

    >>> residual((3, 1, 1, 3), Fraction(9)), residual((3, 1, 1, 3), Fraction(1))
    (Fraction(0, 1), Fraction(1, 1))
    """
    a, b, c, d = stratum
    top, bottom = odds.numerator, odds.denominator
    # The smaller root r of (a − r)(d − r) = odds (b + r)(c + r), written with no cancellation.
    constant, linear = bottom * a * d - top * b * c, bottom * (a + d) + top * (b + c)
    if constant == 0:
        return _ZERO
    square = linear * linear - 4 * (bottom - top) * constant
    if (root := math.isqrt(square)) ** 2 == square:
        return Fraction(2 * constant, linear + root)
    return Real(lambda: 2 * constant / (linear + arb(square).sqrt()))


def _in_series(first: arb, second: arb) -> arb:
    """Return 1 / (1 / first + 1 / second), which rises with both. Neither is negative."""
    most = 1 / (1 / first.upper() + 1 / second.upper())
    if first > 0 and second > 0:
        return most.union(1 / (1 / first.lower() + 1 / second.lower()))
    return most.union(0)


class StrataScore:
    """The two sums, for any margin on one scale."""

    def __init__(self, strata: Sequence[Stratum], scale: Scale) -> None:
        self._scale, self._is_of_odds = scale, scale.name == "odds-ratio"
        self._strata = Counter(filter(has_both_outcomes, strata) if self._is_of_odds else strata)
        self._fitted = {stratum: Fitted(stratum, scale) for stratum in self._strata}
        self._first, self._second, self._weight = weighted_proportions(strata)
        self._excesses: dict[Fraction, Fraction | Real] = {}

    @property
    def is_at_least(self) -> bool:
        """Whether the estimate is the least of the scale, so that no margin is below it."""
        if self._is_of_odds:
            return not any(a * d for a, _, _, d in self._strata)
        return self.excess(self._scale.least) == 0

    def excess(self, margin: Fraction) -> Fraction | Real:
        """Return the numerator, which never rises with the margin. It is a Fraction if it is 0."""
        if margin not in self._excesses:
            self._excesses[margin] = self._excess(margin)
        return self._excesses[margin]

    def _excess(self, margin: Fraction) -> Fraction | Real:
        if self._scale.name == "difference":
            return self._first - self._second - margin * self._weight
        if self._scale.name == "ratio":
            return self._first - margin * self._second
        terms = [(count, residual(stratum, margin)) for stratum, count in self._strata.items()]
        # The square roots all enter with one sign, so the sum is rational only if each is.
        if all(isinstance(term, Fraction) for _, term in terms):
            return sum((count * term for count, term in terms if isinstance(term, Fraction)), _ZERO)
        return Real(lambda: sum((count * ball_of(term) for count, term in terms), arb(0)))

    def variance(self, start: Fraction, end: Fraction) -> arb:
        """Return a ball that holds the variance at every margin from `start` to `end`."""
        slope = arb(1)
        if self._scale.name == "ratio":
            slope = balls.to_ball(start).union(balls.to_ball(end))
        total = arb(0)
        for stratum, count in self._strata.items():
            n1, n2 = sum(stratum[:2]), sum(stratum[2:])
            p1, q1, p2, q2 = self._fitted[stratum].over(start, end)
            if self._is_of_odds:
                own = _in_series(n1 * p1 * q1, n2 * p2 * q2)
            else:
                own = (n2 * p1 * q1 + n1 * slope * slope * p2 * q2) * (n1 * n2) / (n1 + n2) ** 2
            total += own * (count * (n1 + n2)) / (n1 + n2 - 1)
        return total


def weighted_proportions(strata: Sequence[Stratum]) -> tuple[Fraction, Fraction, Fraction]:
    """Return Σ w p1, Σ w p2 and Σ w, for Mantel and Haenszel's weights w = n1 n2 / N."""
    first = second = weight = _ZERO
    for a, b, c, d in strata:
        n1, n2 = a + b, c + d
        first += Fraction(a * n2, n1 + n2)
        second += Fraction(c * n1, n1 + n2)
        weight += Fraction(n1 * n2, n1 + n2)
    return first, second, weight


def signed_square(strata: Sequence[Stratum], scale: Scale, margin: Fraction) -> Value:
    """Return z·|z|. The variance is 0 only where the excess is."""
    score = StrataScore(strata, scale)
    excess = score.excess(margin)
    if excess == 0:
        return _ZERO
    return Real(lambda: ball_of(excess) * abs(ball_of(excess)) / score.variance(margin, margin))
