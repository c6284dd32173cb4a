"""The tail of an r×c table given its margins, by Mehta and Patel's network algorithm.

A table is filled one cell at a time, each from a hypergeometric law. A node is what is left of
the rows' totals. Three things keep the paths few:

- Paths that reach one node with the same cells, in any order, are merged.
- The cells' terms are tilted to be non-negative, which adds the same to every table. A path that
  has already passed the observed value is then closed: all its tables are in the tail.
- The last cells are filled once for each node, and matched with the first by a sorted search.

Statistics are whole numbers with a known error, and what that leaves in doubt is compared
exactly. Probabilities are proved floats, or rationals.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Bools, Ints
from exactverify.arithmetic.proved_floats import Array, depth
from exactverify.laws.hypergeometric import Hypergeometric
from exactverify.limits import Limit
from exactverify.orderings.cell_sums import FIXED_BITS, CellSum, Counts, cells_of

_VALUE_BITS = 38
_ADVICE = "; try method pearson"


@dataclass(frozen=True)
class _Paths:
    """Partial tables, a row of each array for each."""

    left: Ints  # What is left of each row's total.
    value: Ints
    weight: Array
    codes: Array  # A code for each filled cell, from which the exact statistic follows.
    root: Ints  # The node at which the path began.

    def __len__(self) -> int:
        return len(self.value)

    def take(self, places: Ints | Bools) -> "_Paths":
        return _Paths(*(part[places] for part in vars(self).values()))


def _changes(*keys: Array) -> Bools:
    """Mark the entries that differ from the one before in any key."""
    marks = np.zeros(len(keys[0]), dtype=bool)
    marks[:1] = True
    for key in keys:
        differs = key[1:] != key[:-1]
        marks[1:] |= differs if key.ndim == 1 else differs.any(axis=1)
    return marks


def _ranges(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Lay some ranges of integers end to end. Return each entry's range, and its value."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    offsets = sizes.cumsum() - sizes - starts
    return owners, np.arange(len(owners)) - offsets[owners]


class Network:
    """One run. `dtype` is a float format, or `object` for rationals. No margin may be empty."""

    def __init__(self, counts: Counts, statistic: CellSum, dtype: Any, limit: Limit) -> None:
        table = np.array(counts if len(counts) <= len(counts[0]) else np.transpose(counts))
        table = table[np.argsort(table.sum(axis=1), kind="stable")]
        table = table[:, np.argsort(table.sum(axis=0), kind="stable")]
        self._rows, self._columns = table.sum(axis=1), table.sum(axis=0)
        self._statistic, self._dtype, self._limit = statistic, dtype, limit
        self._cells = cells_of(table.T.tolist())
        self._law = Hypergeometric(int(table.sum()), dtype)
        #: Each cell's term is off by under two units, in the observed table and in the other.
        self._doubt = 4 * len(self._cells)
        self._tilt()
        self._roundings = 0
        self._closed: list[Any] = []

    def _tilt(self) -> None:
        """Set `_terms`: f(x) − (a_row + b_column) x, less its least value, in whole units."""
        total, slope = int(self._rows.sum()), self._statistic.slope
        fine, slopes = [], []
        for index, (_, expected) in enumerate(self._cells):
            column, row = divmod(index, len(self._rows))
            most = int(min(self._rows[row], self._columns[column]))
            fine.append(np.array(self._statistic.terms(most, expected), dtype=object))
            slopes.append((slope(self._rows[row]), slope(self._columns[column] / total)))

        def tilted(bits: int) -> tuple[list[Array], int]:
            found = []
            for terms, parts in zip(fine, slopes, strict=True):
                rise = sum(round(part * 2**bits) for part in parts)
                line = (terms >> (FIXED_BITS - bits)) - np.arange(len(terms), dtype=object) * rise
                found.append(line - line.min())
            return found, sum(line[x] for line, (x, _) in zip(found, self._cells, strict=True))

        rough = tilted(20)[1]
        self._reach = math.sqrt(2 * rough / 2**20 + 1)  # In standard deviations, to forecast by.
        whole_bits = max((rough >> 20).bit_length(), 1)
        terms, self._observed = tilted(_VALUE_BITS - whole_bits)
        cap = self._observed + self._doubt + 1
        self._terms = [np.minimum(line, cap).astype(np.int64) for line in terms]

    def _forecast(self, start: int, stop: int, least: float = 0.0) -> float:
        """Guess how many ways there are to fill some cells, from the volume of an ellipsoid."""
        rows, axes = len(self._rows), []
        for index in range(start, min(stop, len(self._cells) - rows)):
            if index % rows < rows - 1:
                deviation = math.sqrt(self._cells[index][1] / 2)
                if deviation > least:
                    axes.append(min(self._reach * deviation, len(self._terms[index])))
        log_axes = sum(math.log(max(axis, 0.6) * math.sqrt(math.pi)) for axis in axes)
        log_volume = log_axes - math.lgamma(len(axes) / 2 + 1)
        return math.exp(min(max(log_volume, 0), 600))

    def tail(self) -> tuple[Enclosure, Enclosure]:
        """Enclose the probability of the more extreme tables, and that of the tied ones.

        >>> from exactverify.limits import STATES
        >>> from exactverify.orderings.cell_sums import Probability
        >>> beyond, tied = Network([[2, 0], [0, 2]], Probability(), object, STATES).tail()
        >>> str(beyond.lower), str(tied.lower)
        ('0', '1/3')
        """
        cells = len(self._cells)
        least_work = math.sqrt(self._forecast(0, cells, least=1.5))
        self._limit.check(int(least_work), _ADVICE)
        one = self._law.ones(1)
        codes = np.empty((1, 0), dtype=np.int32)
        first = _Paths(self._rows[np.newaxis], np.zeros(1, np.int64), one, codes, np.zeros(1, int))
        middle = 0
        while middle < cells and self._goes_on(first, middle):
            first = self._fill(first, middle, np.array([self._observed]), one)
            middle += 1

        first = first.take(np.lexsort((first.value, *first.left.T)))
        is_start = _changes(first.left)
        first = replace(first, root=is_start.cumsum() - 1)
        onward = proved_floats.sums_to_end(first.weight, first.root)
        self._roundings += depth(len(first)) + 1

        roots = first.take(is_start)
        second = replace(
            roots,
            value=roots.value * 0,
            weight=self._law.ones(len(roots)),
            codes=roots.codes[:, :0],
        )
        for index in range(middle, cells):
            second = self._fill(second, index, self._observed - roots.value, onward[is_start])
        return self._match(first, onward, second)

    def _goes_on(self, paths: _Paths, index: int) -> bool:
        """Say whether one more cell in the first part is cheaper than leaving it to the second."""
        growth = self._forecast(index, index + 1)
        nodes = len(np.unique(self._node_keys(paths.left)))
        return growth == 1 or len(paths) * growth <= nodes * self._forecast(index, len(self._cells))

    @staticmethod
    def _node_keys(left: Ints) -> Ints:
        """Return a hash. It only groups paths, which are then compared in full."""
        return np.asarray(left @ (1_000_003 ** np.arange(left.shape[1], dtype=np.int64)))

    def _fill(self, paths: _Paths, index: int, budgets: Ints, root_weights: Array) -> _Paths:
        """Fill one cell of every path, and close the ways that pass their root's budget."""
        if not len(paths):
            return replace(paths, codes=np.empty((0, paths.codes.shape[1] + 1), np.int32))
        column, row = divmod(index, len(self._rows))
        terms, room = self._terms[index], budgets[paths.root] + self._doubt - paths.value
        own, later = paths.left[:, row], paths.left[:, row + 1 :].sum(axis=1)
        draws = paths.left.sum(axis=1) - self._columns[column + 1 :].sum()

        # Every count outside [low, high] has a term above `room`.
        low = np.searchsorted(-np.minimum.accumulate(terms), -room)
        high = np.searchsorted(np.minimum.accumulate(terms[::-1])[::-1], room, side="right") - 1
        low = np.maximum(low, draws - later)
        high = np.minimum(high, np.minimum(own, draws))
        sizes = np.maximum(high - low + 1, 0)
        self._limit.check(int(sizes.sum()), _ADVICE)
        parents, counts = _ranges(low, sizes)

        if row == len(self._rows) - 1 or column == len(self._columns) - 1:
            lost, weight = paths.weight[sizes == 0], paths.weight[parents]
            self._close(lost * root_weights[paths.root[sizes == 0]])
        else:
            laws = self._law.table(own, later, draws, self._limit)
            self._close(laws.outside(low, high) * paths.weight * root_weights[paths.root])
            weight = laws.at(parents, counts) * paths.weight[parents]
            self._roundings += laws.roundings + 2

        left = paths.left[parents]
        left[:, row] -= counts
        codes = np.column_stack([paths.codes[parents], self._code(index, counts)])
        found = _Paths(
            left, paths.value[parents] + terms[counts], weight, codes, paths.root[parents]
        )
        is_column_end = row == len(self._rows) - 1 and column < len(self._columns) - 2
        return self._merged(found) if is_column_end and len(found) else found

    def _close(self, weights: Array) -> None:
        self._closed.append(proved_floats.total(weights))

    def _code(self, index: int, counts: Ints) -> Array:
        """Return count · cells + the first cell that has the same term for every count."""
        expected = [expected for _, expected in self._cells]
        if self._statistic.is_of_count:  # Their terms are 0 for counts of 0 and of 1.
            return np.asarray(np.maximum(counts, 1) * len(expected), dtype=np.int32)
        return np.asarray(counts * len(expected) + expected.index(expected[index]), dtype=np.int32)

    def _merged(self, paths: _Paths) -> _Paths:
        order = np.lexsort((paths.value, self._node_keys(paths.left), paths.root))
        paths = paths.take(order)
        paths.codes.sort(axis=1)
        is_start = _changes(paths.root, paths.value, paths.left, paths.codes)
        sums = proved_floats.sums_to_end(paths.weight, is_start.cumsum())
        self._roundings += depth(len(paths))
        return replace(paths, weight=sums).take(is_start)

    def _match(self, first: _Paths, onward: Array, second: _Paths) -> tuple[Enclosure, Enclosure]:
        """Join the two parts. `first` is sorted by root and value."""
        stride = 1 << (_VALUE_BITS + 2)
        keys = first.root * stride + first.value
        wanted = second.root * stride + self._observed - second.value
        starts = keys.searchsorted(wanted - self._doubt)
        stops = keys.searchsorted(wanted + self._doubt, side="right")
        has_more = np.append(first.root, -1)[stops] == second.root
        self._close(second.weight[has_more] * onward[stops[has_more]])

        sizes = stops - starts
        self._limit.check(int(sizes.sum()), _ADVICE)
        ends, beginnings = _ranges(starts, sizes)  # The pairs that may tie with the observed table.
        sides = self._sides(np.hstack([first.codes[beginnings], second.codes[ends]]))
        weights = first.weight[beginnings] * second.weight[ends]
        self._close(weights[sides > 0])

        self._roundings += depth(max(self._limit.most, len(first))) + len(self._closed) + 2
        beyond, tied = sum(self._closed), proved_floats.total(weights[sides == 0])
        return self._enclosed(beyond), self._enclosed(tied)

    def _sides(self, codes: Array) -> Ints:
        """Compare whole tables with the observed one, exactly."""
        distinct, places = np.unique(np.sort(codes, axis=1), axis=0, return_inverse=True)
        observed, sides = self._statistic.exact(self._cells), []
        for table in distinct.tolist():
            pairs = (divmod(code, len(self._cells)) for code in table)
            value = self._statistic.exact([(x, self._cells[cell][1]) for x, cell in pairs])
            sides.append((value > observed) - (value < observed))
        return np.asarray(np.array(sides, dtype=np.int64)[places.ravel()])

    def _enclosed(self, value: Any) -> Enclosure:
        if self._dtype is object:
            exact = Fraction(int(value.numerator), int(value.denominator))
            return Enclosure(exact, exact)
        return proved_floats.enclose(value, self._roundings, self._dtype)
