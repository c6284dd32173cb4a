"""Irrational numbers that can be refined without end, and compared with proof."""

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cached_property
from typing import cast

from flint import arb, fmpq_poly

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure, is_tight, shortened
from exactverify.errors import UndecidedError

_FIRST_BITS = 64
_SUSPECT_TIE_BITS = 256
_MOST_BITS_WITHOUT_POLYNOMIAL = 1 << 8
_QUICK_DIGITS = 12
_MOST_BITS = 1 << 17


class Real:
    """A real number.

    `compute` returns a ball around it, which shrinks as the working precision grows.
    `annihilate`, for an algebraic number, returns a non-zero polynomial that vanishes at it.
    Two reals with the same `key` are known to be equal, as by a symmetry.
    `quick` may return bounds from proved floats, which settle most questions with no ball.
    """

    def __init__(
        self,
        compute: Callable[[], arb],
        annihilate: Callable[[], fmpq_poly | None] | None = None,
        key: Hashable = None,
        quick: Callable[[], Enclosure | None] | None = None,
    ) -> None:
        self._compute = compute
        self._annihilate = annihilate
        self._balls: dict[int, arb] = {}
        self.key, self._quick = key, quick

    @cached_property
    def quick(self) -> Enclosure | None:
        return self._quick() if self._quick else None

    def ball(self, bits: int) -> arb:
        if bits not in self._balls:
            with balls.precision(bits):
                self._balls[bits] = self._compute()
        return self._balls[bits]

    @cached_property
    def polynomial(self) -> fmpq_poly | None:
        return self._annihilate() if self._annihilate else None

    def __neg__(self) -> "Real":
        return Real(
            lambda: -self.ball(balls.working_bits()),
            lambda: None if self.polynomial is None else self.polynomial(fmpq_poly([0, -1])),
            _opposite_key(self.key),
        )

    def __float__(self) -> float:
        return float(enclose(self, 14))


def _opposite_key(key: Hashable) -> Hashable:
    if isinstance(key, tuple) and key[:1] == ("minus",):
        return cast(Hashable, key[1])
    return None if key is None else ("minus", key)


# The only floats here are the two infinities.
Value = Fraction | Real | float


def ball_of(value: Value | arb) -> arb:
    """Return a ball around a value, at the working precision."""
    if isinstance(value, arb):
        return value
    if isinstance(value, Real):
        return value.ball(balls.working_bits())
    return arb(value) if isinstance(value, float) else balls.to_ball(value)


def quick_bounds(value: Fraction | Real) -> Enclosure | None:
    """Return the bounds that can be had with no ball, if there are any."""
    return value.quick if isinstance(value, Real) else Enclosure(value, value)


def compare(left: Value, right: Value) -> int:
    """Return the sign of left − right, proved, or raise `UndecidedError`.

    Two algebraic numbers are proved equal, however they were computed:

    >>> def square_is_two():
    ...     return fmpq_poly([-2, 0, 1])
    >>> root = Real(lambda: arb(2).sqrt(), square_is_two)
    >>> compare(root, Real(lambda: 2 / arb(2).sqrt(), square_is_two))
    0
    >>> compare(root, Fraction(99, 70))
    -1
    """
    if not isinstance(left, Real) and not isinstance(right, Real):
        return (left > right) - (left < right)
    if isinstance(left, float):
        return int(math.copysign(1, left))
    if isinstance(right, float):
        return -int(math.copysign(1, right))
    if left is right or (_key(left) is not None and _key(left) == _key(right)):
        return 0
    bounds = left.quick if isinstance(left, Real) else None
    if bounds and isinstance(right, Fraction) and not bounds.lower <= right <= bounds.upper:
        return 1 if bounds.lower > right else -1
    return _compare_in_balls(left, right)


def _compare_in_balls(left: Fraction | Real, right: Fraction | Real) -> int:
    """Refine both numbers until they part, or are proved to be one root of a polynomial."""
    bits = _FIRST_BITS
    while bits <= _MOST_BITS:
        with balls.precision(bits):
            first, second = ball_of(left), ball_of(right)
            if first > second:
                return 1
            if first < second:
                return -1
            if bits >= max(_SUSPECT_TIE_BITS, _length(left, right)):
                common = _common_polynomial(left, right)
                # Both are roots of `common`. Where it is strictly monotone it has one root.
                if common is not None and _is_monotone(common, first.union(second)):
                    return 0
                if common is None and bits >= _MOST_BITS_WITHOUT_POLYNOMIAL + _length(left, right):
                    break
        bits *= 2
    raise UndecidedError("two values agree to over 70 digits, but were not proved equal")


def _length(*values: Fraction | Real) -> int:
    """Return the bits of any rational. A long one may have been made to lie close."""
    bits = sum(value.denominator.bit_length() for value in values if isinstance(value, Fraction))
    return min(2 * bits, 1 << 13)


def _key(value: Value) -> Hashable:
    return value.key if isinstance(value, Real) else None


def _common_polynomial(left: Fraction | Real, right: Fraction | Real) -> fmpq_poly | None:
    product = fmpq_poly([1])
    for value in (left, right):
        factor = value.polynomial if isinstance(value, Real) else vanishing_at(value)
        if factor is None:
            return None
        product *= factor
    return product // product.gcd(product.derivative())


def _is_monotone(polynomial: fmpq_poly, where: arb) -> bool:
    slope = polynomial.numer().derivative()(where)
    return bool(slope > 0 or slope < 0)


def vanishing_at(number: Fraction) -> fmpq_poly:
    """Return the linear polynomial whose root is `number`."""
    return fmpq_poly([-number.numerator, number.denominator])


def weighted_sum(*terms: tuple[Fraction, Fraction | Real]) -> Fraction | Real:
    """Return Σ weight · value, for positive weights and values that are not negative."""
    if all(isinstance(value, Fraction) for _, value in terms):
        return sum((w * value for w, value in terms if isinstance(value, Fraction)), Fraction(0))

    def annihilate() -> fmpq_poly | None:
        total = Fraction(0)
        for weight, value in terms:
            line = value.polynomial if isinstance(value, Real) else vanishing_at(value)
            if line is None or line.degree() != 1:
                return None
            total += weight * balls.from_fmpq(-line[0] / line[1])
        return vanishing_at(total)

    def quick() -> Enclosure | None:
        lower = upper = Fraction(0)
        for weight, value in terms:
            bounds = quick_bounds(value)
            if bounds is None:
                return None
            lower, upper = lower + weight * bounds.lower, upper + weight * bounds.upper
        return Enclosure(lower, upper)

    def compute() -> arb:
        return sum((balls.to_ball(weight) * ball_of(value) for weight, value in terms), arb())

    return Real(compute, annihilate, quick=quick)


def enclose(value: Fraction | Real, digits: int) -> Enclosure:
    """Return bounds that agree to `digits` digits. A `Real` must not be zero.

    >>> f"{enclose(Real(arb.pi), 6):.5f}"
    '3.14159'
    """
    if not isinstance(value, Real):
        return Enclosure(value, value)
    if digits <= _QUICK_DIGITS and value.quick and is_tight(value.quick, digits):
        return shortened(value.quick, digits)
    bits = balls.bits_for(digits)
    while bits <= _MOST_BITS:
        with balls.precision(bits):
            ball = value.ball(bits)
            if balls.is_negligible(ball):
                return balls.to_enclosure(ball)
            if ball.is_finite() and is_tight(bounds := balls.to_enclosure(ball), digits + 1):
                return shortened(bounds, digits)
        bits *= 2
    raise UndecidedError(f"a value could not be certified to {digits} digits")


def bounds_of(value: Value, digits: int = 40) -> Enclosure:
    """Return bounds that are within 10^−digits of a value's size, or of 0 if it may be 0.

    An infinity gives a number beyond every statistic.
    """
    if not isinstance(value, Real):
        end = Fraction(math.copysign(1e300, value)) if isinstance(value, float) else value
        return Enclosure(end, end)
    bits = balls.bits_for(digits)
    while bits <= _MOST_BITS:
        if (ball := value.ball(bits)).is_finite():
            with balls.precision(bits):
                bounds = balls.to_enclosure(ball)
            is_negligible = (bounds.upper - bounds.lower) * 10 ** (3 * digits) < 1
            if is_tight(bounds, digits) or is_negligible:
                return shortened(bounds, digits)
        bits *= 2
    raise UndecidedError(f"a value could not be certified to {digits} digits")
