"""The conditional law of the successes of one group, summed over strata."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq, fmpz, fmpz_poly

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.reals import Real, vanishing_at
from exactverify.laws.law_limits import rough_tilt


@dataclass(frozen=True)
class SumLaw:
    """P(k) is proportional to weights[k] · odds^k, for k from 0. It is log-concave."""

    weights: Sequence[fmpz]
    #: About the log of each weight.
    logs: Floats

    @property
    def last(self) -> int:
        return len(self.weights) - 1

    def mirrored(self) -> "SumLaw":
        """Return the law of the other group's successes."""
        return SumLaw(self.weights[::-1], self.logs[::-1])

    @cached_property
    def _balls(self) -> dict[int, list[arb]]:
        return {}

    def tails(self, low: int, high: int, odds: Fraction) -> Fraction | Real:
        """Return P(k <= low or k >= high) at any positive odds. `low` is at least −1."""
        if low + 1 >= high:
            return Fraction(1)
        if low < 0 and high > self.last:
            return Fraction(0)
        if odds == 1:
            whole, between = sum(self.weights), sum(self.weights[low + 1 : high])
            return balls.from_fmpq(fmpq(whole - between, whole))

        def compute() -> arb:
            bits = balls.working_bits()
            if bits not in self._balls:
                self._balls[bits] = [+arb(weight) for weight in self.weights]
            terms, at = self._balls[bits], balls.to_ball(odds)
            lower = arb_poly(terms[: low + 1])(at)
            between = arb_poly(terms[low + 1 : high])(at) * at ** (low + 1)
            upper = arb_poly(terms[high:])(at) * at**high
            return (lower + upper) / (lower + between + upper)

        def exact() -> Fraction:
            at = balls.to_fmpq(odds)
            between = fmpz_poly(list(self.weights[low + 1 : high]))(at) * at ** (low + 1)
            return balls.from_fmpq(1 - between / fmpz_poly(list(self.weights))(at))

        return Real(compute, lambda: vanishing_at(exact()))

    def rough_odds(self, k: int, tail: float, is_mid: bool) -> float | None:
        """Return about the odds at which k or more has the chance `tail`, for a k above 0."""
        if not 1e-100 < tail < 0.99:
            return None
        at_mode = self.logs[k - 1] - self.logs[k]  # At these log odds k is a mode.
        shift = rough_tilt(self.logs, k, tail, is_mid, at_mode)
        return math.exp(shift) if abs(shift) < 200 else None

    def no_likelier(self, observed: int, odds: Fraction, strict: bool) -> tuple[int, int]:
        """Return `low` and `high`: the values no likelier than one are <= low or >= high.

        If `strict`, they are those that are less likely.
        """
        terms = self._whole_terms(odds)
        bar = terms[observed] - 1 if strict else terms[observed]
        likelier = [k for k, term in enumerate(terms) if term > bar]
        if not likelier:
            return observed, observed + 1
        return likelier[0] - 1, likelier[-1] + 1

    def _whole_terms(self, odds: Fraction) -> Sequence[fmpz]:
        """Return integers in proportion to the probabilities at some odds."""
        if odds == 1:
            return self.weights
        top, bottom = fmpz(odds.numerator), fmpz(odds.denominator)
        last = self.last
        return [weight * top**k * bottom ** (last - k) for k, weight in enumerate(self.weights)]


class _Margins(NamedTuple):
    """One stratum's trials in each group, and its successes in both."""

    first: int
    second: int
    total: int

    def ways(self) -> fmpz_poly:
        """Count the tables for each number of the first group's successes, from the least."""
        first, second, total = self
        least = max(total - second, 0)
        ways = [fmpz.bin_uiui(first, least) * fmpz.bin_uiui(second, total - least)]
        for k in range(least, min(first, total)):
            gained, lost = (first - k) * (total - k), (k + 1) * (second - total + k + 1)
            ways.append(ways[-1] * gained // lost)
        counts = fmpz_poly(ways)
        return counts // counts.content()  # A common factor only makes the product longer.


def _product(factors: Sequence[fmpz_poly]) -> fmpz_poly:
    """Multiply by halves, since factors of like length are the quickest."""
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return _product(factors[:half]) * _product(factors[half:])


@lru_cache(maxsize=2)  # A p-value and both limits of an interval need one product.
def _laws(strata: tuple[_Margins, ...]) -> tuple[SumLaw, SumLaw]:
    """Return the laws of the first groups' successes, and of the second groups'."""
    weights = _product([margins.ways() for margins in strata]).coeffs()
    law = SumLaw(weights, np.array([math.log(int(weight)) for weight in weights]))
    return law, law.mirrored()


def of_strata(strata: Sequence[tuple[int, int, int, int]]) -> tuple[SumLaw, int]:
    """Return the law of the first groups' successes above their least, and the observed value.

    The weights are exact.

    >>> law, observed = of_strata([(1, 0, 0, 1), (1, 0, 0, 1)])
    >>> law.weights, observed
    ([1, 2, 1], 2)
    """
    limits.EXACT_STRATA.check(sum(map(sum, strata)))
    observed = sum(min(a, d) for a, _, _, d in strata)
    given = tuple(_Margins(a + b, c + d, a + c) for a, b, c, d in strata)
    swapped = tuple(_Margins(second, first, total) for first, second, total in given)
    if given <= swapped:
        return _laws(given)[0], observed
    return _laws(swapped)[1], observed
