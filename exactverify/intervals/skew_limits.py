"""The lower limits of Laud's (2017) skewness-corrected asymptotic score method, SCAS.

A score S with variance V and third moment μ rejects where S > z √V + (z² − 1) μ / 6V. Over a range
of margins μ / V is taken as a weighted mean of the groups' own ratios, which stays finite as V
vanishes.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, ball_of
from exactverify.designs.null import Scale
from exactverify.designs.stratified import Stratum
from exactverify.intervals.formula_limits import Counts
from exactverify.intervals.outermost import lowest_kept, root
from exactverify.nuisance.fitted_ranges import Chances, Fitted


def scas_of_one(counts: Counts, z: arb, correction: bool) -> arb | Fraction:
    """Solve x − n p − k (1 − 2p) = z √(n p q), with k = (z² − 1) / 6, for its smaller root.

    >>> round(float(scas_of_one([(1, 28)], arb("1.959964"), correction=False)), 4)
    0.002
    """
    ((x, y),) = counts
    skew = (z * z - 1) / 6
    n, left, right = x + y, x - skew, y - skew
    if left <= 0:
        return Fraction(0)
    spread = z * z * n
    room = (spread * (spread + 4 * left * right)).sqrt()
    return 2 * left.nonnegative_part() ** 2 / (2 * left * (left + right) + spread + room)


def _share(first: arb, second: arb) -> arb:
    """Return first / (first + second), for numbers that are not negative."""
    if first.is_zero() != second.is_zero():
        return arb(0 if first.is_zero() else 1)
    whole, share = arb(0).union(1), first / (first + second)
    return share.intersection(whole) if share.is_finite() else whole


class Moments(NamedTuple):
    score: arb
    #: Without the factor N / (N − 1).
    variance: arb
    #: μ / V.
    skew: arb


def _of_difference(stratum: Stratum, margin: arb, chances: Chances) -> Moments:
    (a, b, c, d), (p1, q1, p2, q2) = stratum, chances
    n1, n2 = a + b, c + d
    first, second = p1 * q1 / n1, p2 * q2 / n2
    own, other = (q1 - p1) / n1, (p2 - q2) / n2
    skew = other + (own - other) * _share(first, second)
    return Moments(arb(a) / n1 - arb(c) / n2 - margin, first + second, skew)


def _of_ratio(stratum: Stratum, margin: arb, chances: Chances) -> Moments:
    (a, b, c, d), (p1, q1, p2, q2) = stratum, chances
    n1, n2 = a + b, c + d
    first, second = q1 / n1, margin * q2 / n2  # The groups' variances, over p1.
    own, other = (q1 - p1) / n1, margin * (p2 - q2) / n2
    skew = other + (own - other) * _share(first, second)
    return Moments(arb(a) / n1 - margin * c / n2, p1 * (first + second), skew)


def _of_odds_ratio(stratum: Stratum, margin: arb, chances: Chances) -> Moments:
    """The score is the excess of successes, less Gart's (1985) bias."""
    (a, b, c, d), (p1, q1, p2, q2) = stratum, chances
    n1, n2 = a + b, c + d
    first, second = n1 * p1 * q1, n2 * p2 * q2
    # If a = d, then n1 p1 = n2 q2, and that factor of both vanishes with the margin.
    share = _share(p2, q1) if a == d else _share(second, first)
    rest = 1 - share
    score = a - n1 * p1 - (p1 - p2) * share * rest
    skew = (q1 - p1) * share * share + (p2 - q2) * rest * rest
    return Moments(score, first * share, skew)


_MOMENTS = {"difference": _of_difference, "ratio": _of_ratio, "odds-ratio": _of_odds_ratio}


def scas_of_two(stratum: Stratum, scale: Scale, tail: Fraction, digits: int) -> Limit:
    """Enclose the lower limit, for a table whose estimate is above the least of the scale."""
    fitted, z = Fitted(stratum, scale), Real(lambda: normal_quantile(tail))
    total = sum(stratum)

    def evidence(start: Fraction, end: Fraction) -> arb:
        margin = balls.to_ball(start).union(balls.to_ball(end))
        score, variance, skew = _MOMENTS[scale.name](stratum, margin, fitted.over(start, end))
        quantile, factor = ball_of(z), arb(total) / (total - 1)
        return score - quantile * root(factor * variance) - (quantile**2 - 1) * skew / (6 * factor)

    return lowest_kept(evidence, scale, digits)
