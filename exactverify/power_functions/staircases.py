"""The probabilities of many monotone sets, each at its own points, in proved floats.

A staircase is a row of `stops`: with x1 successes, the set holds the x2 below `stops[x1]`. The
stops never fall.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array, underflow_loss
from exactverify.arithmetic.windows import (
    WEIGHT_ROUNDINGS,
    Windows,
    binomials,
    reach,
    rows_of,
    share_bounds,
)

#: For each group, the weight of each outcome at every point.
Weights = Sequence[Sequence[Array]]

#: Terms that are worked on together. More would leave the processor's cache.
_BLOCK = 1 << 14
#: The steps of a path have about this variance for each pair, where it is greatest.
_PATH_VARIANCE = 0.4
#: For a step of a law of pairs: those of a binomial's, of a sum of weights, and of a step's share.
_STEP_ROUNDINGS = 2 * WEIGHT_ROUNDINGS + 7


class Staircases(ABC):
    """Some staircases of one design. Each is the chance that one count is below another."""

    def __init__(self, trials: Sequence[int]) -> None:
        self._trials = trials

    def bounds(self, which: Ints, weights: Weights, depth: float) -> tuple[Array, Array]:
        """Bound the chance of set `which[i]` at point i, to within about e^−depth."""
        largest = max(self._trials)
        step = max(_BLOCK // min(reach(largest / 4, depth), largest), 4)
        lower, upper = np.empty((2, len(which)), weights[0][0].dtype)
        for start in range(0, len(which), step):
            part = slice(start, start + step)
            block = [[cell[part] for cell in group] for group in weights]
            lower[part], upper[part] = self._block(which[part], block, depth)
        return lower, upper

    @abstractmethod
    def _block(self, which: Ints, weights: Weights, depth: float) -> tuple[Array, Array]: ...


def _share_below(outer: Windows, inner: Windows, stops: Ints) -> tuple[Array, Array]:
    """Bound the chance that the inner count is below the stop of the outer one's term."""
    points, width = inner.terms.shape
    sums = np.empty((points, width + 1), inner.terms.dtype)
    sums[:, 0] = 0
    np.cumsum(inner.terms, axis=1, out=sums[:, 1:])
    stops -= inner.starts[:, np.newaxis]
    np.minimum(np.maximum(stops, 0, out=stops), width, out=stops)
    stops += (np.arange(points) * (width + 1))[:, np.newaxis]
    totals, wholes = outer.terms.sum(axis=1), sums[:, -1]
    value = np.einsum("ij,ij->i", outer.terms, sums.take(stops)) / (totals * wholes)
    lost = outer.lost / totals + inner.lost / wholes
    return share_bounds(value, lost, 2 * (outer.roundings + inner.roundings) + 4)


def _padded(rows: Array, room: int) -> tuple[Array, Ints]:
    """Return the rows in one line, with zeros around each, and the place where each starts."""
    count, length = rows.shape
    line = np.zeros((count, length + 2 * room), rows.dtype)
    line[:, room : room + length] = rows
    return line.ravel(), room + np.arange(count) * line.shape[1]


class OfGroups(Staircases):
    """Two groups. The set of x1 = 1 and x2 = 0 has the chance 1/4 if both p are 1/2:

    >>> fair = [np.ones(1), np.ones(1)]
    >>> low, high = OfGroups((1, 1), np.array([[0, 1]])).bounds(np.array([0]), [fair, fair], 40)
    >>> bool(0.249999 < low[0] <= 0.25 <= high[0] < 0.250001)
    True
    """

    def __init__(self, trials: Sequence[int], stops: Ints) -> None:
        super().__init__(trials)
        self._stops, self._origins = _padded(stops, trials[0] + 1)

    def _block(self, which: Ints, weights: Weights, depth: float) -> tuple[Array, Array]:
        dtype: Any = weights[0][0].dtype.type
        first, second = (
            binomials(n, dtype).windows(cells[0], cells[1], depth)
            for n, cells in zip(self._trials, weights, strict=True)
        )
        stops = rows_of(self._stops, self._origins[which] + first.starts, first.terms.shape[1])
        return _share_below(first, second, stops)


class _Steps(NamedTuple):
    """The steps of some paths, laid end to end."""

    #: The ratio of counts that leads to the next step's term, and its inverse.
    ratio: Array
    inverse: Array
    #: The part of its term that a step gains.
    share: Array
    is_up: Array
    x01: Array


class OfPairs(Staircases):
    """Pairs, by the path lemma of docs/guarantee.md.

    A set is given by its `edges`: at the total t it holds the x10 from `edges[t]` on. From one
    total to the next an edge must stay, or rise by one.

    Of two pairs, at least one is x10 and none is x01 with the chance 3/9 if all cells are alike:

    >>> sets = OfPairs(2, edges=np.array([[1, 1, 2]]))
    >>> low, high = sets.bounds(np.array([0]), [[np.ones(1)] * 3], depth=40)
    >>> bool(0.333333 < low[0] <= 1 / 3 <= high[0] < 0.333334)
    True
    """

    def __init__(self, pairs: int, edges: Ints) -> None:
        super().__init__([pairs])
        totals = np.arange(pairs + 1)
        x10 = np.hstack([np.zeros((len(edges), 1), np.int64), edges[:, :-1]])
        # The path's table at each total, and whether x01 rises next or else x10.
        self._x01, self._others, self._is_up = totals - x10, pairs - x10, edges == x10
        self._shares = self._x01 / np.maximum(self._others, 1)
        self._edges, self._origins = _padded(edges, pairs + 1)
        self._lines: dict[Any, _Steps] = {}

    def _lines_in(self, dtype: Any) -> _Steps:
        if dtype not in self._lines:
            n = self._trials[0]
            x01, others, is_up = self._x01.astype(dtype), self._others.astype(dtype), self._is_up
            concordant, below = others - x01, np.where(is_up, x01 + 1, np.maximum(others, 1))
            inverse = np.where(concordant > 0, below / np.maximum(concordant, 1), 0)
            share = np.where(is_up | (concordant == 0), 1, x01 / below)
            parts = concordant / below, inverse, share, is_up, x01
            self._lines[dtype] = _Steps(*(_padded(part, n + 1)[0] for part in parts))
        return self._lines[dtype]

    def _block(self, which: Ints, weights: Weights, depth: float) -> tuple[Array, Array]:
        first, second, rest = weights[0]
        n = self._trials[0]
        dtype: Any = first.dtype.type
        law = binomials(n, dtype).windows(second + rest, first, depth)
        law = law._replace(step_roundings=_STEP_ROUNDINGS)
        rest = np.where(second + rest > 0, rest, 1)  # If x10 is sure, any law of the others serves.
        share = (second / (second + rest)).astype(np.float64)
        peaks = np.empty(len(which), np.int64)
        for own in np.unique(which).tolist():
            peaks[which == own] = self._shares[own].searchsorted(share[which == own], "right") - 1
        origins, half = self._origins[which], min(reach(_PATH_VARIANCE * n, depth), n + 1)
        path = self._path(origins, peaks, second, rest, half)
        while half <= n and path.lost.max() > n * np.exp(-dtype(depth)):
            half = min(2 * half, n + 1)
            path = self._path(origins, peaks, second, rest, half)
        # x10 reaches an edge when the other pairs are fewer than n + 1 − edge.
        stops = n + 1 - rows_of(self._edges, origins + path.starts, 2 * half + 1)
        return _share_below(path, law, stops)

    def _path(self, origins: Ints, peaks: Ints, second: Array, rest: Array, half: int) -> Windows:
        """Return the law of the path's steps, on a window around each peak."""
        n, dtype = self._trials[0], second.dtype.type
        ratio, inverse, share, is_up, x01 = self._lines_in(dtype)
        places, terms = origins + peaks, np.empty((len(peaks), 2 * half + 1), dtype)
        terms[:, half] = 1
        # A weight of 0 puts the peak where no step divides by it.
        either = second + rest
        up, across = (cell / np.where(rest > 0, rest, either) for cell in (second, either))
        steps = np.where(rows_of(is_up, places, half), up[:, np.newaxis], across[:, np.newaxis])
        steps *= rows_of(ratio, places, half)
        np.cumprod(steps, axis=1, out=terms[:, half + 1 :])
        up, across = rest / np.where(second > 0, second, either), rest / either
        is_back_up = rows_of(is_up, places - half, half)
        steps = np.where(is_back_up, up[:, np.newaxis], across[:, np.newaxis])
        steps *= rows_of(inverse, places - half, half)
        np.cumprod(steps[:, ::-1], axis=1, out=terms[:, half - 1 :: -1])
        beyond = 2 * (x01[places - half] * terms[:, 0] + n * terms[:, -1])
        terms *= rows_of(share, places - half, 2 * half + 1)
        return Windows(peaks - half, terms, beyond + underflow_loss(dtype), _STEP_ROUNDINGS)
