"""Statistics of two groups and of pairs that are held against a limiting law only."""

import math
from fractions import Fraction
from typing import Any

from flint import fmpq_poly, fmpz

from exactverify.arithmetic import balls
from exactverify.arithmetic.distributions import student_tail
from exactverify.arithmetic.reals import Real, Value, ball_of
from exactverify.designs.design import Table
from exactverify.designs.null import Null, Scale
from exactverify.orderings.score import Score
from exactverify.orderings.signed import RankedZ, SignedOrdering, signed_root
from exactverify.orderings.z import McNemarZ, PooledZ, toward_zero

_ZERO = Fraction(0)


def _times(factor: Fraction, value: Value) -> Value:
    """Return a positive multiple of a value, which is algebraic if the value is."""
    if not isinstance(value, Real):
        return factor * value

    def annihilate() -> fmpq_poly | None:
        inner = value.polynomial
        return None if inner is None else inner(fmpq_poly([0, balls.to_fmpq(1 / factor)]))

    return Real(lambda: balls.to_ball(factor) * ball_of(value), annihilate)


class _NMinusOne(SignedOrdering):
    """The same order, with the statistic's variance multiplied by N / (N − 1)."""

    @property
    def _shrinkage(self) -> Fraction:
        return Fraction(self.design.degree - 1, self.design.degree)

    def statistic(self, table: Table) -> Value:
        return signed_root(_times(self._shrinkage, self.signed(table)))

    def threshold(self, critical: Fraction) -> Value:
        return critical * abs(critical) / self._shrinkage


class NMinusOneZ(_NMinusOne, PooledZ):
    """The root of the N − 1 chi-square."""


class MiettinenNurminen(_NMinusOne, Score):
    """The score statistic against a margin, with Miettinen and Nurminen's variance."""


class Student(PooledZ):
    """The pooled t of outcomes coded 0 and 1. As t² = (N − 2) Z² / (N − Z²), it rises with Z.

    >>> from exactverify import Independent
    >>> Student(Null(Independent(2, 2)), "greater").statistic((2, 1))
    Fraction(1, 1)
    """

    symbol = "t"

    def __init__(self, null: Null, alternative: str) -> None:
        super().__init__(null, alternative)
        self._freedom = max(self.design.degree - 2, 1)

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        difference, variance = super().parts(x1, x2)
        if self.design.degree == 2:  # With no degree of freedom t is 0/0, and is taken as 0.
            return 0 * difference, variance
        return difference, variance

    def statistic(self, table: Table) -> Value:
        square = self.signed(table)
        assert isinstance(square, Fraction)
        rest = self.design.degree - abs(square)
        if rest == 0:
            return math.copysign(math.inf, square)
        return signed_root(self._freedom * square / rest)

    def threshold(self, critical: Fraction) -> Value:
        return self.design.degree * critical * abs(critical) / (critical**2 + self._freedom)

    def asymptotic(self, table: Table) -> Fraction | Real:
        square = self.extremeness(table)
        assert isinstance(square, Fraction)
        return student_tail(square / self.design.degree, self._freedom, self.sides)


class CorrectedMcNemarZ(McNemarZ):
    """McNemar's Z, with x10 − x01 moved by 1 towards zero and not past it (Edwards)."""

    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        gap, variance = super().parts(x1, x2)
        return toward_zero(gap, 1), variance


def _as_power(number: Fraction) -> tuple[Fraction, int]:
    """Write a rational above 1 as a power, with the largest exponent.

    >>> _as_power(Fraction(64, 729) ** -1)
    (Fraction(3, 2), 6)
    """
    top, bottom = fmpz(number.numerator), fmpz(number.denominator)
    if top.is_perfect_power():
        for exponent in range(top.bit_length(), 1, -1):
            above, below = top.root(exponent), bottom.root(exponent)
            if (above**exponent, below**exponent) == (top, bottom):
                return Fraction(int(above), int(below)), exponent
    return number, 1


def log_square(ratio: Fraction, variance: Fraction) -> Value:
    """Return z·|z| for z = log(ratio) / √variance, with a key that equal values share."""
    if ratio == 1:
        return _ZERO
    if ratio < 1:
        return -log_square(1 / ratio, variance)
    if not variance:
        return math.inf
    base, exponent = _as_power(ratio)
    weight = exponent**2 / variance
    return Real(
        lambda: balls.to_ball(base - 1).log1p() ** 2 * balls.to_ball(weight),
        key=("log squared", base, weight),
    )


class LogWald(RankedZ):
    """The log of a ratio or an odds ratio, less that of the margin, over its standard error.

    Where a zero count makes both infinite the statistic is 0, its limit as that count falls to 0.
    """

    def __init__(self, null: Null, alternative: str, scale: Scale, margin: Fraction) -> None:
        super().__init__(null, alternative)
        self._is_of_odds, self._margin = scale.name == "odds-ratio", margin

    def signed(self, table: Table) -> Value:
        (a, b), (c, d) = self.design.counts(table)
        if a * c == 0 or (self._is_of_odds and b * d == 0):
            return _ZERO
        if self._is_of_odds:
            estimate = Fraction(a * d, b * c)
            variance = Fraction(a + b, a * b) + Fraction(c + d, c * d)
        else:
            estimate = Fraction(a * (c + d), c * (a + b))
            variance = Fraction(b, a * (a + b)) + Fraction(d, c * (c + d))
        return log_square(estimate / self._margin, variance)
