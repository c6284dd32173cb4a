"""Mantel and Haenszel's estimates of a contrast that all strata share, with their variances."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactverify.arithmetic.reals import Value
from exactverify.designs.null import DIFFERENCE, Scale
from exactverify.designs.stratified import Stratum
from exactverify.orderings.large_sample import log_square
from exactverify.significance.strata_score import weighted_proportions

_ZERO = Fraction(0)


class Effect(NamedTuple):
    """An estimate `top` / `bottom`, and the variance of it, or of its log for a ratio."""

    top: Fraction
    bottom: Fraction
    #: None where the log is not finite.
    variance: Fraction | None


def sato(strata: Sequence[Stratum]) -> Effect:
    """The common difference, with Sato's (1989) variance. For one stratum that is Wald's.

    >>> sato([(3, 1, 2, 2)]).variance == Fraction(3, 64) + Fraction(4, 64)
    True
    """
    first, second, weight = weighted_proportions(strata)
    slope = constant = _ZERO
    for a, b, c, d in strata:
        n1, n2 = a + b, c + d
        slope += Fraction(n1 * n1 * (c - d) + n2 * n2 * (b - a), 2 * (n1 + n2) ** 2)
        constant += Fraction(a * d + b * c, 2 * (n1 + n2))
    variance = ((first - second) / weight * slope + constant) / weight**2
    return Effect(first - second, weight, variance)


def greenland_robins(strata: Sequence[Stratum]) -> Effect:
    """The common ratio, with the variance of Greenland and Robins (1985)."""
    top, bottom, _ = weighted_proportions(strata)
    if top * bottom == 0:
        return Effect(top, bottom, None)
    terms = (
        Fraction((a + b) * a * d + (c + d) * b * c, (a + b + c + d) ** 2) for a, b, c, d in strata
    )
    return Effect(top, bottom, sum(terms, _ZERO) / (top * bottom))


def common_odds_ratio(strata: Sequence[Stratum]) -> tuple[Fraction, Fraction]:
    """Return the numerator and the denominator of Mantel and Haenszel's estimate."""
    top = sum((Fraction(a * d, a + b + c + d) for a, b, c, d in strata), _ZERO)
    bottom = sum((Fraction(b * c, a + b + c + d) for a, b, c, d in strata), _ZERO)
    return top, bottom


def robins_breslow_greenland(strata: Sequence[Stratum]) -> Effect:
    """The common odds ratio, with the variance of Robins, Breslow and Greenland (1986)."""
    top, bottom = common_odds_ratio(strata)
    if top * bottom == 0:
        return Effect(top, bottom, None)
    main = mixed = other = _ZERO
    for a, b, c, d in strata:
        unit = 2 * (a + b + c + d) ** 2
        main += Fraction((a + d) * a * d, unit)
        mixed += Fraction((a + d) * b * c + (b + c) * a * d, unit)
        other += Fraction((b + c) * b * c, unit)
    return Effect(top, bottom, main / top**2 + mixed / (top * bottom) + other / bottom**2)


#: By the name of the scale.
EFFECTS: dict[str, Callable[[Sequence[Stratum]], Effect]] = {
    "difference": sato,
    "ratio": greenland_robins,
    "odds-ratio": robins_breslow_greenland,
}


def wald_square(strata: Sequence[Stratum], scale: Scale, margin: Fraction) -> Value:
    """Return z·|z| for the estimate against a margin. Where its log is not finite, z is 0."""
    top, bottom, variance = EFFECTS[scale.name](strata)
    if variance is None:
        return _ZERO
    if scale is not DIFFERENCE:
        return log_square(top / bottom / margin, variance)
    gap = top / bottom - margin
    if gap == 0:
        return _ZERO
    return gap * abs(gap) / variance if variance else math.copysign(math.inf, gap)
