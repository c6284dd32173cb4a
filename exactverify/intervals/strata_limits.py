"""The approximate lower limits for strata."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, ball_of
from exactverify.designs.null import DIFFERENCE, Scale
from exactverify.designs.stratified import Stratum
from exactverify.intervals.formula_limits import (
    Counts,
    NoLimits,
    less,
    no_limit,
    on_the_log,
    wilson,
)
from exactverify.intervals.outermost import lowest_kept, root
from exactverify.significance.common_effects import EFFECTS
from exactverify.significance.strata_score import StrataScore, has_both_outcomes
from exactverify.significance.summary_score import summary

_ZERO, _HALF = Fraction(0), Fraction(1, 2)
Strata = Sequence[Stratum]


def mantel_haenszel(strata: Strata, scale: Scale, z: arb) -> arb | Fraction:
    """Wald's limit around Mantel and Haenszel's estimate."""
    top, bottom, variance = EFFECTS[scale.name](strata)
    if variance is None:
        raise no_limit(f"the common {scale.name.replace('-', ' ')}, or its inverse,")
    if scale is DIFFERENCE:
        return less(top / bottom, z, variance)
    return on_the_log(top / bottom, z, variance)


def _logs(strata: Strata, scale: Scale) -> Iterator[tuple[Fraction, Fraction]]:
    """Yield each stratum's estimate, and the variance of its log.

    Strata with one outcome are left out. Where a zero is in the way, each cell gains 1/2.
    """
    is_of_odds = scale.name == "odds-ratio"
    for stratum in filter(has_both_outcomes, strata):
        successes = stratum[::2]
        divisors = stratum if is_of_odds else successes
        added = _HALF if 0 in divisors else _ZERO
        a, b, c, d = (count + added for count in stratum)
        if is_of_odds:
            yield a * d / (b * c), 1 / a + 1 / b + 1 / c + 1 / d
        else:
            yield a * (c + d) / (c * (a + b)), b / (a * (a + b)) + d / (c * (c + d))


def inverse_variance(strata: Strata, scale: Scale, z: arb) -> arb:
    """Woolf's (1955) limit, around the mean of the strata's logs."""
    weighted = weights = arb(0)
    for estimate, variance in _logs(strata, scale):
        weighted += balls.to_ball(estimate).log() / balls.to_ball(variance)
        weights += balls.to_ball(1 / variance)
    if weights.is_zero():
        raise NoLimits("the formula has no limits where no stratum has both outcomes")
    return (weighted / weights - z / weights.sqrt()).exp()


def mean_of_logs(strata: Strata, scale: Scale) -> Real:
    """Return the estimate around which `inverse_variance` puts its limits."""
    return Real(lambda: inverse_variance(strata, scale, arb(0)))


def weighted_wilson(groups: Counts, weights: Sequence[Fraction], z: arb) -> arb | Fraction:
    """Yan and Su's (2010) mean of Wilson's limits, at a quantile that allows for their number.

    Where no stratum varies, that quantile is the one for equal probabilities.

    >>> thirds = [Fraction(1, 3)] * 3
    >>> round(float(weighted_wilson([(4, 13), (21, 73), (11, 32)], thirds, arb("1.959964"))), 3)
    0.166
    """
    if not any(x for x, _ in groups):
        return _ZERO
    variances = [Fraction(x * y, (x + y) ** 3) for x, y in groups]
    if not any(variances):
        variances = [Fraction(1, x + y) for x, y in groups]
    terms = [balls.to_ball(w * w * v) for w, v in zip(weights, variances, strict=True)]
    scaled = z * sum(terms, arb(0)).sqrt() / sum(term.sqrt() for term in terms)
    limits = (ball_of(wilson([group], scaled, False)) for group in groups)
    return sum((balls.to_ball(w) * limit for w, limit in zip(weights, limits, strict=True)), arb(0))


def newcombe(strata: Strata, scale: Scale, z: arb) -> arb | Fraction:
    """Yan and Su's (2010) limit, which joins the groups' stratified Wilson limits."""
    sizes = [Fraction((a + b) * (c + d), a + b + c + d) for a, b, c, d in strata]
    total = sum(sizes)
    weights = [size / total for size in sizes]
    top, bottom, _ = EFFECTS[scale.name](strata)
    if top == -bottom:
        return Fraction(-1)
    variance = arb(0)
    for groups in ([(a, b) for a, b, _, _ in strata], [(d, c) for _, _, c, d in strata]):
        limit = ball_of(weighted_wilson(groups, weights, z))
        for weight, group in zip(weights, groups, strict=True):
            variance += balls.to_ball(weight) ** 2 / sum(group) * limit * (1 - limit)
    return balls.to_ball(top / bottom) - z * variance.sqrt()


def summary_score_limit(strata: Strata, tail: Fraction, digits: int) -> Limit:
    estimate, reach = summary(strata, tail)
    limit = Real(lambda: ball_of(estimate) - ball_of(reach))
    bounds = reals.bounds_of(limit, digits)
    return bounds.lower, bounds.upper


def score_limit(strata: Strata, scale: Scale, tail: Fraction, digits: int) -> Limit:
    """Enclose the lowest margin at which Miettinen and Nurminen's statistic is at most z."""
    score, z = StrataScore(strata, scale), Real(lambda: normal_quantile(tail))
    if score.is_at_least:
        return scale.least, scale.least

    def evidence(start: Fraction, end: Fraction) -> arb:
        excess = ball_of(score.excess(start)).union(ball_of(score.excess(end)))
        return excess - ball_of(z) * root(score.variance(start, end))

    return lowest_kept(evidence, scale, digits)
