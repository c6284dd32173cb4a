"""Sets that are two tails of every total. They cost O(N), not one entry a table."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from flint import arb, fmpz
from numpy.lib.stride_tricks import sliding_window_view

from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.tables import TableSet

_BLOCK_ROWS = 512
_BLOCK_TOTALS = 4096
_FAR = 1 << 40
_Kept = TypeVar("_Kept", fmpz, arb)


class Cursor:
    """The exact sum of the terms from k up at total t, kept as t and k move."""

    def __init__(self, design: TwoCountDesign) -> None:
        self._design = design
        self.t, self.k, self.tail = 0, 1, fmpz(0)

    def move(self, k: int) -> fmpz:
        while self.k > k:
            self.k -= 1
            self.tail += self._design.term(self.t, self.k)
        while self.k < k:
            self.tail -= self._design.term(self.t, self.k)
            self.k += 1
        return self.tail

    def advance(self) -> None:
        self.tail = self._design.carry(self.t, self.k, self.tail)
        self.t += 1


class Tails(TableSet):
    """The tables (k, t − k) with k <= low[t] or k >= high[t]. An omitted side is empty.

    >>> from exactverify import Independent
    >>> tails = Tails(Independent(2, 2), high=np.array([1, 2, 2, 3, 3]))
    >>> list(tails), tails.weights()
    ([(2, 0)], [0, 0, 1, 0, 0])
    """

    design: TwoCountDesign

    def __init__(
        self, design: TwoCountDesign, low: Ints | None = None, high: Ints | None = None
    ) -> None:
        self.design = design
        first, past = design.first, design.last + 1
        self.high: Ints = past if high is None else np.clip(high, first, past)
        self.low: Ints = first - 1 if low is None else np.clip(low, first - 1, self.high - 1)

    def __contains__(self, table: Table) -> bool:
        t = sum(table)
        return not self.low[t] < table[0] < self.high[t]

    def holds(self, tables: Sequence[Ints]) -> Bools:
        t = tables[0] + tables[1]
        return np.asarray((tables[0] <= self.low[t]) | (tables[0] >= self.high[t]))

    def __len__(self) -> int:
        return self.design.count - int((self.high - self.low - 1).sum())

    def __iter__(self) -> Iterator[Table]:
        for row, start, stop in zip(*(part.tolist() for part in self.runs), strict=True):
            yield from ((row, column) for column in range(start, stop))

    def __or__(self, other: TableSet) -> TableSet:
        if not isinstance(other, Tails):
            return super().__or__(other)
        return Tails(
            self.design, np.maximum(self.low, other.low), np.minimum(self.high, other.high)
        )

    def first_outside(self, other: TableSet) -> Table | None:
        if not isinstance(other, Tails):
            return super().first_outside(other)
        for k in (other.low + 1, other.high - 1):
            is_gap = other.low + 1 < other.high
            totals = np.flatnonzero(is_gap & ((k <= self.low) | (k >= self.high)))
            if len(totals):
                t = int(totals[len(totals) // 2])
                return int(k[t]), t - int(k[t])
        return None

    def _mask_blocks(self) -> Iterator[Bools]:
        rows, columns = self.design.shape
        beyond = np.full(rows + columns - 1 - len(self.low), _FAR)
        low = sliding_window_view(np.concatenate([self.low, -beyond]), columns)
        high = sliding_window_view(np.concatenate([self.high, beyond]), columns)
        for start in range(0, rows, _BLOCK_ROWS):
            part = slice(start, start + _BLOCK_ROWS)
            k = np.arange(rows)[part, np.newaxis]
            yield (k <= low[part]) | (k >= high[part])

    @cached_property
    def row_edges(self) -> tuple[Ints, Ints] | None:
        """For each x1 of two groups, the x2 at which one tail stops and the other starts.

        It is None if an edge falls as the total rises, since a row may then have more runs.
        """
        if (self.high[1:] < self.high[:-1]).any() or (self.low[1:] < self.low[:-1]).any():
            return None
        rows, end = np.arange(self.design.shape[0]), self.design.shape[1]
        stops = self.high.searchsorted(rows, side="right") - rows
        starts = self.low.searchsorted(rows) - rows
        return np.clip(stops, 0, end), np.clip(starts, 0, end)

    @cached_property
    def runs(self) -> tuple[Ints, Ints, Ints]:
        if len(self.design.trials) != 2 or self.row_edges is None:
            return super().runs
        (stops, starts), end = self.row_edges, self.design.shape[1]
        is_whole = stops >= starts
        begins = np.column_stack([np.zeros_like(starts), np.where(is_whole, end, starts)])
        ends = np.column_stack([np.where(is_whole, end, stops), np.full_like(stops, end)])
        is_run = begins < ends
        return np.nonzero(is_run)[0], begins[is_run], ends[is_run]

    @cached_property
    def mask(self) -> Bools:
        return np.vstack(list(self._mask_blocks()))

    def weights(self) -> list[fmpz]:
        return self.design.lift(self._both_sums(lambda exact: exact))

    def rounded_weights(self) -> list[arb]:
        """For two groups, return the weights at the working precision, keeping no exact one."""
        return self._both_sums(lambda exact: +arb(exact))

    def _both_sums(self, keep: Callable[[fmpz], _Kept]) -> list[_Kept]:
        upper = self._sums(self.high, keep)
        mirrored = self.design.mirrored(self.low)
        lower = upper if np.array_equal(mirrored, self.high) else self._sums(mirrored, keep)
        both = zip(upper, self.design.mirrored_totals(lower), strict=True)
        return [above + below for above, below in both]

    @property
    def has_symmetric_edges(self) -> bool:
        """For two groups, whether the edges alone show that the weights read the same backwards."""
        mirrored = self.design.mirrored(self.low)
        if np.array_equal(mirrored, self.high):
            return True
        return all(self._needed(edges) < len(edges) for edges in (self.high, mirrored))

    def _needed(self, edges: Ints) -> int:
        """Return how many totals to compute, when the rest repeat them backwards."""
        n = self.design.degree
        if not self.design.has_twins:
            return n + 1
        twin_edges = edges + n // 2 - np.arange(n + 1)
        return n // 2 + 1 if np.array_equal(edges[::-1], twin_edges) else n + 1

    def _sums(self, edges: Ints, keep: Callable[[fmpz], _Kept]) -> list[_Kept]:
        if (edges > self.design.last).all():
            return [keep(fmpz(0))] * len(edges)
        cursor, sums = Cursor(self.design), []
        for edge in edges[: self._needed(edges)].tolist():
            sums.append(keep(cursor.move(edge)))
            cursor.advance()
        return sums + sums[: len(edges) - len(sums)][::-1]

    def rates(self) -> Floats:
        upper = self._rates(self.high)
        mirrored = self.design.mirrored(self.low)
        lower = upper if np.array_equal(mirrored, self.high) else self._rates(mirrored)
        return np.asarray(upper + self.design.mirrored_totals(lower))

    def _rates(self, edges: Ints) -> Floats:
        design, needed = self.design, self._needed(edges)
        totals, edge = np.arange(needed), edges[:needed]
        # A tail that holds the mean is one minus the other tail, whose terms fall.
        is_far = design.contrast(edge, totals - edge)[0] > 0
        rates = np.where(edge <= design.first[:needed], 1.0, 0.0)
        proper = (edge > design.first[:needed]) & (edge <= design.last[:needed])
        far, near = np.flatnonzero(proper & is_far), np.flatnonzero(proper & ~is_far)
        rates[far] = self._falling_sums(far, edge[far], 1)
        rates[near] = 1 - self._falling_sums(near, edge[near] - 1, -1)
        return np.concatenate([rates, rates[: len(edges) - needed][::-1]])

    def _falling_sums(self, totals: Ints, starts: Ints, step: int) -> Floats:
        """Sum each total's law from a count outwards, in floats with no bound."""
        sums = np.exp(self.design.log_conditional([starts, totals - starts]))
        for first in range(0, len(totals), _BLOCK_TOTALS):
            part = slice(first, first + _BLOCK_TOTALS)
            k = starts[part].astype(np.float64)
            rising, falling = self.design.factorials(totals[part])
            shrinking, growing = [f - k for f in falling], [r + k for r in rising]
            if step < 0:
                shrinking, growing = growing, shrinking
            term, total, taken = np.ones(len(k)), np.ones(len(k)), 0
            while taken % 8 or term.max() > 1e-14:
                term *= math.prod((f - taken for f in shrinking[1:]), start=shrinking[0] - taken)
                taken += 1
                term /= math.prod((r + taken for r in growing[1:]), start=growing[0] + taken)
                total += term
            sums[part] *= total
        return sums

    def hull(self, alternative: str) -> "Tails":
        """Return the least monotone set around the tail on the alternative's side."""
        design, totals = self.design, np.arange(self.design.degree + 1)
        if alternative == "greater":
            edge = np.where(self.high <= design.last, self.high, _FAR)
            from_later = np.minimum.accumulate(edge[::-1])[::-1]
            from_earlier = np.minimum.accumulate(edge - totals) + totals
            return Tails(design, high=np.minimum(from_later, from_earlier))
        edge = np.where(self.low >= design.first, self.low, -_FAR)
        from_later = np.maximum.accumulate((edge - totals)[::-1])[::-1] + totals
        return Tails(design, low=np.maximum(from_later, np.maximum.accumulate(edge)))

    def is_monotone(self, alternative: str) -> bool:
        hull = self.hull(alternative)
        return len(hull) == len(self) == len(hull | self)
