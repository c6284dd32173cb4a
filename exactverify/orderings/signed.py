"""Orderings by a signed statistic that rises with k at every total."""

import math
from abc import abstractmethod
from bisect import bisect_left
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly

from exactverify.arithmetic.distributions import normal_tail
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Real, Value, ball_of, bounds_of, compare, vanishing_at
from exactverify.designs.design import Table
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails
from exactverify.orderings.edges import EdgeOrdering, first_true
from exactverify.orderings.ordering import RankedOrdering, is_past

_CLEARLY_APART = 1e-5
_FAR = Fraction(10**9)


def guide(critical: Fraction) -> float:
    """Return a float from which to search for a critical value, however large that is."""
    return float(min(max(critical, -_FAR), _FAR))


def signed_root(square: Value) -> Value:
    """Return z from z·|z|."""
    sign = compare(square, Fraction(0))
    if sign == 0 or isinstance(square, float):
        return square
    if isinstance(square, Fraction):
        root = Fraction(math.isqrt(abs(square.numerator)), math.isqrt(square.denominator))
        if root * root == abs(square):
            return sign * root

    def annihilate() -> fmpq_poly | None:
        inner = square.polynomial if isinstance(square, Real) else vanishing_at(square)
        return None if inner is None else inner(fmpq_poly([0, 0, sign]))

    return Real(lambda: sign * abs(ball_of(square)).sqrt(), annihilate)


class SignedOrdering(EdgeOrdering):
    """Large values speak for `greater`, small for `less`, and large sizes for `two-sided`."""

    symbol = "Z"
    #: Whether `approximate` is the statistic itself, and no mere guide.
    is_accurate = True
    #: Whether the statistic changes sign under the design's mirror, when the null is equality.
    is_odd = True

    @abstractmethod
    def signed(self, table: Table) -> Value:
        """Return an exact, odd, increasing function of the statistic: z·|z| by default."""

    def threshold(self, critical: Fraction) -> Value:
        """Return what `signed` is where the statistic is `critical`."""
        return critical * abs(critical)

    def statistic(self, table: Table) -> Value:
        return signed_root(self.signed(table))

    def is_reversed(self, table: Table) -> bool:
        """Say whether a table's extremeness is minus its signed value.

        On two sides the statistic's own sign says so. It need not be that of the estimate.
        """
        if self.alternative == "two-sided":
            return compare(self.signed(table), Fraction(0)) < 0
        return self.alternative == "less"

    def centre(self, t: int) -> int:
        if self.alternative != "two-sided":
            return super().centre(t)
        first, last = map(int, self.design.ends(t))
        counts = range(first, last + 1)
        return first + bisect_left(counts, True, key=lambda k: not self.is_reversed((k, t - k)))

    def extremeness(self, table: Table) -> Value:
        return -self.signed(table) if self.is_reversed(table) else self.signed(table)

    def rough(self, table: Table) -> float:
        """Return `approximate` for one table."""
        return float(self.approximate(*np.array(table)[:, np.newaxis])[0])

    def tails_around(self, table: Table) -> tuple[TableSet, TableSet]:
        bounds, rough = bounds_of(self.signed(table)), self.rough(table)
        least, most = bounds.lower, bounds.upper  # Of the table's extremeness.
        if self.alternative == "less":
            least, most, rough = -most, -least, -rough
        elif self.alternative == "two-sided":
            least, most = max(least, -most, Fraction(0)), max(abs(least), abs(most))
            rough = abs(rough)
        inner = self.past(most, rough, strict=True) | self.only(table)
        if self.alternative == "two-sided" and least == 0:
            return inner, Tails(self.design, high=self.design.first)  # Every table.
        return inner, self.past(least, rough, strict=False)

    def evidence(self, table: Table) -> Value:
        value = self.statistic(table)
        return -value if self.is_reversed(table) and not self.rejects_small else value

    def asymptotic(self, table: Table) -> Fraction | Real:
        return normal_tail(self.evidence(table), self.sides)

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> Tails:
        rough = -self.rough(table) if self.is_reversed(table) else self.rough(table)
        return self.past(self.extremeness(table), rough, strict, proved)

    def beyond(self, critical: Fraction) -> Tails:
        rough = guide(critical)
        return self.past(self.threshold(critical), rough, strict=True)

    def past(self, extremeness: Value, rough: float, strict: bool, proved: bool = True) -> Tails:
        """Return the tables whose extremeness reaches a value, of which `rough` is a guess.

        If `proved`, exact comparisons place every edge. A bad guess costs only time:

        >>> from exactverify import Independent
        >>> from exactverify.designs.null import Null
        >>> from exactverify.orderings.z import PooledZ
        >>> ordering = PooledZ(Null(Independent(2, 2)), "two-sided")
        >>> list(ordering.past(Fraction(4), rough=-7.0, strict=False))
        [(0, 2), (2, 0)]
        """
        high = low = None
        if self.alternative != "less":
            high = self.edges(extremeness, rough, strict, proved)
        if high is not None and self.alternative == "two-sided" and self._is_mirrored:
            low = self.design.mirrored(high)
        elif self.alternative != "greater":
            low = self.edges(-extremeness, -rough, not strict, proved) - 1
        return Tails(self.design, low, high)

    def covering(self, extremeness: Value, rough: float) -> Tails:
        """Return a set that holds every table that reaches a value, on one side.

        Floats propose it. Only the nearest tables outside need a proof: half the work of `past`.
        """
        tails = self.past(extremeness, rough, strict=False, proved=False)
        t = np.flatnonzero(tails.low + 1 < tails.high)
        if self.alternative == "greater":
            k = tails.high[t] - 1
            holds = not self.reaches(k, t - k, extremeness, strict=False).any()
        else:
            assert self.alternative == "less"
            k = tails.low[t] + 1
            holds = bool(self.reaches(k, t - k, -extremeness, strict=True).all())
        return tails if holds else self.past(extremeness, rough, strict=False)

    @property
    def _is_mirrored(self) -> bool:
        return self.is_odd and self.null.is_equality

    def edges(self, value: Value, rough: float, strict: bool, proved: bool = True) -> Ints:
        """Return for each total the least k whose signed value reaches `value`."""
        first, past = self.design.first, self.design.last + 1
        guess = self.guess_edges(rough)
        low, high = first, past
        if not proved and self.is_accurate and math.isfinite(rough):
            totals, gap = np.arange(len(first)), _CLEARLY_APART * (1 + abs(rough))
            below, at = np.maximum(guess - 1, first), np.minimum(guess, past - 1)
            is_clearly_short = self.approximate(below, totals - below) < rough - gap
            is_clearly_past = self.approximate(at, totals - at) > rough + gap
            low = np.where(is_clearly_short, below + 1, first)
            high = np.where(is_clearly_past, at, past)
        return first_true(lambda t, k: self.reaches(k, t - k, value, strict), low, high, guess)

    def guess_edges(self, rough: float) -> Ints:
        def reaches(t: Ints, k: Ints) -> Bools:
            return self.approximate(k, t - k) >= rough

        return first_true(reaches, self.design.first, self.design.last + 1)

    def reaches(self, x1: Ints, x2: Ints, value: Value, strict: bool) -> Bools:
        """Compare many tables with a value, exactly."""
        tables = zip(x1.tolist(), x2.tolist(), strict=True)
        return np.array([is_past(self.signed(table), value, strict) for table in tables])


class RankedZ(RankedOrdering):
    """A normal statistic that need not rise with k at a total, so that every table is ranked."""

    symbol = "Z"

    @abstractmethod
    def signed(self, table: Table) -> Value:
        """Return z·|z|."""

    def extremeness(self, table: Table) -> Value:
        square = self.signed(table)
        if self.alternative == "two-sided":
            return -square if compare(square, Fraction(0)) < 0 else square
        return -square if self.alternative == "less" else square

    def statistic(self, table: Table) -> Value:
        return signed_root(self.signed(table))

    def evidence(self, table: Table) -> Value:
        return signed_root(self.extremeness(table))

    def asymptotic(self, table: Table) -> Fraction | Real:
        return normal_tail(self.evidence(table), self.sides)

    def beyond(self, critical: Fraction) -> TableSet:
        return self.ranking.beyond(critical * abs(critical))


class RationalZ(SignedOrdering):
    """A statistic difference / √variance whose square is rational."""

    @abstractmethod
    def parts(self, x1: Any, x2: Any) -> tuple[Any, Any]:
        """Return the difference and the variance, for integers or arrays of them."""

    @property
    def unit(self) -> Fraction:
        """The constant by which difference² / variance is multiplied."""
        return Fraction(1)

    def signed(self, table: Table) -> Value:
        difference, variance = self.parts(*table)
        if variance == 0:
            return math.copysign(math.inf, difference) if difference else Fraction(0)
        unit = self.unit
        return Fraction(difference * abs(difference) * unit.numerator, variance * unit.denominator)

    def approximate(self, x1: Any, x2: Any) -> Floats:
        difference, variance = self.parts(x1.astype(np.float64), x2.astype(np.float64))
        return np.asarray(difference / np.sqrt(variance * float(1 / self.unit) + 1e-150))

    def reaches(self, x1: Ints, x2: Ints, value: Value, strict: bool) -> Bools:
        if not isinstance(value, Fraction):
            return super().reaches(x1, x2, value, strict)
        bar = value / self.unit
        # Python's integers, since the products overflow 64 bits.
        difference, variance = self.parts(x1.astype(object), x2.astype(object))
        variance = np.where(difference == 0, 1, variance)
        left, right = difference * abs(difference) * bar.denominator, variance * bar.numerator
        return np.asarray(left > right if strict else left >= right, dtype=bool)
