"""The ordering of the binomial test."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactverify.arithmetic.distributions import normal_tail
from exactverify.arithmetic.reals import Real, Value
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tables import Listed, TableSet
from exactverify.errors import InputError
from exactverify.laws.conditional_law import binomial
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.ranking import Bracket, Rejects
from exactverify.orderings.signed import signed_root


class Binomial(Ordering):
    """Orders counts by their size on one side, and by how unlikely they are on two.

    Seven heads in eight tosses of a fair coin:

    >>> from exactverify import Single
    >>> from exactverify.designs.null import PROBABILITY, Null
    >>> Binomial(Null(Single(8), PROBABILITY, Fraction(1, 2)), "greater").conditional((7,))
    Fraction(9, 256)
    """

    symbol = "x"

    def __init__(self, null: Null, alternative: str, correction: bool = False) -> None:
        super().__init__(null, alternative)
        self._correction = Fraction(1, 2) if correction else Fraction(0)
        self._law = binomial(self.design.degree, null.margin / (1 - null.margin))

    def extremeness(self, table: Table) -> Value:
        (x,), p = table, self.null.margin
        if self.alternative == "two-sided":
            return -math.comb(self.design.degree, x) * (p / (1 - p)) ** x
        return Fraction(x if self.alternative == "greater" else -x)

    def statistic(self, table: Table) -> Value:
        return Fraction(table[0])

    def evidence(self, table: Table) -> Value | None:
        return None if self.alternative == "two-sided" else self.extremeness(table)

    def _edges(self, x: int, strict: bool) -> tuple[int, int]:
        if self.alternative == "greater":
            return -1, (x + 1 if strict else x)
        if self.alternative == "less":
            return (x - 1 if strict else x), self.design.degree + 1
        return self._law.no_likelier(x, strict)

    def _outside(self, low: int, high: int) -> TableSet:
        counts = np.arange(self.design.degree + 1)
        return Listed(self.design, (counts <= low) | (counts >= high))

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> TableSet:
        return self._outside(*self._edges(table[0], strict))

    def conditional(self, table: Table, strict: bool = False) -> Fraction | Real:
        return self._law.tails(*self._edges(table[0], strict))

    def asymptotic(self, table: Table) -> Fraction | Real:
        n, p = self.design.degree, self.null.margin
        excess = table[0] - n * p
        excess -= min(max(excess, -self._correction), self._correction)
        toward = {"greater": excess, "less": -excess}.get(self.alternative, abs(excess))
        z = signed_root(toward * abs(toward) / (n * p * (1 - p)))
        return normal_tail(z, self.sides)

    def beyond(self, critical: Fraction) -> TableSet:
        if self.alternative == "two-sided":
            raise InputError("a critical count needs alternative greater or less; or give alpha")
        n = self.design.degree
        edge = min(max(math.floor(critical) + 1, -n - 1), n + 1)
        if self.alternative == "greater":
            return self._outside(-1, edge)
        return self._outside(-edge, n + 1)

    def _rejected_edges(self, rejects: Rejects) -> tuple[int, int]:
        """P-values rise up to the mean and fall after it, since the mode lies beside the mean."""
        n = self.design.degree
        centres = {"greater": 0, "less": n + 1}
        centre = centres.get(self.alternative, math.floor(n * self.null.margin) + 1)
        low = bisect_left(range(centre), True, key=lambda x: not rejects((x,))) - 1
        high = centre + bisect_left(range(centre, n + 1), True, key=lambda x: rejects((x,)))
        return low, high

    def by_total(self, rejects: Rejects) -> TableSet:
        return self._outside(*self._rejected_edges(rejects))

    def brackets(self, rejects: Rejects, level: Fraction, proved: bool) -> Iterator[Bracket]:
        low, high = self._rejected_edges(rejects)
        ends = (high, high - 1) if self.alternative == "greater" else (low, low + 1)
        yield Bracket(*((x,) if 0 <= x <= self.design.degree else None for x in ends))
