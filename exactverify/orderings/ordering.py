"""What every ordering provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactverify import limits
from exactverify.arithmetic.reals import Real, Value, bounds_of, compare
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tables import Listed, TableSet
from exactverify.errors import InputError
from exactverify.orderings.ranking import Bracket, Ranking, Rejects, rank


def is_past(value: Value, bar: Value, strict: bool) -> bool:
    """Say, with proof, whether a value reaches a bar, or exceeds it if `strict`."""
    side = compare(value, bar)
    return side > 0 if strict else side >= 0


class Ordering(ABC):
    """Orders the tables of a design by their evidence for one alternative."""

    #: The name of the statistic in words, and whether small values of it are the extreme ones.
    symbol = "the statistic"
    rejects_small = False
    #: Whether the tails are nested, as they are for every true ordering.
    is_nested = True
    #: A warning that applies to every result.
    caution: str | None = None

    def __init__(self, null: Null, alternative: str) -> None:
        self.null, self.design, self.alternative = null, null.design, alternative

    @property
    def sides(self) -> int:
        """The number of tails that the alternative has."""
        return 2 if self.alternative == "two-sided" else 1

    @abstractmethod
    def extremeness(self, table: Table) -> Value:
        """Return an exact number that is larger for more extreme tables."""

    @abstractmethod
    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> TableSet:
        """Return the tables at least as extreme as `table`, or more so if `strict`.

        Unless `proved`, floats may place the tables that are clearly apart from `table`.
        """

    def tails(self, table: Table, proved: bool = True) -> list[TableSet]:
        """Return the sets of which the likeliest gives the p-value: one, as a rule."""
        return [self.tail(table, proved=proved)]

    def tails_around(self, table: Table) -> tuple[TableSet, TableSet]:
        """Return a set inside a table's tail and one around it, with no tie to be settled."""
        limits.RANKED.check(self.design.count)
        observed = bounds_of(self.extremeness(table))
        inner, outer = np.zeros((2, *self.design.shape), dtype=bool)
        for other in self.design.tables():
            bounds = bounds_of(self.extremeness(other))
            inner[other] = bounds.lower >= observed.upper
            outer[other] = bounds.upper >= observed.lower
        return Listed(self.design, inner) | self.only(table), Listed(self.design, outer)

    def only(self, table: Table) -> TableSet:
        mask = np.zeros(self.design.shape, dtype=bool)
        mask[table] = True
        return Listed(self.design, mask)

    def statistic(self, table: Table) -> Value | None:
        """Return the statistic on its usual scale, which is that of critical values."""
        return None

    def evidence(self, table: Table) -> Value | None:
        """Return the number that is held against a critical value: Z, −Z or |Z|, say."""
        return self.statistic(table)

    def beyond(self, critical: Fraction) -> TableSet:
        """Return the tables whose statistic is strictly past a critical value."""
        raise InputError("this method has no statistic, so no critical value; give alpha instead")

    def conditional(self, table: Table, strict: bool = False) -> Fraction | Real:
        """Return the probability of the tail, given the table's total."""
        self.design.check_size()
        return self.tail(table, strict).rate(sum(table))

    def asymptotic(self, table: Table) -> Fraction | Real:
        """Return the p-value from the statistic's limiting law."""
        raise InputError("this method has no limiting distribution")

    @cached_property
    def ranking(self) -> Ranking:
        """The same ordering, with every table ranked."""
        return rank(self.design, self.extremeness)

    def brackets(self, rejects: Rejects, level: Fraction, proved: bool) -> Iterator[Bracket]:
        """Close in on the end of the tables that are rejected, if those form a tail.

        In the last bracket no table lies between the two. `level` only guides the guesses.
        """
        return self.ranking.brackets(rejects)

    def by_total(self, rejects: Rejects) -> TableSet:
        """Return the rejected tables, if at each total they are the most extreme ones."""
        return self.ranking.by_total(rejects)

    def check_size(self) -> None:
        """Refuse a design too large for this ordering's tails."""
        return


class RankedOrdering(Ordering):
    """An ordering whose tails can only be found by ranking every table."""

    def check_size(self) -> None:
        limits.RANKED.check(self.design.count)

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> TableSet:
        return self.ranking.tail(table, strict)
