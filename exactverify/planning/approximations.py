"""The usual formulas for power and sample size, as in Suissa (1982, sections 3.2 and 4.2).

The formulas are approximations, but their values are enclosed, so rounding them up is proved.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real

_RAREST = Fraction(1, 10**30)


class Terms(NamedTuple):
    """A test rejects where √n · gap − correction / √n is past z times the spread under the null."""

    gap: arb
    null_spread: arb
    spread: arb
    correction: arb


#: From p1, p2 and n2 / n1 to the terms for n1. For one group, p2 is the null's.
Formula = Callable[[arb, arb, arb], Terms]


def _uncorrected(p1: arb, p2: arb, ratio: arb) -> Terms:
    mean = (p1 + ratio * p2) / (1 + ratio)
    null, other = mean * (1 - mean) * (1 + 1 / ratio), p1 * (1 - p1) + p2 * (1 - p2) / ratio
    return Terms(abs(p1 - p2), null.sqrt(), other.sqrt(), arb(0))


def _corrected(halves: int) -> Formula:
    def formula(p1: arb, p2: arb, ratio: arb) -> Terms:
        return _uncorrected(p1, p2, ratio)._replace(correction=halves * (1 + 1 / ratio) / 2)

    return formula


def _pooled(p1: arb, p2: arb, ratio: arb) -> Terms:
    terms = _uncorrected(p1, p2, ratio)
    return terms._replace(spread=terms.null_spread)


def _unpooled(p1: arb, p2: arb, ratio: arb) -> Terms:
    terms = _uncorrected(p1, p2, ratio)
    return terms._replace(null_spread=terms.spread)


def _arcsine_of_one(p: arb, null: arb, ratio: arb) -> Terms:
    return Terms(2 * abs(p.sqrt().asin() - null.sqrt().asin()), arb(1), arb(1), arb(0))


def _arcsine(p1: arb, p2: arb, ratio: arb) -> Terms:
    spread = (1 + 1 / ratio).sqrt()
    return _arcsine_of_one(p1, p2, ratio)._replace(null_spread=spread, spread=spread)


def _of_one(p: arb, null: arb, ratio: arb) -> Terms:
    return Terms(abs(p - null), (null * (1 - null)).sqrt(), (p * (1 - p)).sqrt(), arb(0))


def _miettinen(is_second: bool) -> Formula:
    def formula(p10: arb, p01: arb, ratio: arb) -> Terms:
        psi, delta = p10 + p01, p10 - p01
        variance = psi**2 - delta**2 * (3 + psi) / 4 if is_second else 4 * p10 * p01
        return Terms(abs(delta), psi.sqrt(), (variance / psi).nonnegative_part().sqrt(), arb(0))

    return formula


def _connor(p10: arb, p01: arb, ratio: arb) -> Terms:
    psi, delta = p10 + p01, p10 - p01
    return Terms(abs(delta), psi.sqrt(), (psi - delta * delta).sqrt(), arb(0))


#: Those that Suissa compares, which are shown beside an exact sample size.
FOR_GROUPS: dict[str, Formula] = {
    "uncorrected": _uncorrected,
    "arcsine": _arcsine,
    "kramer-greenhouse": _corrected(2),
    "casagrande-pike-smith": _corrected(1),
}
FOR_PAIRS: dict[str, Formula] = {"miettinen-1": _miettinen(False), "miettinen-2": _miettinen(True)}
#: Others that programs use.
MORE_FOR_GROUPS: dict[str, Formula] = {"pooled": _pooled, "unpooled": _unpooled}
MORE_FOR_PAIRS: dict[str, Formula] = {"connor": _connor}
FOR_ONE_GROUP: dict[str, Formula] = {"uncorrected": _of_one, "arcsine": _arcsine_of_one}


def power_of(
    formula: Formula,
    probabilities: tuple[Fraction, Fraction],
    tail: Fraction,
    trials: tuple[int, ...],
    sides: int = 1,
) -> Real:
    """Return a formula's power, at the one-sided level `tail`. Two `sides` add the far tail.

    >>> chances = Fraction("0.15"), Fraction("0.05")
    >>> round(float(power_of(FOR_GROUPS["arcsine"], chances, Fraction("0.05"), (105, 105))), 3)
    0.802
    """

    def compute() -> arb:
        p1, p2 = map(balls.to_ball, probabilities)
        terms, root = formula(p1, p2, arb(trials[-1]) / trials[0]), arb(trials[0]).sqrt()
        bar = normal_quantile(tail) * terms.null_spread + terms.correction / root
        misses = ((bar - sign * root * terms.gap) / terms.spread for sign in (1, -1)[:sides])
        return sum(((miss / arb(2).sqrt()).erfc() / 2 for miss in misses), arb(0))

    return Real(compute)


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
        gap, null_spread, spread, correction = formula(p1, p2, balls.to_ball(ratio))
        reach = abs(normal_quantile(tail) * null_spread + normal_quantile(1 - power) * spread)
        if not correction.is_zero():
            reach = (reach + (reach * reach + 4 * correction * gap).sqrt()) / 2
        return reach * reach / (gap * gap)

    value = Real(compute)
    n = math.ceil(reals.enclose(value, 20).lower)
    return n + 1 if reals.compare(value, Fraction(n)) > 0 else n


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
