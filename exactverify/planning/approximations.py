"""The approximate sample sizes that Suissa (1982, sections 3.2 and 4.2) compares.

The formulas are approximations, but their values are enclosed, so rounding them up is proved.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real

_RAREST = Fraction(1, 10**30)

#: From p1, p2, the two normal quantiles and n2 / n1 to n1.
Formula = Callable[[arb, arb, arb, arb, arb], arb]


def _uncorrected(p1: arb, p2: arb, level: arb, power: arb, ratio: arb) -> arb:
    mean = (p1 + ratio * p2) / (1 + ratio)
    null, other = mean * (1 - mean) * (1 + 1 / ratio), p1 * (1 - p1) + p2 * (1 - p2) / ratio
    return ((level * null.sqrt() + power * other.sqrt()) / (p1 - p2)) ** 2


def _corrected(weight: int) -> Formula:
    def formula(p1: arb, p2: arb, level: arb, power: arb, ratio: arb) -> arb:
        n = _uncorrected(p1, p2, level, power, ratio)
        return n / 4 * (1 + (1 + weight * (1 + 1 / ratio) / (n * abs(p1 - p2))).sqrt()) ** 2

    return formula


def _arcsine(p1: arb, p2: arb, level: arb, power: arb, ratio: arb) -> arb:
    return ((level + power) / (p1.sqrt().asin() - p2.sqrt().asin())) ** 2 * (1 + 1 / ratio) / 4


def _miettinen(is_second: bool) -> Formula:
    def formula(p10: arb, p01: arb, level: arb, power: arb, ratio: arb) -> arb:
        psi, delta = p10 + p01, p10 - p01
        variance = psi**2 - delta**2 * (3 + psi) / 4 if is_second else 4 * p10 * p01
        return (level * psi + power * variance.nonnegative_part().sqrt()) ** 2 / (psi * delta**2)

    return formula


FOR_GROUPS: dict[str, Formula] = {
    "uncorrected": _uncorrected,
    "arcsine": _arcsine,
    "kramer-greenhouse": _corrected(4),
    "casagrande-pike-smith": _corrected(2),
}
FOR_PAIRS: dict[str, Formula] = {"miettinen-1": _miettinen(False), "miettinen-2": _miettinen(True)}


def rounded_up(
    formula: Formula,
    probabilities: tuple[Fraction, Fraction],
    tail: Fraction,
    power: Fraction,
    ratio: Fraction = Fraction(1),
) -> int:
    """Return a formula's n1, rounded up. `tail` is the one-sided level.

    >>> chances = Fraction("0.15"), Fraction("0.05")
    >>> rounded_up(FOR_GROUPS["arcsine"], chances, Fraction("0.05"), Fraction("0.8"))
    105
    """

    def compute() -> arb:
        p1, p2 = map(balls.to_ball, probabilities)
        quantiles = normal_quantile(tail), normal_quantile(1 - power)
        return formula(p1, p2, *quantiles, balls.to_ball(ratio))

    value = Real(compute)
    n = math.ceil(reals.enclose(value, 20).lower)
    return n + (reals.compare(value, Fraction(n)) > 0)


def for_one_group(null: Fraction, wanted: Fraction, tail: Fraction, power: Fraction) -> int:
    """Return about the n of the normal formula for one group. It is a forecast, and not proved.

    >>> for_one_group(*map(Fraction, ("0.2", "0.25", "0.05", "0.9")))
    589
    """
    tail, power = (min(max(chance, _RAREST), 1 - _RAREST) for chance in (tail, power))
    with balls.precision(128):
        spreads = [balls.to_ball(p * (1 - p)).sqrt() for p in (null, wanted)]
        distance = normal_quantile(tail) * spreads[0] + normal_quantile(1 - power) * spreads[1]
    return math.ceil((max(balls.midpoint(distance), Fraction(0)) / (wanted - null)) ** 2)
