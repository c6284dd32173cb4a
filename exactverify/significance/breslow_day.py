"""Breslow and Day's test that all strata have one odds ratio."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from exactverify.arithmetic.reals import Real, ball_of
from exactverify.designs.stratified import Stratum
from exactverify.significance.association import ChiSquare
from exactverify.significance.common_effects import common_odds_ratio
from exactverify.significance.strata_score import has_both_outcomes, residual


def breslow_day(strata: Sequence[Stratum], is_tarones: bool) -> ChiSquare:
    """Return Pearson's Q of the strata, against Mantel and Haenszel's odds ratio.

    A stratum with one outcome fits any odds ratio, and does not count. If the common one is 0 or
    infinite, every stratum fits it.

    >>> breslow_day([(3, 1, 1, 3), (9, 1, 2, 2), (0, 5, 0, 5)], is_tarones=False)
    ChiSquare(value=Fraction(0, 1), freedom=1)
    """
    strata = list(filter(has_both_outcomes, strata))
    top, bottom = common_odds_ratio(strata)
    freedom = max(len(strata) - 1, 0)
    if all(a * d * bottom == b * c * top for a, b, c, d in strata):
        return ChiSquare(Fraction(0), freedom)
    residuals = [residual(stratum, top / bottom) for stratum in strata]

    def compute() -> arb:
        squares = excess = variance = arb(0)
        for (a, b, c, d), gap in zip(strata, map(ball_of, residuals), strict=True):
            information = 1 / (a - gap) + 1 / (b + gap) + 1 / (c + gap) + 1 / (d - gap)
            squares += gap * gap * information
            excess += gap
            variance += 1 / information
        return squares - excess * excess / variance if is_tarones else squares

    return ChiSquare(Real(compute), freedom)
