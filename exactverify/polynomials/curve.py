"""What the searches need to know of a null power function.

With u in [0, 1] the position on the null and x = u / (1 − u) its odds, a curve is
P(x) / D(x). P has non-negative coefficients, and D is a constant times a product of powers
(1 + ψx)^n, its poles. The lemmas in docs/guarantee.md assume nothing else.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpz, fmpz_poly

from exactverify import limits
from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.proved_floats import Array

Span = tuple[Fraction, Fraction]

WHOLE: Span = (Fraction(0), Fraction(1))


class Pole(NamedTuple):
    """The factor (1 + ratio · x)^power of D."""

    power: int
    ratio: Fraction


class Curve(ABC):
    """A function of u that can be evaluated in balls, exactly, and in floats."""

    poles: tuple[Pole, ...]
    #: Whether D − P has non-negative coefficients too, so that the curve is at most 1.
    is_probability = True
    #: The degree from which proved floats find all digits of the supremum faster than balls.
    floats_from = 60
    #: The degree past which balls would be too slow to fall back on.
    balls_to = limits.MARGIN.most

    @property
    def degree(self) -> int:
        return sum(pole.power for pole in self.poles)

    @property
    def is_symmetric(self) -> bool:
        """True only if the values at u and 1 − u are proved equal."""
        return False

    @abstractmethod
    def at(self, odds: arb) -> arb:
        """Return a ball around the value at positive odds, with a small relative radius."""

    @abstractmethod
    def value(self, u: Fraction) -> Fraction:
        """Return the exact value."""

    @abstractmethod
    def floats(self, u: Floats) -> Floats:
        """Return approximate values."""

    @property
    def has_float_bounds(self) -> bool:
        return False

    def float_bounds(self, odds: Array, depth: float) -> tuple[Array, Array]:
        """Return proved bounds at some odds, which may be 0 or ∞, in the odds' own format.

        Terms below about e^−depth are left to the upper bound.
        """
        raise NotImplementedError

    def rough_log_peak(self, u: Floats) -> float:
        """Guess the log of the greatest value at some points, though it be below any float."""
        return 0.0

    def floats_near_peak(self, u: Floats) -> Floats:
        """Return values that need only be accurate beside the global maximum."""
        return self.floats(u)

    @property
    def is_expandable(self) -> bool:
        """Whether `polynomials` is within the limits."""
        return False

    @cached_property
    def polynomials(self) -> tuple[fmpz_poly, fmpz_poly]:
        """P and D."""
        return self._expand()

    def _expand(self) -> tuple[fmpz_poly, fmpz_poly]:
        raise TypeError(f"a {type(self).__name__} has no exact polynomial")


def padded(coefficients: Sequence[fmpz], degree: int) -> list[fmpz]:
    """Return all degree + 1 coefficients, with the leading zeros that FLINT drops."""
    return [*coefficients, *[fmpz(0)] * (degree + 1 - len(coefficients))]


def in_powers_of_u(polynomial: fmpz_poly, degree: int) -> fmpz_poly:
    """Return (1 − u)^degree times the polynomial's value at the odds of u.

    >>> in_powers_of_u(fmpz_poly([0, 1]), 2).coeffs()  # (1 − u)² · u / (1 − u) = u − u².
    [0, 1, -1]
    """
    shifted = fmpz_poly(padded(polynomial.coeffs(), degree)[::-1])(fmpz_poly([-1, 1]))
    return fmpz_poly(padded(shifted.coeffs(), degree)[::-1])
