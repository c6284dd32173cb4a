"""The rectangle of Taillard, Waelti and Zuber. It is the tail of no ordering."""

from functools import cached_property

import numpy as np
from flint import fmpz

from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.reals import Value
from exactverify.designs.design import Table
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails
from exactverify.orderings.edges import EdgeOrdering


class Overlapping(Tails):
    """Two rectangles, summed as the paper sums them: a table in both counts twice."""

    is_probability = False

    def __init__(self, upper: Tails, lower: Tails) -> None:
        super().__init__(upper.design, lower.low, upper.high)
        self._parts = upper, lower

    def weights(self) -> list[fmpz]:
        return [a + b for a, b in zip(*(part.weights() for part in self._parts), strict=True)]

    def rates(self) -> Floats:
        return self._parts[0].rates() + self._parts[1].rates()


class Rectangle(EdgeOrdering):
    """The tables with at least as many successes in one group and at most as many in the other.

    Two-sided, the mirror image is added. The paper supposes that the first group did better:
    otherwise the groups are swapped, and if neither did better the larger result is taken.

    A tail depends on the counts alone:

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> list(Rectangle(Null(Independent(2, 2)), "greater").tail((1, 0)))
    [(1, 0), (2, 0)]
    """

    is_nested = False
    caution = (
        "Taillard's number is not a valid p-value: its rectangle is the tail of no ordering, "
        "and the test rejects more often than its level allows."
    )

    def extremeness(self, table: Table) -> Value:
        raise TypeError("Taillard's rectangles order no tables")

    @cached_property
    def _totals(self) -> Ints:
        return np.arange(self.design.degree + 1)

    def _upper(self, table: Table) -> Tails:
        return Tails(self.design, high=np.maximum(table[0], self._totals - table[1]))

    def _lower(self, table: Table) -> Tails:
        return Tails(self.design, low=np.minimum(table[0], self._totals - table[1]))

    def tails(self, table: Table, proved: bool = True) -> list[TableSet]:
        if self.alternative != "two-sided":
            return [self._upper(table) if self.alternative == "greater" else self._lower(table)]
        sums: list[TableSet] = []
        for corner in dict.fromkeys((table, self.design.mirror(table))):
            if self.null.side(*corner) >= 0:
                upper, lower = self._upper(corner), self._lower(self.design.mirror(corner))
                overlaps = corner in lower
                sums.append(Overlapping(upper, lower) if overlaps else upper | lower)
        return sums

    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> Tails:
        tail = self.tails(table)[0]
        assert isinstance(tail, Tails)
        return tail
