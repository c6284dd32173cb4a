"""Lloyd's E step: ordering tables by the estimated p-value of another ordering."""

from fractions import Fraction

from exactverify import limits
from exactverify.arithmetic.reals import Real, Value
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.tables import TableSet
from exactverify.nuisance import restricted_estimate
from exactverify.orderings.edges import EdgeOrdering
from exactverify.orderings.ordering import Ordering, RankedOrdering
from exactverify.orderings.signed import SignedOrdering
from exactverify.polynomials.exact_extremes import value_at
from exactverify.power_functions.curves import null_power


class _ByEdges(SignedOrdering):
    """Without a margin a total has one estimate, so its tables keep the first ordering's order."""

    symbol = "the estimated p-value"
    rejects_small = True
    is_accurate = False
    is_odd = False

    def __init__(self, first: EdgeOrdering) -> None:
        super().__init__(first.null, first.alternative)
        limits.ESTIMATE_MAXIMIZE.check(self.design.degree)
        self._first = first
        self._known: dict[Table, Fraction] = {}

    def statistic(self, table: Table) -> Fraction:
        if table not in self._known:
            ranks_all = self.design.count <= limits.RANKED.most // 4
            tail = self._first.ranking.tail(table) if ranks_all else self._first.tail(table)
            self._known[table] = null_power(tail, self.null).value(
                Fraction(sum(table), self.design.degree)
            )
        return self._known[table]

    def is_reversed(self, table: Table) -> bool:
        if self.alternative == "two-sided":
            return table[0] < self._first.centre(sum(table))
        return self.alternative == "less"

    def signed(self, table: Table) -> Value:
        return (2 - self.statistic(table)) * (-1 if self.is_reversed(table) else 1)

    def threshold(self, critical: Fraction) -> Value:
        return 2 - min(critical, Fraction(3, 2))


class _ByRanks(RankedOrdering):
    symbol = "the estimated p-value"
    rejects_small = True

    def __init__(self, first: Ordering) -> None:
        super().__init__(first.null, first.alternative)
        limits.PER_TABLE.check(self.design.count)
        self._first = first
        self._known: dict[Table, Fraction | Real] = {}

    def statistic(self, table: Table) -> Fraction | Real:
        return -self.extremeness(table)

    def extremeness(self, table: Table) -> Fraction | Real:
        table = min(table, self._twin(table))
        if table not in self._known:
            tail = self._first.ranking.tail(table)
            if len(tail) == self.design.count:
                return Fraction(-1)
            point = restricted_estimate.estimate(self.null, table)
            self._known[table] = -value_at(null_power(tail, self.null), point)
        return self._known[table]

    def _twin(self, table: Table) -> Table:
        """Return a table that a symmetry proves to have the same estimated p-value."""
        design, ranks = self.design, self._first.ranking.ranks
        if len(table) > 2 or not (isinstance(design, TwoCountDesign) and design.has_twins):
            return table
        is_symmetric = self.null.scale.name != "ratio" and (ranks == ranks[::-1, ::-1].T).all()
        return design.twin(table) if is_symmetric else table

    def beyond(self, critical: Fraction) -> TableSet:
        return self.ranking.beyond(-critical)


def by_estimated_pvalue(first: Ordering) -> Ordering:
    """Return the ordering by `first`'s p-value at the restricted estimate.

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> from exactverify.orderings.z import PooledZ
    >>> by_estimated_pvalue(PooledZ(Null(Independent(2, 2)), "greater")).statistic((2, 0))
    Fraction(1, 16)
    """
    if isinstance(first, EdgeOrdering) and first.null.is_equality:
        return _ByEdges(first)
    return _ByRanks(first)
