"""Tests that have a p-value given the margins, but no null power function."""

from abc import ABC, abstractmethod
from contextvars import ContextVar
from fractions import Fraction

from exactverify import limits
from exactverify.arithmetic import reals
from exactverify.arithmetic.distributions import chi_square_tail, normal_tail
from exactverify.arithmetic.reals import Real, Value
from exactverify.designs.design import Design, Table
from exactverify.designs.stratified import Stratified
from exactverify.laws import sum_law
from exactverify.orderings.cell_sums import CellSum, occupied
from exactverify.orderings.signed import signed_root
from exactverify.significance.networks.tail import NetworkTail
from exactverify.significance.quantities import ONE, ZERO, Known, Quantity

_HALF = Fraction(1, 2)


#: The limit on the network algorithm's work. The audit of an article sets a lower one.
path_limit = ContextVar("path_limit", default=limits.PATHS)


class ConditionalTest(ABC):
    """One statistic of one observed table."""

    symbol: str

    @abstractmethod
    def statistic(self) -> Value: ...

    @abstractmethod
    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        """Return the p-value. Only the tests of strata take another `margin` than equality."""


class OfCells(ConditionalTest):
    """A test of independence by a sum over the cells. Empty rows and columns do not count."""

    def __init__(self, statistic: CellSum, design: Design, table: Table) -> None:
        self._statistic, self.symbol = statistic, statistic.symbol
        self._counts = occupied(design.counts(table))

    def statistic(self) -> Fraction | Real:
        return self._statistic.statistic(self._counts)

    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        if approach != "asymptotic":
            share = _HALF if approach == "mid-p" else ONE
            return NetworkTail(self._counts, self._statistic, share, path_limit.get())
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
        if size == 0:
            return ZERO
        square = size * size / variance
        return square if excess > 0 else -square

    def statistic(self) -> Fraction | Real:
        root = signed_root(self._signed_square())
        assert not isinstance(root, float)
        return root

    def tail_probability(self, approach: str, alternative: str, margin: Fraction) -> Quantity:
        if approach == "asymptotic":
            if alternative == "two-sided":
                return Known(chi_square_tail(abs(self._signed_square()), 1))
            z = self.statistic()
            return Known(normal_tail(z if alternative == "greater" else -z))
        if approach == "conditional":
            return Known(self.tail(alternative, margin, strict=False))
        both = ((_HALF, self.tail(alternative, margin, strict)) for strict in (False, True))
        return Known(reals.weighted_sum(*both))

    def rough_limit(self, tail: Fraction, approach: str) -> float | None:
        """Return about the common odds ratio at which the upper tail is `tail`."""
        law, observed = sum_law.of_strata(self._strata)
        return law.rough_odds(observed, float(tail), is_mid=approach == "mid-p")

    def tail(self, alternative: str, odds: Fraction, strict: bool = False) -> Fraction | Real:
        """Return the chance of a sum as extreme as the observed one, given every margin."""
        law, observed = sum_law.of_strata(self._strata)
        step = 1 if strict else 0
        if alternative == "greater":
            return law.tails(-1, observed + step, odds)
        if alternative == "less":
            return law.tails(observed - step, law.last + 1, odds)
        return law.tails(*law.no_likelier(observed, odds, strict), odds)
