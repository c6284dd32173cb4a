"""The law of one count given the total: binomial, or hypergeometric with any odds ratio."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly, fmpz

from exactverify import limits
from exactverify.arithmetic import balls, proved_floats
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.proved_floats import Array, nearest, to_fraction, widened
from exactverify.arithmetic.reals import Real, vanishing_at
from exactverify.arithmetic.windows import reach

_CHEAP_BITS = 20_000
_MOST_EXACT_TERMS = 30_000
_DEPTH = 75.0
_STEP_ROUNDINGS = 8
_LEAST_SHARE = 1e-250
_LEAST_ODDS, _MOST_ODDS = Fraction(1, 10**100), Fraction(10**100)


@dataclass(frozen=True)
class ConditionalLaw:
    """P(k) is proportional to odds^k / (Π (r + k)! Π (f − k)!), so it is log-concave."""

    rising: tuple[int, ...]
    falling: tuple[int, ...]
    odds: Fraction = Fraction(1)

    @cached_property
    def first(self) -> int:
        return -min(self.rising)

    @cached_property
    def last(self) -> int:
        return min(self.falling)

    def _ratio(self, k: int) -> tuple[int, int]:
        """Return P(k + 1) / P(k) as a numerator and a denominator."""
        top, bottom = self.odds.numerator, self.odds.denominator
        for offset in self.falling:
            top *= offset - k
        for offset in self.rising:
            bottom *= offset + k + 1
        return top, bottom

    @cached_property
    def mode(self) -> int:
        """The least k that is likeliest."""

        def falls(k: int) -> bool:
            top, bottom = self._ratio(k)
            return top <= bottom

        return self.first + bisect_left(range(self.first, self.last), True, key=falls)

    def _factorials(self, k: int) -> list[int]:
        return [r + k for r in self.rising] + [f - k for f in self.falling]

    def _log_term(self, k: int) -> arb:
        arguments = self._factorials(k)
        return k * balls.to_ball(self.odds).log() - sum(arb(a + 1).lgamma() for a in arguments)

    def compare(self, j: int, k: int) -> int:
        """Return the sign of P(j) − P(k)."""
        if j <= k:
            return 0 if j == k else -self.compare(k, j)
        ours, theirs = sorted(self._factorials(j)), sorted(self._factorials(k))
        if ours == theirs:  # Mirror images, however far apart they are.
            return (self.odds > 1) - (self.odds < 1)
        for bits in (128, 1024):
            with balls.precision(bits):
                difference = self._log_term(j) - self._log_term(k)
                if difference > 0 or difference < 0:
                    return 1 if difference > 0 else -1
        # Each factorial is cancelled against the nearest one.
        pairs = list(zip(ours, theirs, strict=True))
        top = math.prod(fmpz(a + 1).rising(b - a) for a, b in pairs if a < b)
        bottom = math.prod(fmpz(b + 1).rising(a - b) for a, b in pairs if b < a)
        gap = top * self.odds.numerator ** (j - k) - bottom * self.odds.denominator ** (j - k)
        return int(gap > 0) - int(gap < 0)

    def no_likelier(self, k: int, strict: bool = False) -> tuple[int, int]:
        """Return `low` and `high`: the counts no likelier than k are <= low or >= high.

        Ties are decided exactly.

        >>> binomial(6, Fraction(1)).no_likelier(1)
        (1, 5)
        """
        bar = 0 if strict else 1
        below, above = range(self.first, self.mode), range(self.mode, self.last + 1)
        low = bisect_left(below, True, key=lambda j: self.compare(j, k) >= bar)
        high = bisect_left(above, True, key=lambda j: self.compare(j, k) < bar)
        return self.first + low - 1, self.mode + high

    def tails(self, low: int, high: int) -> Fraction | Real:
        """Return P(k <= low or k >= high), as a rational or as a real that encloses itself.

        >>> binomial(4, Fraction(1)).tails(0, 3)
        Fraction(3, 8)
        """
        if (low, high) not in self._known:
            self._known[low, high] = self._tails(low, high)
        return self._known[low, high]

    @cached_property
    def _known(self) -> dict[tuple[int, int], Fraction | Real]:
        return {}

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_known"}

    def _tails(self, low: int, high: int) -> Fraction | Real:
        if max(low + 1, self.first) >= min(high, self.last + 1):
            return Fraction(1)
        if low < self.first and high > self.last:
            return Fraction(0)
        terms = self.last - self.first
        limits.VARIANCE.check(int(self.variance))
        bits_a_term = sum(part.bit_length() for part in self._ratio(self.first))
        if terms * bits_a_term <= _CHEAP_BITS:
            return self._exact(low, high)

        def annihilate() -> fmpq_poly:
            return vanishing_at(self._exact(low, high))

        return Real(
            lambda: self._ball(low, high),
            annihilate if terms <= _MOST_EXACT_TERMS else None,
            quick=lambda: self._in_floats(low, high),
        )

    @cached_property
    def variance(self) -> float:
        """Roughly the variance, from the cells at the mode."""
        cells = [r + self.mode for r in self.rising] + [f - self.mode for f in self.falling]
        return 1 / sum(1 / (cell + 0.5) for cell in cells)

    def float_terms(self, start: int, stop: int, dtype: Any = np.float64) -> Array:
        """Return the terms from `start` to `stop`, over the mode's, which must lie between.

        A step takes at most `_STEP_ROUNDINGS`, since counts below 2^53 are exact.
        """
        k = np.arange(start, stop, dtype=dtype)
        ratios = nearest(self.odds, dtype) * (self.falling[0] - k) / (self.rising[0] + 1 + k)
        for rising, falling in zip(self.rising[1:], self.falling[1:], strict=True):
            ratios *= (falling - k) / (rising + 1 + k)
        middle, terms = self.mode - start, np.ones(stop - start + 1, dtype)
        np.cumprod(ratios[middle:], out=terms[middle + 1 :])
        terms[:middle] = np.cumprod(1 / ratios[:middle][::-1])[::-1]
        return terms

    def _in_floats(self, low: int, high: int) -> Enclosure | None:
        """Bound the tails by the mode lemma, if their terms are within the range of floats."""
        if not _LEAST_ODDS < self.odds < _MOST_ODDS:
            return None
        inner = [edge for edge in (low, high) if self.first <= edge <= self.last]
        half = reach(self.variance, _DEPTH)
        farthest = min(max(abs(edge - self.mode) for edge in inner), 6 * half)
        half = math.ceil(math.hypot(half, farthest)) + int(_DEPTH)
        start, stop = max(self.mode - half, self.first), min(self.mode + half, self.last)
        dtype = proved_floats.widest_format()
        with np.errstate(under="ignore"):
            terms = self.float_terms(start, stop, dtype)
            lower_tail = terms[: max(low + 1 - start, 0)].sum()
            upper_tail = terms[max(high - start, 0) :].sum()
            share = (lower_tail + upper_tail) / terms.sum()
            lost = terms[0] * (start - self.first) + terms[-1] * (self.last - stop)
        # What the window leaves out, or underflow loses, then counts as less than one rounding.
        if not share > _LEAST_SHARE or lost > share * 2.0**-66:
            return None
        roundings = 2 * (_STEP_ROUNDINGS + 1) * len(terms) + 4
        lower, upper = (to_fraction(end[0]) for end in widened(np.array([share]), roundings))
        return Enclosure(lower, min(upper, Fraction(1)))

    def _exact(self, low: int, high: int) -> Fraction:
        """Sum the tails and the whole by Horner's rule, over one common denominator."""
        inside, everything, unit = fmpz(0), fmpz(0), fmpz(1)
        for k in range(self.last, self.first - 1, -1):
            top, bottom = self._ratio(k)
            unit *= bottom
            everything = everything * top + unit
            inside = inside * top + (0 if low < k < high else unit)
        return balls.from_fmpq(fmpq(inside, everything))

    def _ball(self, low: int, high: int) -> arb:
        with balls.precision(balls.working_bits() + 2 * max(self.falling).bit_length()):
            whole = self._outward(self.mode, 1) + self._outward(self.mode - 1, -1)
            # A tail that holds the mode is the whole less the terms that it leaves out.
            if high >= self.mode:
                upper = self._outward(high, 1)
            else:
                upper = whole - self._outward(high - 1, -1)
            lower = self._outward(low, -1) if low < self.mode else whole - self._outward(low + 1, 1)
            return (upper + lower) / whole

    def _outward(self, start: int, step: int) -> arb:
        """Sum the terms from `start` away from the mode, relative to the mode's."""
        if not self.first <= start <= self.last:
            return arb(0)
        term = total = arb(1)
        negligible = arb((1, -balls.working_bits()))
        for k in range(start, self.last if step > 0 else self.first, step):
            top, bottom = self._ratio(k) if step > 0 else self._ratio(k - 1)[::-1]
            if term < negligible and top < bottom:
                # The ratios only fall from here, so a geometric series bounds the rest.
                total = total.union(total + term * top / (bottom - top))
                break
            term = term * top / bottom
            total += term
        return total * (self._log_term(start) - self._log_term(self.mode)).exp()


def binomial(trials: int, odds: Fraction) -> ConditionalLaw:
    """Return the binomial law with the given odds of success."""
    return ConditionalLaw((0,), (trials,), odds)
