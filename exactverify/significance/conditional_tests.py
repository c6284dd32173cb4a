"""Tests that have a p-value given the margins, but no null power function."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from exactverify import limits
from exactverify.arithmetic import proved_floats, reals
from exactverify.arithmetic.distributions import chi_square_tail, normal_tail
from exactverify.arithmetic.enclosure import Enclosure, is_tight, shortened
from exactverify.arithmetic.reals import Real
from exactverify.designs.design import Design, Table
from exactverify.designs.stratified import Stratified
from exactverify.errors import LimitError, UndecidedError
from exactverify.laws import sum_law
from exactverify.orderings.cell_sums import CellSum, Counts, occupied
from exactverify.orderings.signed import signed_root
from exactverify.significance.network import Network
from exactverify.significance.quantities import ONE, ZERO, Known, Quantity, side_of

_HALF = Fraction(1, 2)
_DOUBLE_DIGITS = 10
_SMALL_TOTAL = 40
_law_of_strata = lru_cache(maxsize=4)(sum_law.of_strata)


#: The limit on the network algorithm's work. The audit of an article sets a lower one.
path_limit = ContextVar("path_limit", default=limits.PATHS)


class ConditionalTest(ABC):
    """One statistic of one observed table."""

    symbol: str

    @abstractmethod
    def statistic(self) -> Fraction | Real: ...

    @abstractmethod
    def tail_probability(self, approach: str, alternative: str, odds: Fraction) -> Quantity:
        """Return the p-value against a common odds ratio, which is 1 but for strata."""


class NetworkTail(Quantity):
    """The probability of the more extreme tables, and of a share of the tied ones.

    Of the 70 ways to choose four cups, two are as extreme as naming all four rightly:

    >>> from exactverify.orderings.cell_sums import Probability
    >>> Fraction(2, 70) in NetworkTail([[4, 0], [0, 4]], Probability()).enclose(12)
    True
    """

    def __init__(self, counts: Counts, statistic: CellSum, share: Fraction = ONE) -> None:
        self._counts, self._statistic = occupied(counts), statistic
        self._share, self._limit = share, path_limit.get()
        self._found: dict[Any, Enclosure] = {}
        limits.NETWORK.check(sum(map(sum, counts)), "; try method pearson")

    def _run(self, dtype: Any) -> Enclosure:
        if min(len(self._counts), *map(len, self._counts[:1]), 2) < 2:
            return Enclosure(self._share, self._share)
        if dtype not in self._found:
            limit = limits.EXACT_PATHS if dtype is object else self._limit
            beyond, tied = Network(self._counts, self._statistic, dtype, limit).tail()
            lower = beyond.lower + self._share * tied.lower
            self._found[dtype] = Enclosure(lower, min(beyond.upper + self._share * tied.upper, ONE))
        return self._found[dtype]

    def _ever_tighter(self, digits: int) -> Iterator[Enclosure]:
        """Yield bounds from doubles, from longer floats, and from rationals if they can be had."""
        if sum(map(sum, self._counts)) > _SMALL_TOTAL:
            if digits <= _DOUBLE_DIGITS:
                yield self._run(np.float64)
            yield self._run(proved_floats.widest_format())
        with suppress(LimitError):
            yield self._run(object)
        yield self._run(proved_floats.widest_format())

    def enclose(self, digits: int) -> Enclosure:
        for bounds in self._ever_tighter(digits):
            if is_tight(bounds, digits):
                break
        return shortened(bounds, digits)

    def compare(self, threshold: Fraction) -> int:
        for bounds in self._ever_tighter(1):
            if (side := side_of(bounds, threshold)) is not None:
                return side
        raise UndecidedError("a p-value agrees with its threshold as far as it can be computed")

    def approximate(self) -> float:
        return float(self._run(np.float64))


class OfCells(ConditionalTest):
    """A test of independence by a sum over the cells. Empty rows and columns do not count."""

    def __init__(self, statistic: CellSum, design: Design, table: Table, correction: bool) -> None:
        self._statistic, self.symbol = statistic, statistic.symbol
        self._counts = occupied(design.counts(table))

    def statistic(self) -> Fraction | Real:
        return self._statistic.statistic(self._counts)

    def tail_probability(self, approach: str, alternative: str, odds: Fraction) -> Quantity:
        if approach != "asymptotic":
            return NetworkTail(self._counts, self._statistic, _HALF if approach == "mid-p" else ONE)
        freedom = (len(self._counts) - 1) * (len(self._counts[0]) - 1)
        return Known(chi_square_tail(self.statistic(), freedom))


class MantelHaenszel(ConditionalTest):
    """The first groups' successes, summed over the strata.

    >>> test = MantelHaenszel(Stratified((1, 1, 1, 1)), (1, 0, 1, 0), correction=False)
    >>> test.tail("greater", odds=ONE)
    Fraction(1, 4)
    """

    symbol = "Z"

    def __init__(self, design: Design, table: Table, correction: bool) -> None:
        assert isinstance(design, Stratified)
        self._strata, self._correction = tuple(design.strata(table)), correction

    def _signed_square(self) -> Fraction:
        excess = variance = ZERO
        for a, b, c, d in self._strata:
            n = a + b + c + d
            excess += Fraction(a * d - b * c, n)
            variance += Fraction((a + b) * (c + d) * (a + c) * (b + d), n * n * (n - 1))
        size = max(abs(excess) - _HALF, ZERO) if self._correction else abs(excess)
        return size * size / variance * (1 if excess > 0 else -1) if size else ZERO

    def statistic(self) -> Fraction | Real:
        square = self._signed_square()
        root = signed_root(square, (square > 0) - (square < 0))
        assert not isinstance(root, float)
        return root

    def tail_probability(self, approach: str, alternative: str, odds: Fraction) -> Quantity:
        if approach == "asymptotic":
            if alternative == "two-sided":
                return Known(chi_square_tail(abs(self._signed_square()), 1))
            return Known(
                normal_tail(self.statistic() if alternative == "greater" else -self.statistic())
            )
        if approach == "conditional":
            return Known(self.tail(alternative, odds, strict=False))
        both = ((_HALF, self.tail(alternative, odds, strict)) for strict in (False, True))
        return Known(reals.weighted_sum(*both))

    def tail(self, alternative: str, odds: Fraction, strict: bool = False) -> Fraction | Real:
        """Return the chance of a sum as extreme as the observed one, given every margin."""
        law, observed = _law_of_strata(self._strata)
        if alternative == "greater":
            return law.chance_at(range(observed + strict, len(law.weights)), odds)
        if alternative == "less":
            return law.chance_at(range(observed + 1 - strict), odds)
        return law.chance_at(law.no_likelier(observed, odds, strict), odds)
