"""A table's p-value as a function of the margin, bounded over whole ranges of margins.

It serves a lower confidence limit, so its margins lie below the estimate. The bounds
are the interval lemma of docs/guarantee.md.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic import decimals, reals
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null
from exactverify.designs.tails import Tails
from exactverify.errors import UndecidedError
from exactverify.orderings.edges import EdgeOrdering, first_true
from exactverify.orderings.signed import SignedOrdering
from exactverify.polynomials import peaks
from exactverify.polynomials.curve import Curve, Span
from exactverify.polynomials.supremum import extremum
from exactverify.power_functions.curves import SumCurve, null_power
from exactverify.significance.options import Options
from exactverify.significance.subtest import Subtest

_MOST_DOUBTFUL = 30
_MOST_SUBSTEPS = 100
_SHORT = 25
_MOST_KEPT = 200
_RAGGED_TO = 300


class Bound(NamedTuple):
    curve: Curve
    level: Fraction


class InvertedTest:
    """A maximized test of one table against every margin, `greater` or `two-sided`, at one level.

    Its statistic must fall as the margin rises, or ignore it.

    For 6/6 against 0/6, the difference is above 0 and may be 0.9:

    >>> from exactverify import Independent
    >>> from exactverify.significance.options import read_options
    >>> design = Independent(6, 6)
    >>> test = InvertedTest(design, (6, 0), read_options(design, {}), "greater", Fraction(1, 20))
    >>> test.rejects_all(Fraction(-1, 10), Fraction(0)), test.is_kept(Fraction(9, 10))
    (True, True)
    """

    def __init__(
        self,
        design: TwoCountDesign,
        table: Table,
        options: Options,
        alternative: str,
        level: Fraction,
    ) -> None:
        self.design, self.table, self.options = design, table, options
        self.scale, self.alternative, self.level = options.scale, alternative, level
        self._kept: dict[Fraction, bool] = {}
        self._orderings: dict[tuple[Fraction, str], EdgeOrdering] = {}
        #: An upper tail that is proved unlikely enough at every margin up to some margin.
        self._proved: tuple[Tails, Fraction] | None = None

    def null(self, margin: Fraction) -> Null:
        return Null(self.design, self.scale, margin)

    def is_kept(self, margin: Fraction) -> bool:
        """True only if a margin is proved not to be rejected."""
        if margin not in self._kept:
            subtest = Subtest(self.null(margin), self.alternative, self.options)
            try:
                self._kept[margin] = subtest.own_pvalue(self.table).compare(self.level) > 0
            except UndecidedError:
                self._kept[margin] = False
        return self._kept[margin]

    def rough_pvalue(self, margin: Fraction) -> float:
        tail = self._ordering(margin, self.alternative).rough_tail(self.table)
        is_large = self.design.degree > _RAGGED_TO and self.scale.name == "odds-ratio"
        if is_large and isinstance(tail, Tails):  # A monotone set is far quicker to sum.
            tail = Tails(self.design, tail.hull("less").low, tail.hull("greater").high)
        curve = null_power(tail, self.null(margin))
        return peaks.rough_maximum(curve, max(float(self.level), 1e-250))

    def keeps_the_least(self) -> bool:
        """Say whether no ratio is rejected, since the tail holds a table that is sure at some p."""
        if self.scale.least < 0 or self.options.row.name not in ("boschloo", "fisher"):
            return False
        tail = self._ordering(Fraction(1)).tail(self.table)
        return (0, 0) in tail or (self.scale.name == "odds-ratio" and self.design.trials in tail)

    def _ordering(self, margin: Fraction, alternative: str = "greater") -> EdgeOrdering:
        if len(self._orderings) > _MOST_KEPT:
            self._orderings.clear()
        if (margin, alternative) not in self._orderings:
            ordering = self.options.ordering(self.null(margin), alternative)
            assert isinstance(ordering, EdgeOrdering)
            self._orderings[margin, alternative] = ordering
        return self._orderings[margin, alternative]

    def prepare(self, goal: Fraction) -> None:
        """Prove the tail of a margin once, for all the ranges below it that have no more tables."""
        if self.alternative != "greater" or goal <= self.scale.least:
            return
        upper, _ = self._supersets(goal, goal)
        if upper is None:
            return
        monotone, no_tables = upper.hull("greater"), Tails(self.design)
        if self._is_unlikely(monotone, no_tables, goal, goal):
            self._proved = monotone, goal

    def is_short(self, low: Fraction, high: Fraction, most: int = _SHORT) -> bool:
        """Guess whether only a few tables can change sides within a range."""
        ends = self._ordering(low), self._ordering(high)
        shifts = [end.rough(self.table) for end in ends if isinstance(end, SignedOrdering)]
        return not shifts or abs(shifts[0] - shifts[1]) * self.design.degree**1.5 < most

    def rejects_all(self, low: Fraction, high: Fraction) -> bool:
        """True only if every margin in [low, high] is proved to be rejected."""
        upper, lower = self._supersets(low, high)
        if upper is None:
            return False
        if self._is_unlikely(upper, lower, low, high):
            return True
        if low == self.scale.least or not isinstance(self._ordering(high), SignedOrdering):
            return False
        if not self.is_short(low, high, _MOST_DOUBTFUL * 4):
            return False
        # The tables that are in the tail at neither end may be in it nowhere between.
        ends = [self._ordering(end).rough_tail(self.table).high for end in (low, high)]
        reached = Tails(self.design, high=np.maximum(np.minimum(*ends), upper.high))
        doubtful = len(upper) - len(reached)
        if not 0 < doubtful <= _MOST_DOUBTFUL or not self._is_unlikely(reached, lower, low, high):
            return False
        return self._is_unlikely(self._trimmed(upper, reached, (low, high)), lower, low, high)

    def _is_unlikely(self, upper: Tails, lower: Tails, low: Fraction, high: Fraction) -> bool:
        if self._proved and high <= self._proved[1] and (upper.high >= self._proved[0].high).all():
            return True
        return any(
            extremum(curve, digits=16, target=level).bounds.upper <= level
            for curve, level in self._bounds(upper, lower, low, high)
        )

    def _supersets(self, low: Fraction, high: Fraction) -> tuple[Tails | None, Tails]:
        """Return sets that hold the upper and the lower tail at every margin of the range."""
        design, table, at_high = self.design, self.table, self._ordering(high)
        lower = Tails(design)
        if not isinstance(at_high, SignedOrdering):
            return at_high.tail(table), lower
        observed, rough = at_high.signed(table), at_high.rough(table)
        if self.alternative == "two-sided":
            lower = self._signed(high, "less").covering(observed, rough)
        if low > self.scale.least:
            return self._signed(low).covering(observed, rough), lower
        if not lower.is_empty or at_high.null.side(*table) <= 0:
            return None, lower
        # A table whose estimate is the least possible has a statistic of at most zero.
        edges = first_true(
            lambda t, k: self.scale.excess(design, low, k, t - k) > 0, design.first, design.last + 1
        )
        return Tails(design, high=edges), lower

    def _signed(self, margin: Fraction, alternative: str = "greater") -> SignedOrdering:
        ordering = self._ordering(margin, alternative)
        assert isinstance(ordering, SignedOrdering)
        return ordering

    def _bounds(self, upper: Tails, lower: Tails, low: Fraction, high: Fraction) -> Iterator[Bound]:
        """Yield curves, each of which proves the range rejected if it stays under its level."""

        def total(above: Tails, below: Tails) -> Curve:
            curve = null_power(above, self.null(high))
            return curve if below.is_empty else SumCurve(curve, null_power(below, self.null(low)))

        hulls = upper.hull("greater"), lower.hull("less")
        yield Bound(total(*hulls), self.level)
        is_loose = len(hulls[0]) + len(hulls[1]) > len(upper) + len(lower)
        if is_loose and self.scale.name == "odds-ratio" and high < 2 * low:
            # No table's probability changes by more than this power of the margins' ratio.
            level = self.level * (low / high) ** self.design.trials[0]
            yield Bound(total(upper, lower), decimals.rounded(level, 30, decimals.DOWN))

    def _trimmed(self, upper: Tails, reached: Tails, span: Span) -> Tails:
        """Drop the tables that are proved to stay out of the upper tail all through a range."""
        edges, steps = upper.high.copy(), 0

        def stays_below(table: Table) -> bool:
            nonlocal steps
            start, stops = span[0], [span[1]]
            while stops and (steps := steps + 1) < _MOST_SUBSTEPS:
                value = self._signed(start).signed(table)
                if reals.compare(value, self._signed(stops[-1]).signed(self.table)) < 0:
                    start = stops.pop()
                elif reals.compare(value, self._signed(start).signed(self.table)) >= 0:
                    return False
                else:
                    stops.append((start + stops[-1]) / 2)
            return not stops

        for t in np.flatnonzero(edges < reached.high).tolist():
            while edges[t] < reached.high[t] and stays_below((int(edges[t]), t - int(edges[t]))):
                edges[t] += 1
        return Tails(self.design, high=edges)
