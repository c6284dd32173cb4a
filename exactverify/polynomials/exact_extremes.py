"""The exact extremes of a curve, from the roots of its derivative."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key

from flint import arb, fmpz_poly

from exactverify import limits
from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.reals import Real, compare
from exactverify.arithmetic.roots import Root, annihilator, real_roots
from exactverify.polynomials.curve import WHOLE, Curve, Span, in_powers_of_u
from exactverify.polynomials.supremum import folded

Point = Fraction | Root


@dataclass(frozen=True)
class ExactExtremum:
    """The extreme value, and every point that reaches it: none is listed for a constant."""

    value: Fraction | Real
    points: tuple[Point, ...]


def value_at(curve: Curve, point: Point) -> Fraction | Real:
    """Return a curve's value at an algebraic point of [0, 1]."""
    if isinstance(point, Fraction):
        return curve.value(point)

    def compute() -> arb:
        u = point.ball(balls.working_bits())
        return curve.at(u / (1 - u))

    return Real(compute, lambda: annihilator(lambda _: _in_u(curve), point))


def _in_u(curve: Curve) -> tuple[fmpz_poly, fmpz_poly]:
    top, bottom = (in_powers_of_u(part, curve.degree) for part in curve.polynomials)
    return top, bottom


def _critical_points(slope: fmpz_poly, span: Span) -> list[Point]:
    """Return the ends of the span, and the roots of the slope between them, in order."""
    points: list[Point] = list(dict.fromkeys(span))
    for factor, _ in slope.factor()[1]:
        points += [root for root in real_roots(factor) if _is_inside(root, span)]
    return sorted(points, key=cmp_to_key(compare))


def _most_extreme(values: list[Fraction | Real], sign: int) -> Fraction | Real:
    # Starting from the likely winner spares settling exact ties among the losers.
    best = max(values, key=lambda value: sign * _rough(value))
    for value in values:
        if sign * compare(value, best) > 0:
            best = value
    return best


def exact_extremum(curve: Curve, span: Span = WHOLE, sign: int = 1) -> ExactExtremum:
    """Return the supremum (`sign` 1) or infimum (`sign` −1) over `span`, with no rounding.

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> exact_extremum(PlainCurve([0, 0, 1, 0]))  # u² (1 − u).
    ExactExtremum(value=Fraction(4, 27), points=(Fraction(2, 3),))
    """
    limits.EXACT.check(curve.degree)
    top, bottom = _in_u(curve)
    slope = top.derivative() * bottom - top * bottom.derivative()
    if slope.is_zero():
        return ExactExtremum(curve.value(span[0]), ())
    points = _critical_points(slope, span)
    # The points of a symmetric curve pair off, and the two of a pair have one value.
    is_folded = folded(curve, span) != span
    candidates = points[: (len(points) + 1) // 2] if is_folded else points
    values = [value_at(curve, point) for point in candidates]
    best = _most_extreme(values, sign)
    winners = {index for index, value in enumerate(values) if compare(value, best) == 0}
    tied = (values[index] for index in winners)
    plainest = next((value for value in tied if isinstance(value, Fraction)), best)
    if is_folded:
        winners |= {len(points) - 1 - index for index in winners}
    return ExactExtremum(plainest, tuple(points[index] for index in sorted(winners)))


def _is_inside(point: Point, span: Span) -> bool:
    return compare(point, span[0]) > 0 and compare(point, span[1]) < 0


def _rough(value: Fraction | Real) -> Fraction:
    return reals.enclose(value, 30).lower
