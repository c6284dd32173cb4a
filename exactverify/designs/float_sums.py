"""The probability of two tails at many points at once, in proved floats."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.arithmetic.windows import Binomials, Windows, reach, rows_of, windows_by_trials
from exactverify.designs.independent import Independent
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails

#: For each group, the weight of each outcome at every point.
Weights = Sequence[Sequence[Array]]

#: Terms that are worked on together. More would leave the processor's cache.
_BLOCK = 1 << 16
#: Up to so many pairs with a margin, balls are quicker.
_FEW_PAIRS = 100
_binomials = lru_cache(maxsize=8)(Binomials)


class FloatSum(ABC):
    def __init__(self, trials: Sequence[int]) -> None:
        self._trials = trials

    def bounds(self, weights: Weights, depth: float) -> tuple[Array, Array]:
        """Return proved lower and upper bounds. About e^−depth is left to the upper one."""
        count, dtype = len(weights[0][0]), weights[0][0].dtype.type
        step = max(_BLOCK // (2 * min(reach(max(self._trials) / 4, depth), max(self._trials))), 4)
        found = [
            self._block(
                [[cell[start : start + step] for cell in group] for group in weights], depth, dtype
            )
            for start in range(0, count, step)
        ]
        low, high = found[0] if len(found) == 1 else map(np.concatenate, zip(*found, strict=True))
        return low, high

    @abstractmethod
    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]: ...


def _within(value: Array, lost: Array, roundings: int) -> tuple[Array, Array]:
    """Bound a share of the windows' mass, of which `lost` may lie outside them."""
    low, high = proved_floats.widened(value, roundings + 4)
    return np.maximum(
        low - lost * low - lost.dtype.type(np.finfo(low.dtype).tiny) * 2.0**64, 0
    ), high + lost


class _ByRows(FloatSum):
    """Two groups. In row x1 the set holds the x2 below `stops[x1]`, and those from `starts[x1]`."""

    def __init__(self, trials: Sequence[int], stops: Ints | None, starts: Ints | None) -> None:
        super().__init__(trials)
        self._edges = [None if e is None else np.pad(e, trials[0] + 1) for e in (stops, starts)]

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        first, second = (
            _binomials(n, dtype).windows(cells[0], cells[1], depth)
            for n, cells in zip(self._trials, weights, strict=True)
        )
        points, width = second.terms.shape
        sums, offsets = np.zeros((points, width + 1), dtype), np.arange(points) * (width + 1)
        value = wholes = sums[:, 0]
        for edges, is_head in zip(self._edges, (True, False), strict=True):
            if edges is None:
                continue
            places = rows_of(edges, first.starts + self._trials[0] + 1, first.terms.shape[1])
            places -= second.starts[:, np.newaxis]
            places = places if is_head else width - places
            np.minimum(np.maximum(places, 0, out=places), width, out=places)
            places += offsets[:, np.newaxis]
            np.cumsum(second.terms if is_head else second.terms[:, ::-1], axis=1, out=sums[:, 1:])
            value = value + np.einsum("ij,ij->i", first.terms, sums.take(places))
            wholes = sums[:, -1]
        totals = first.terms.sum(axis=1)
        lost = first.lost / totals + second.lost / wholes
        return _within(
            value / (totals * wholes), lost, 2 * (first.roundings + second.roundings) + 4
        )


class _ByTotals(FloatSum):
    """Pairs with no margin. Given its total, a table's chance does not depend on the point."""

    def __init__(self, tables: Tails) -> None:
        super().__init__(tables.design.trials)
        self._tables = tables
        self._known: dict[tuple[Any, float], tuple[Array, int, Any]] = {}

    def _rates(self, depth: float, dtype: Any) -> tuple[Array, int, Any]:
        """Return the set's chance given each total, its roundings, and a bound on what is lost."""
        if (dtype, depth) not in self._known:
            n, low, high = self._trials[0], self._tables.low, self._tables.high
            half = min(reach(n / 4, depth), n + 1)
            rates, lost = np.zeros(3 * n + 3, dtype), dtype(0)
            for totals in np.array_split(np.arange(n + 1), n * half // _BLOCK + 1):
                laws = _fair_windows(totals, min(reach(totals[-1] / 4, depth), half), dtype)
                counts = laws.starts[:, np.newaxis] + np.arange(laws.terms.shape[1])
                # A count and its mirror image have one term, so the window is only the upper half.
                members = (counts >= high[totals, np.newaxis]).astype(dtype)
                members += counts <= low[totals, np.newaxis]
                mirrored = totals[:, np.newaxis] - counts
                is_other = mirrored < laws.starts[:, np.newaxis]
                members += is_other & (
                    (mirrored >= high[totals, np.newaxis]) | (mirrored <= low[totals, np.newaxis])
                )
                wholes = (laws.terms * (1 + is_other)).sum(axis=1)
                rates[totals + n + 1] = (laws.terms * members).sum(axis=1) / wholes
                lost = max(lost, laws.lost.max())
            self._known[dtype, depth] = rates, 2 * (3 * half + 2), lost
        return self._known[dtype, depth]

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        rates, roundings, lost = self._rates(depth, dtype)
        only_first, _, neither = weights[0]
        laws = _binomials(self._trials[0], dtype).windows(2 * only_first, neither, depth)
        chances = rows_of(rates, laws.starts + self._trials[0] + 1, laws.terms.shape[1])
        totals = laws.terms.sum(axis=1)
        value = np.einsum("ij,ij->i", laws.terms, chances) / totals
        return _within(value, laws.lost / totals + lost, 2 * laws.roundings + roundings + 2)


class _PairsWithMargin(FloatSum):
    """The law given each likely total depends on the point, so every point sums them afresh."""

    def __init__(self, tables: Tails) -> None:
        super().__init__(tables.design.trials)
        self._low, self._high = tables.low, tables.high

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        found = [self._at(cells, depth, dtype) for cells in zip(*weights[0], strict=True)]
        low, high = map(np.concatenate, zip(*found, strict=True))
        return low, high

    def _at(self, cells: Sequence[Any], depth: float, dtype: Any) -> tuple[Array, Array]:
        (first, second, rest), n = cells, self._trials[0]
        law = _binomials(n, dtype).windows(np.array([first + second]), np.array([rest]), depth)
        width = law.terms.shape[1]
        totals = np.clip(law.starts[0] + np.arange(width), 0, n)  # Beyond these the terms are 0.
        given = windows_by_trials(totals, first, second, depth)
        places = np.arange(given.terms.shape[1])
        members = places >= (self._high[totals] - given.starts)[:, np.newaxis]
        members |= places <= (self._low[totals] - given.starts)[:, np.newaxis]
        rates = given.terms.sum(axis=1, where=members) / given.terms.sum(axis=1)
        whole = law.terms.sum(axis=1)
        # The sum of two weights has one more rounding, at each step from the mode.
        roundings = 2 * (law.roundings + width + given.roundings) + 4
        lost = law.lost / whole + given.lost.max()
        return _within((law.terms * rates).sum(axis=1) / whole, lost, roundings)


def _fair_windows(totals: Ints, half: int, dtype: Any) -> Windows:
    """Return the upper halves of the laws of fair coins, with two roundings a step."""
    starts = (totals + 1) // 2
    counts = (starts[:, np.newaxis] + np.arange(-1, half)).astype(dtype)
    steps = np.maximum(totals[:, np.newaxis] - counts, 0) / np.maximum(counts + 1, 1)
    steps[:, 0] = 1
    terms = np.cumprod(steps, axis=1)
    return Windows(starts, terms, 2 * totals * terms[:, -1] + np.finfo(dtype).tiny * 2.0**64)


def float_sum(tables: TableSet, is_equality: bool) -> FloatSum | None:
    """Return the sum for a set, if the set has a shape for which there is one."""
    if not (isinstance(tables, Tails) and tables.is_probability):
        return None  # These sums count each table once.
    design = tables.design
    if not isinstance(design, Independent):
        if is_equality:
            return _ByTotals(tables)
        return _PairsWithMargin(tables) if design.degree > _FEW_PAIRS else None
    if (tables.high[1:] < tables.high[:-1]).any() or (tables.low[1:] < tables.low[:-1]).any():
        return None
    rows, end = np.arange(design.trials[0] + 1), design.trials[1] + 1
    stops = np.minimum(np.maximum(tables.high.searchsorted(rows, side="right") - rows, 0), end)
    starts = np.minimum(np.maximum(tables.low.searchsorted(rows) - rows, 0), end)
    has_low = bool((starts < end).any())
    return _ByRows(
        design.trials, stops if stops.any() or not has_low else None, starts if has_low else None
    )
