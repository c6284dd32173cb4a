"""The lower limits at which the deviance of the profile likelihood is z². It is monotone."""

from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import Limit, crossing
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, compare
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null, Scale
from exactverify.orderings.likelihood_ratio import LikelihoodRatio

_ZERO = Fraction(0)


def of_one(x: int, y: int, tail: Fraction, digits: int) -> Limit:
    """Enclose the limit for x successes and y failures.

    >>> [round(float(end), 4) for end in of_one(12, 65, Fraction(1, 40), digits=6)]
    [0.0867, 0.0867]
    """
    if x == 0:
        return _ZERO, _ZERO
    square = Real(lambda: normal_quantile(tail) ** 2)

    def is_kept(p: Fraction) -> bool:
        cells = [(count, count / (chance * (x + y))) for count, chance in ((x, p), (y, 1 - p))]

        def deviance() -> arb:
            logs = (count * balls.to_ball(ratio).log() for count, ratio in cells if count)
            return 2 * sum(logs, arb(0))

        return compare(Real(deviance), square) < 0

    return crossing(is_kept, _ZERO, Fraction(x, x + y), digits)


def of_two(
    design: TwoCountDesign, table: Table, scale: Scale, tail: Fraction, digits: int
) -> Limit:
    """Enclose the limit, for a table whose estimate is above the least of the scale."""
    bar = Real(lambda: (normal_quantile(tail) ** 2 / 2).expm1())

    def is_kept(margin: Fraction) -> bool:
        ordering = LikelihoodRatio(Null(design, scale, margin), "greater")
        return ordering.null.side(*table) <= 0 or compare(ordering.signed(table), bar) < 0

    return crossing(is_kept, scale.least, scale.greatest, digits)
