"""The exact value of a quantity, and where it is reached."""

from dataclasses import dataclass, replace
from fractions import Fraction

from exactverify import limits
from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.reals import Real
from exactverify.errors import InputError, LimitError
from exactverify.polynomials.exact_extremes import Point
from exactverify.significance.probabilities import AtEstimate, Extreme, OnCurve
from exactverify.significance.quantities import ONE, Capped, Choice, Known, Quantity


@dataclass(frozen=True)
class Solution:
    """`factor` times `value`, which a curve takes at `points`: at all, if there are none."""

    value: Fraction | Real
    source: OnCurve | None = None
    points: tuple[Point, ...] = ()
    factor: int = 1


def solve(quantity: Quantity) -> Solution:
    """Return a quantity's value as a rational or an algebraic number, or say why it has none.

    >>> from exactverify.significance.quantities import Known
    >>> solve(Known(Fraction(1, 3))).value
    Fraction(1, 3)
    """
    if isinstance(quantity, Extreme):
        limits.EXACT.check(quantity.curve.degree, "; the certified value has no such limit")
        return Solution(quantity.exact.value, quantity, quantity.exact.points)
    if isinstance(quantity, AtEstimate):
        point = quantity.point
        value = quantity.curve.value(point) if isinstance(point, Fraction) else quantity.value
        return Solution(value, quantity, (point,))
    if isinstance(quantity, Known):
        return Solution(_rational(quantity.value))
    if isinstance(quantity, Choice):
        best, *others = map(solve, quantity.parts)
        for other in others:
            if quantity.sign * reals.compare(other.value, best.value) > 0:
                best = other
        return best
    if isinstance(quantity, Capped) and not quantity.offset:
        inner = solve(quantity.inner)
        if reals.compare(inner.value, ONE / quantity.factor) > 0:
            return replace(inner, value=ONE)
        return replace(inner, factor=quantity.factor)
    raise InputError("this value has no exact form here; ask for more digits instead")


def _rational(value: Fraction | Real) -> Fraction:
    if isinstance(value, Fraction):
        return value
    line = value.polynomial
    if line is None or line.degree() != 1:
        raise LimitError(
            "this value is no rational of a workable size; ask for more digits instead"
        )
    return balls.from_fmpq(-line[0] / line[1])
