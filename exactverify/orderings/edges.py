"""Orderings whose tails have an edge on each side of every total."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np

from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Real
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null
from exactverify.designs.tails import Tails
from exactverify.orderings.ordering import Ordering, is_past
from exactverify.orderings.ranking import Bracket, Rejects

_PIVOT_SAMPLE = 400


def first_true(
    holds: Callable[[Ints, Ints], Bools], low: Ints, high: Ints, guess: Ints | None = None
) -> Ints:
    """For each i, find the least k in [low[i], high[i]) with `holds(i, k)`, or high[i].

    The condition must be monotone in k. A right guess costs two evaluations.

    >>> squares = np.array([0, 10, 99])
    >>> first_true(lambda i, k: k * k >= squares[i], np.zeros(3, int), np.full(3, 6)).tolist()
    [0, 4, 6]
    """
    low, high, step = low.copy(), high.copy(), 1
    probes = None if guess is None else np.clip(guess, low, np.maximum(high - 1, low))
    while (open_ := np.flatnonzero(low < high)).size:
        left, right = low[open_], high[open_]
        k = (left + right) >> 1
        if probes is not None:
            k = np.where((left <= probes[open_]) & (probes[open_] < right), probes[open_], k)
        result = holds(open_, k)
        low[open_] = np.where(result, left, k + 1)
        high[open_] = np.where(result, k, right)
        if probes is not None:
            probes[open_] = np.where(result, k - step, k + step)
            step *= 2
    return low


def _gallop(holds: Callable[[int], bool], low: int, high: int, guess: int) -> int:
    """The same search for one condition."""
    step, k = 1, min(max(guess, low), high - 1)
    while low < high:
        if not low <= k < high:
            k = (low + high) // 2
        if holds(k):
            high, k = k, k - step
        else:
            low, k = k + 1, k + step
        step *= 2
    return low


class EdgeOrdering(Ordering):
    """At each total, tables grow more extreme away from a centre, on one side or both.

    docs/guarantee.md proves this of every subclass.
    """

    design: TwoCountDesign

    def __init__(self, null: Null, alternative: str) -> None:
        super().__init__(null, alternative)
        #: The null whose estimate lies at the centre.
        self._centred_on = null

    @abstractmethod
    def tail(self, table: Table, strict: bool = False, proved: bool = True) -> Tails: ...

    def rough_extremeness(self, totals: Ints, counts: Ints) -> Floats:
        """Return floats in about the order of extremeness, for rows of rising k at each total."""
        return self._oriented(self.approximate(counts, totals - counts))

    def _oriented(self, signed: Floats) -> Floats:
        return {"greater": signed, "less": -signed}.get(self.alternative, np.abs(signed))

    def rough_tail(self, table: Table) -> Tails:
        """Return a set that is the tail, or nearly so, to guide searches."""
        return self.tail(table, proved=False)

    def approximate(self, x1: Any, x2: Any) -> Floats:
        """Return a signed statistic near a standard normal's scale, to guide searches."""
        n, t = self.design.degree, x1 + x2
        top, bottom = self.design.contrast(x1, x2)
        variance = t if len(self.design.trials) == 1 else t * (n - t) * (bottom / n)
        return np.asarray(top / np.sqrt(np.maximum(variance, 1e-9)))

    def centre(self, t: int) -> int:
        """Return the least k from which tables grow more extreme as k rises."""
        first, last = map(int, self.design.ends(t))
        if self.alternative != "two-sided":
            return first if self.alternative == "greater" else last + 1
        side = self._centred_on.side
        return first + bisect_left(range(first, last + 1), True, key=lambda k: side(k, t - k) >= 0)

    def _edges(
        self, t: int, holds: Callable[[int], bool], guess: tuple[int, int]
    ) -> tuple[int, int]:
        first, last = map(int, self.design.ends(t))
        centre = self.centre(t)
        low = _gallop(lambda k: not holds(k), first, centre, guess[0] + 1) - 1
        return low, _gallop(holds, centre, last + 1, guess[1])

    def section(self, table: Table, strict: bool) -> tuple[int, int]:
        """Return the two edges of a table's tail at its own total."""
        t, observed = sum(table), self.extremeness(table)

        def holds(k: int) -> bool:
            value = observed if k == table[0] else self.extremeness((k, t - k))
            return is_past(value, observed, strict)

        return self._edges(t, holds, (table[0], table[0]))

    def conditional(self, table: Table, strict: bool = False) -> Fraction | Real:
        odds = Fraction(1) if self.null.is_equality else self.null.margin
        return self.design.conditional_law(sum(table), odds).tails(*self.section(table, strict))

    def by_total(self, rejects: Rejects) -> Tails:
        edges = [(0, 0)]
        for t in range(self.design.degree + 1):

            def holds(k: int, t: int = t) -> bool:
                return rejects((k, t - k))

            edges.append(self._edges(t, holds, edges[-1]))
        low, high = np.array(edges[1:]).T
        return Tails(self.design, low, high)

    def brackets(self, rejects: Rejects, level: Fraction, proved: bool) -> Iterator[Bracket]:
        design, bracket = self.design, Bracket()
        inner = Tails(design)
        outer: Tails | None = None
        one_tail = min(max(float(level) / self.sides, 1e-300), 0.999)
        aim = -NormalDist().inv_cdf(one_tail) - 0.1  # Where the critical value is likely to be.
        step = 0.25
        while (tables := self._sample(inner, outer)) is not None:
            rough = self._oriented(self.approximate(*tables))
            if bracket.rejected is None or bracket.kept is None:
                pick = int(np.abs(rough - aim).argmin())
            else:
                pick = int(np.argsort(rough)[len(rough) // 2])
            table = int(tables[0][pick]), int(tables[1][pick])
            if rejects(table):
                bracket = Bracket(table, bracket.kept)
                inner = self.tail(table, proved=proved)
                aim -= step
            else:
                bracket = Bracket(bracket.rejected, table)
                outer = self.tail(table, strict=True, proved=proved)
                aim += step
            step = min(step * 2, 1e6)
            yield bracket

    def _sample(self, inner: Tails, outer: Tails | None) -> tuple[Ints, Ints] | None:
        """Return some tables of `outer` (by default, all tables) that are not in `inner`."""
        low, high = (inner.high - 1, inner.high) if outer is None else (outer.low, outer.high)
        starts = np.concatenate([inner.low + 1, np.maximum(high, inner.low + 1)])
        stops = np.concatenate([np.minimum(low + 1, inner.high), inner.high])
        running = np.maximum(stops - starts, 0).cumsum()
        if running[-1] == 0:
            return None
        count = min(int(running[-1]), _PIVOT_SAMPLE)
        picks = np.arange(count) * running[-1] // count
        run = running.searchsorted(picks, side="right")
        k = stops[run] - (running[run] - picks)
        return k, run % len(low) - k
