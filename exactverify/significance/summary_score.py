"""Agresti's summary score estimate of a common difference.

Each stratum gives the middle of its Miettinen–Nurminen interval, and the standard error that the
interval's width implies. They are then weighted by their inverse variances.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, Value, ball_of
from exactverify.designs.independent import Independent
from exactverify.designs.null import DIFFERENCE, Scale
from exactverify.designs.stratified import Stratum
from exactverify.orderings.score_limits import score_limit

#: The test takes the strata's intervals at 95%.
_TEST_TAIL = Fraction(1, 40)
#: The strata's limits are found to the fewer digits while those will do, and so seldom twice.
_FEW_DIGITS, _MOST_DIGITS = 20, 60


@lru_cache(maxsize=4096)
def _lower(stratum: Stratum, tail: Fraction, digits: int) -> tuple[Fraction, Fraction]:
    a, b, c, d = stratum
    design = Independent(a + b, c + d)
    factor = Fraction(design.degree, design.degree - 1)
    low, high = score_limit(design, (a, c), DIFFERENCE, tail, factor, digits)
    return Fraction(low), Fraction(high)


def _lower_ball(stratum: Stratum, tail: Fraction) -> arb:
    is_few = balls.working_bits() <= balls.bits_for(_FEW_DIGITS)
    low, high = _lower(stratum, tail, _FEW_DIGITS if is_few else _MOST_DIGITS)
    return balls.to_ball(low).union(balls.to_ball(high))


def _swapped(stratum: Stratum) -> Stratum:
    a, b, c, d = stratum
    return c, d, a, b


def _is_balanced(strata: Sequence[Stratum]) -> bool:
    """Say whether the strata pair off into opposites. A stratum read backwards is its equal."""

    def classes(tables: Sequence[Stratum]) -> Counter[tuple[int, ...]]:
        return Counter(min(table, table[::-1]) for table in tables)

    return classes(strata) == classes(list(map(_swapped, strata)))


def summary(strata: Sequence[Stratum], tail: Fraction) -> tuple[Fraction | Real, Real]:
    """Return the estimate, and z times its standard error, for the z that leaves `tail`."""

    def sums() -> tuple[arb, arb]:
        weighted = weights = arb(0)
        for stratum in strata:
            low, high = _lower_ball(stratum, tail), -_lower_ball(_swapped(stratum), tail)
            weight = 4 / (high - low) ** 2
            weighted += weight * (low + high) / 2
            weights += weight
        return weighted, weights

    def estimate() -> arb:
        weighted, weights = sums()
        return weighted / weights

    reach = Real(lambda: 1 / sums()[1].sqrt())
    return Fraction(0) if _is_balanced(strata) else Real(estimate), reach


def signed_square(strata: Sequence[Stratum], scale: Scale, margin: Fraction) -> Value:
    """Return z·|z| against a difference. On another scale the margin can only be equality."""
    shift = margin if scale is DIFFERENCE else Fraction(0)
    estimate, reach = summary(strata, _TEST_TAIL)
    if estimate == shift:
        return Fraction(0)

    def compute() -> arb:
        gap = ball_of(estimate) - balls.to_ball(shift)
        z = gap * normal_quantile(_TEST_TAIL) / ball_of(reach)
        return z * abs(z)

    return Real(compute)
