"""The null power function of a test for equality: a mixture of binomial laws."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb, arb_poly, fmpz, fmpz_poly

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.polynomials.curve import Curve, Pole
from exactverify.polynomials.mixtures import Mixtures

_WINDOW_DEGREE = 250
_WINDOW_SPARE_BITS = 12


class WeightedCurve(Curve):
    """π(u) = Σ c_t u^t (1 − u)^(N − t) / scale, for exact integers c_t >= 0."""

    floats_from, balls_to = 4_001, limits.IN_BALLS.most

    def __init__(self, degree: int, scale: int = 1) -> None:
        self.poles = (Pole(degree, Fraction(1)),)
        self._degree = degree
        self.scale = scale
        self._balls: dict[int, list[arb]] = {}
        self._windows: dict[tuple[int, int, int], arb_poly] = {}

    @property
    @abstractmethod
    def weights(self) -> list[fmpz]:
        """The c_t."""

    @property
    @abstractmethod
    def rates(self) -> Floats:
        """The chance of rejection given each total, in floats."""

    @cached_property
    def is_symmetric(self) -> bool:
        return self.weights == self.weights[::-1]

    @property
    def is_expandable(self) -> bool:
        return limits.POLYNOMIAL.allows(self._degree)

    @property
    def _weights_to_round(self) -> Sequence[fmpz | arb]:
        return self.weights

    def _window(self, start: int, stop: int) -> arb_poly:
        bits = balls.working_bits()
        if bits not in self._balls:
            # The plus rounds to the working precision, so long weights are not copied about.
            self._balls[bits] = [+arb(weight) for weight in self._weights_to_round]
        if (bits, start, stop) not in self._windows:
            self._windows[bits, start, stop] = arb_poly(self._balls[bits][start:stop])
        return self._windows[bits, start, stop]

    def at(self, odds: arb) -> arb:
        n = self._degree
        denominator = (1 + odds) ** n * self.scale
        if n >= _WINDOW_DEGREE and self.is_probability:
            value = self._near_the_mean(odds, denominator)
            if value is not None:
                return value
        return self._window(0, n + 1)(odds) / denominator

    def _near_the_mean(self, odds: arb, denominator: arb) -> arb | None:
        """Sum only the likely totals, and bound the rest by the window lemma."""
        n, bits = self._degree, balls.working_bits()
        mean = n * odds / (1 + odds)
        variance = mean / (1 + odds)
        start, stop, reach = self._likely_totals(float(mean), float(variance), bits)
        # Floats chose the window. That it reaches far enough, and the rest, are found in balls.
        reaches_down = start == 0 or mean >= start + reach
        reaches_up = stop > n or mean <= stop - reach
        if not (reaches_down and reaches_up):
            return None
        rest = 2 * (-(reach * reach * 3) / (6 * variance + 2 * reach)).exp()
        value = self._window(start, stop)(odds) * odds**start / denominator
        is_rest_negligible = value > rest * (1 << (bits - _WINDOW_SPARE_BITS))
        return value.union(value + rest) if is_rest_negligible else None

    def _likely_totals(self, mean: float, variance: float, bits: int) -> tuple[int, int, int]:
        """Return a window's start and stop, and its reach from the mean.

        The ends are multiples of a step, so that nearby points share a window.
        """
        exponent = 0.7 * bits  # The rest is then about 2^−bits.
        reach = math.ceil(exponent / 3 + math.sqrt(exponent**2 / 9 + 2 * exponent * variance))
        step = math.isqrt(self._degree) // 2
        start = max(int(mean) - reach - 1, 0) // step * step
        stop = math.ceil((int(mean) + reach + 2) / step) * step
        return start, min(stop, self._degree + 1), reach

    def value(self, u: Fraction) -> Fraction:
        if u in (0, 1):
            return Fraction(int(self.weights[-1 if u else 0]), self.scale)
        top = fmpz_poly(self.weights)(balls.to_fmpq(u / (1 - u)))
        return balls.from_fmpq(top * balls.to_fmpq(1 - u) ** self._degree / self.scale)

    def floats(self, u: Floats) -> Floats:
        return binomial_rows(self._degree, u, 1 - u) @ self.rates

    @cached_property
    def _mixture(self) -> Mixtures:
        return Mixtures(self.rates[np.newaxis])

    def floats_near_peak(self, u: Floats) -> Floats:
        return self._mixture.at(np.zeros(len(u), dtype=np.int64), u)

    def _expand(self) -> tuple[fmpz_poly, fmpz_poly]:
        limits.POLYNOMIAL.check(self._degree)
        return fmpz_poly(self.weights), fmpz_poly([1, 1]) ** self._degree * self.scale


class PlainCurve(WeightedCurve):
    """The curve of given weights. This one is u (1 − u):

    >>> PlainCurve([0, 1, 0]).value(Fraction(1, 3))
    Fraction(2, 9)
    """

    def __init__(self, weights: Sequence[fmpz], scale: int = 1) -> None:
        super().__init__(len(weights) - 1, scale)
        self._weights = list(weights)

    @property
    def weights(self) -> list[fmpz]:
        return self._weights

    def rate(self, t: int, weight: fmpz) -> float:
        """Return the chance that a weight stands for, given its total."""
        return int(weight) / int(fmpz.bin_uiui(self.degree, t) * self.scale)

    @cached_property
    def rates(self) -> Floats:
        return np.array([self.rate(t, weight) for t, weight in enumerate(self.weights)])
