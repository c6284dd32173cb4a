"""The probability of two tails at many points at once, in proved floats."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array, sum_of_bounds, underflow_loss
from exactverify.arithmetic.windows import (
    Windows,
    binomials,
    reach,
    rows_of,
    share_bounds,
    windows_by_trials,
)
from exactverify.designs.independent import Independent
from exactverify.designs.paired import Paired
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails
from exactverify.power_functions.staircases import OfPairs, Weights

#: Terms that are worked on together. More would leave the processor's cache.
_BLOCK = 1 << 16
#: Up to so many pairs with a margin, balls are quicker for a set that is not monotone.
_FEW_PAIRS = 100
#: Up to so many pairs with no margin, the rates of all totals are quicker than a path.
_MANY_PAIRS = 2_000


class FloatSum(ABC):
    def __init__(self, trials: Sequence[int]) -> None:
        self._trials = trials

    def bounds(self, weights: Weights, depth: float) -> tuple[Array, Array]:
        """Return proved lower and upper bounds. About e^−depth is left to the upper one."""
        points, dtype = len(weights[0][0]), weights[0][0].dtype.type
        largest = max(self._trials)
        window_width = 2 * min(reach(largest / 4, depth), largest)
        step = max(_BLOCK // window_width, 4)
        found = []
        for start in range(0, points, step):
            block = [[cell[start : start + step] for cell in group] for group in weights]
            found.append(self._block(block, depth, dtype))
        return found[0] if len(found) == 1 else _joined(found)

    @abstractmethod
    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]: ...


def _joined(bounds: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    lows, highs = zip(*bounds, strict=True)
    return np.concatenate(lows), np.concatenate(highs)


class _ByRows(FloatSum):
    """Two groups. In row x1 the set holds the x2 below `stops[x1]`, and those from `starts[x1]`."""

    def __init__(self, trials: Sequence[int], stops: Ints | None, starts: Ints | None) -> None:
        super().__init__(trials)
        room = trials[0] + 1
        self._edges = [None if own is None else np.pad(own, room) for own in (stops, starts)]

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        first, second = (
            binomials(n, dtype).windows(cells[0], cells[1], depth)
            for n, cells in zip(self._trials, weights, strict=True)
        )
        points, width = second.terms.shape
        sums, offsets = np.zeros((points, width + 1), dtype), np.arange(points) * (width + 1)
        value = wholes = sums[:, 0]
        for edges, is_head in zip(self._edges, (True, False), strict=True):
            if edges is None:
                continue
            # For each point and each x1 in its window: the running sum that ends at the edge.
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
        roundings = 2 * (first.roundings + second.roundings) + 4
        return share_bounds(value / (totals * wholes), lost, roundings)


class _Rates(NamedTuple):
    """A set's chance given each total."""

    chances: Array
    roundings: int
    #: A bound on what the windows leave out of any of them.
    lost: Any


class _ByTotals(FloatSum):
    """Pairs with no margin. Given its total, a table's chance does not depend on the point."""

    def __init__(self, tables: Tails) -> None:
        super().__init__(tables.design.trials)
        self._tables = tables
        self._known: dict[tuple[Any, float], _Rates] = {}

    def _rates(self, depth: float, dtype: Any) -> _Rates:
        if (dtype, depth) not in self._known:
            n = self._trials[0]
            half = min(reach(n / 4, depth), n + 1)
            rates, lost = np.zeros(3 * n + 3, dtype), dtype(0)  # With n + 1 zeros on each side.
            for totals in np.array_split(np.arange(n + 1), n * half // _BLOCK + 1):
                laws = _fair_windows(totals, min(reach(totals[-1] / 4, depth), half), dtype)
                rates[totals + n + 1] = self._shares(totals, laws)
                lost = max(lost, laws.lost.max())
            self._known[dtype, depth] = _Rates(rates, 2 * (3 * half + 2), lost)
        return self._known[dtype, depth]

    def _shares(self, totals: Ints, laws: Windows) -> Array:
        """Return the set's share of each window. A term also stands for its mirror image."""
        low, high = self._tables.low[totals, np.newaxis], self._tables.high[totals, np.newaxis]
        counts = laws.starts[:, np.newaxis] + np.arange(laws.terms.shape[1])
        mirrored = totals[:, np.newaxis] - counts
        has_image = mirrored < laws.starts[:, np.newaxis]
        members = (counts >= high).astype(laws.terms.dtype)
        members += counts <= low
        members += has_image & ((mirrored >= high) | (mirrored <= low))
        wholes = (laws.terms * (1 + has_image)).sum(axis=1)
        return np.asarray((laws.terms * members).sum(axis=1) / wholes)

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        rates, roundings, lost = self._rates(depth, dtype)
        only_first, _, neither = weights[0]
        laws = binomials(self._trials[0], dtype).windows(2 * only_first, neither, depth)
        chances = rows_of(rates, laws.starts + self._trials[0] + 1, laws.terms.shape[1])
        totals = laws.terms.sum(axis=1)
        value = np.einsum("ij,ij->i", laws.terms, chances) / totals
        return share_bounds(value, laws.lost / totals + lost, 2 * laws.roundings + roundings + 2)


class _AlongPaths(FloatSum):
    """Pairs, if both tails are monotone. The lower one is the mirror's upper one."""

    def __init__(self, pairs: int, sides: dict[int, Ints]) -> None:
        super().__init__([pairs])
        self._sides = {sign: OfPairs(pairs, edges[np.newaxis]) for sign, edges in sides.items()}

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        *discordant, rest = weights[0]
        which = np.zeros(len(rest), np.int64)
        found = [
            side.bounds(which, [[*discordant[::sign], rest]], depth)
            for sign, side in self._sides.items()
        ]
        return sum_of_bounds(found)


class _RaggedPairs(FloatSum):
    """Any tails of pairs with a margin. Every point sums the law given each likely total afresh."""

    def __init__(self, tables: Tails) -> None:
        super().__init__(tables.design.trials)
        self._low, self._high = tables.low, tables.high

    def _block(self, weights: Weights, depth: float, dtype: Any) -> tuple[Array, Array]:
        found = [self._at(cells, depth, dtype) for cells in zip(*weights[0], strict=True)]
        return _joined(found)

    def _at(self, cells: Sequence[Any], depth: float, dtype: Any) -> tuple[Array, Array]:
        (first, second, rest), n = cells, self._trials[0]
        law = binomials(n, dtype).windows(np.array([first + second]), np.array([rest]), depth)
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
        return share_bounds((law.terms * rates).sum(axis=1) / whole, lost, roundings)


def _fair_windows(totals: Ints, half: int, dtype: Any) -> Windows:
    """Return the upper halves of the laws of fair coins, with two roundings a step."""
    starts = (totals + 1) // 2
    counts = (starts[:, np.newaxis] + np.arange(-1, half)).astype(dtype)
    steps = np.maximum(totals[:, np.newaxis] - counts, 0) / np.maximum(counts + 1, 1)
    steps[:, 0] = 1
    terms = np.cumprod(steps, axis=1)
    lost = 2 * totals * terms[:, -1] + underflow_loss(dtype)
    return Windows(starts, terms, lost)


def _by_rows(tables: Tails) -> _ByRows | None:
    """Turn the edges at each total into edges in each row, which needs them never to fall."""
    if tables.row_edges is None:
        return None
    stops, starts = tables.row_edges
    trials = tables.design.trials
    end = trials[1] + 1
    has_lower = bool((starts < end).any())
    has_upper = stops.any() or not has_lower  # An empty set still needs one sum.
    return _ByRows(trials, stops if has_upper else None, starts if has_lower else None)


def _along_paths(tables: Tails) -> _AlongPaths | None:
    design = tables.design
    sides = {1: tables.high, -1: design.mirrored(tables.low)}
    steps = np.diff(list(sides.values()), axis=1)
    if steps.min() < 0 or steps.max() > 1:
        return None
    held = {sign: edges for sign, edges in sides.items() if (edges <= design.last).any()}
    if not held:  # An empty set still needs one sum.
        held = {1: tables.high}
    return _AlongPaths(design.degree, held)


def float_sum(tables: TableSet, is_equality: bool) -> FloatSum | None:
    """Return the sum for a set, if the set has a shape for which there is one.

    Its bounds hold the exact probability. That of x1 = 1 and x2 = 0, at p1 = p2 = 1/2, is 1/4:

    >>> tables = Tails(Independent(1, 1), high=np.array([1, 1, 2]))
    >>> fair = [np.ones(1), np.ones(1)]
    >>> low, high = float_sum(tables, is_equality=True).bounds([fair, fair], depth=40)
    >>> bool(0.249999 < low[0] <= 0.25 <= high[0] < 0.250001)
    True
    """
    if not (isinstance(tables, Tails) and tables.is_probability):
        return None  # These sums count each table once.
    if isinstance(tables.design, Independent):
        return _by_rows(tables)
    if not isinstance(tables.design, Paired):
        return None
    is_small = is_equality and tables.design.degree <= _MANY_PAIRS
    if not is_small and (monotone := _along_paths(tables)):
        return monotone
    if is_equality:
        return _ByTotals(tables)
    return _RaggedPairs(tables) if tables.design.degree > _FEW_PAIRS else None
