"""Pearson's Q, for any number of groups."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from exactverify import limits
from exactverify.arithmetic.distributions import chi_square_tail
from exactverify.arithmetic.reals import Real, Value
from exactverify.designs.design import Table
from exactverify.designs.independent import Independent
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.ranking import Ranking, dense_ranks
from exactverify.orderings.signed import guide
from exactverify.orderings.z import PooledZ, YatesZ
from exactverify.power_functions.pearson_tail import PearsonTail, pearson, scaled_squares


class TwoGroupQ(PooledZ):
    """For two groups Q is the square of the pooled Z."""

    symbol = "Q"

    def statistic(self, table: Table) -> Value:
        return self.extremeness(table)

    def evidence(self, table: Table) -> Value:
        return self.extremeness(table)

    def asymptotic(self, table: Table) -> Fraction | Real:
        q = self.extremeness(table)
        assert isinstance(q, Fraction)
        return chi_square_tail(q, 1)

    def beyond(self, critical: Fraction) -> Tails:
        return self.past(critical, abs(guide(critical)) ** 0.5, strict=True)


class YatesQ(TwoGroupQ, YatesZ):
    """Q with Yates's correction."""


class SeveralGroupQ(Ordering):
    """Q is rational, so ties are exact.

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> SeveralGroupQ(Null(Independent(2, 2, 2)), "two-sided").statistic((2, 1, 0))
    Fraction(4, 1)
    """

    symbol = "Q"
    design: Independent

    def extremeness(self, table: Table) -> Fraction:
        return pearson(self.design, table)

    def statistic(self, table: Table) -> Value | None:
        return self.extremeness(table)

    def asymptotic(self, table: Table) -> Fraction | Real:
        return chi_square_tail(self.extremeness(table), len(table) - 1)

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> TableSet:
        if "ranking" in vars(self):
            return self.ranking.tail(table, strict)
        return PearsonTail(self.design, self.extremeness(table), strict)

    def beyond(self, critical: Fraction) -> TableSet:
        return PearsonTail(self.design, critical, strict=True)

    @cached_property
    def ranking(self) -> Ranking:
        """Rank only one table for each total and sum of squares, which determine Q."""
        design = self.design
        limits.LISTED.check(design.count)
        squares = scaled_squares(design, np.indices(design.shape, sparse=True))
        keys = squares * (design.degree + 1) + design.totals
        _, places, classes = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        limits.RANKED.check(len(places))
        examples = np.transpose(np.unravel_index(places, design.shape)).tolist()
        ranks = dense_ranks([self.extremeness(tuple(table)) for table in examples])
        return Ranking(design, self.extremeness, ranks[classes].reshape(design.shape))
