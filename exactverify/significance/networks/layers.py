"""The network itself: for each column but the last, the ways to fill it from each node.

A column is filled one cell at a time, each from a hypergeometric law. The counts that would make
every table more extreme than the observed one are not listed: only their chance is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic import segments
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.laws.hypergeometric import Hypergeometric
from exactverify.limits import Limit
from exactverify.significance.networks import witnesses
from exactverify.significance.networks.costs import COST_BITS, Costs
from exactverify.significance.networks.paths import Paths, bulk, keys_of

#: The partial columns that are worked on together, and the entries of their laws.
_BATCH, _ENTRIES = 1 << 17, 1 << 20
#: From so many rows on, enough partial columns are alike to pay for merging them.
_MANY_ROWS = 5
#: The entries of arrays that may be computed for each partial table that a limit allows.
_STEPS_A_PATH = 48
#: A hypergeometric chance takes as long as so many entries.
_STEPS_A_CHANCE = 10
#: A forecast refuses only the work that seems so many times past the limit.
_FORECAST_ROOM = 3
#: So small a share of the nodes says no more than this share would.
_FIRST_SHARE = 0.02


@dataclass(frozen=True)
class Layer:
    """One column's edges, in the order of the nodes that they leave."""

    edges: Paths
    #: The node that each edge reaches. The last layer has none, since its edges end the table.
    child: Ints
    #: For each node, the most that the rest may cost after the cheapest way there.
    room: Ints
    #: For each node, one path that stands for the columns that cost more.
    closed: Paths


class _Partial(NamedTuple):
    """Columns that are filled down to some row."""

    row: int
    paths: Paths
    #: What is left of each row's total, and of the column's.
    left: Array
    draws: Ints

    def take(self, places: Ints) -> "_Partial":
        left = self.left.take(places, axis=0)
        return _Partial(self.row, self.paths.take(places), left, self.draws[places])


class _Builder:
    def __init__(self, costs: Costs, dtype: Any, limit: Limit) -> None:
        self._costs, self._limit = costs, limit
        self._law = Hypergeometric(int(costs.rows.sum()), dtype)
        self._edges = self._steps = 0

    def layers(self) -> Iterator[Layer]:
        costs = self._costs
        nodes, room = costs.rows[np.newaxis].astype(np.int32), np.array([costs.most])
        last = len(costs.columns) - 2
        for column in range(last + 1):
            edges, left, closed = self._column(column, nodes, room)
            if column == last:
                yield Layer(edges, np.zeros(0, np.int64), room, closed)
                return
            child, count = segments.row_numbers(left)
            assert count < 1 << (63 - COST_BITS)  # So that a node and a cost make one key.
            yield Layer(edges, child, room, closed)
            rooms = np.zeros(count, np.int64)
            np.maximum.at(rooms, child, room[edges.node] - edges.cost)
            nodes, room = left[segments.examples(child, count)], rooms

    def _spend(self, steps: int) -> None:
        self._steps += steps
        self._limit.check(self._steps // _STEPS_A_PATH)

    def _column(self, column: int, nodes: Array, room: Ints) -> tuple[Paths, Array, Paths]:
        """Return the edges, what each leaves of the rows' totals, and the closed paths."""
        costs, ones = self._costs, self._law.ones(len(nodes))
        self._index, self._room = column, room
        self._closed: list[Paths] = []
        draws = np.full(len(nodes), costs.columns[column])
        waiting = [_Partial(0, Paths.empty(ones), nodes, draws)]
        edges, lefts = [], []
        edges_before, steps_before = self._edges, self._steps
        while waiting:
            part = waiting.pop()
            if part.row < len(costs.rows):
                waiting += [found for found in reversed(self._advance(part)) if len(found.paths)]
                continue
            self._edges += len(part.paths) * bulk(len(costs.rows) + part.paths.codes.shape[1])
            self._limit.check(self._edges)
            # The nodes are worked through in order, so those that are done forecast the rest.
            done = (int(part.paths.node[-1]) + 1) / len(nodes)
            spent = max(self._edges - edges_before, (self._steps - steps_before) // _STEPS_A_PATH)
            self._limit.check(int(spent / max(done, _FIRST_SHARE)) // _FORECAST_ROOM)
            edges.append(part.paths)
            if column < len(costs.columns) - 2:
                lefts.append(np.sort(part.left, axis=1) if costs.is_symmetric else part.left)
        closed = Paths.together([Paths.empty(ones * 0, costs.past), *self._closed])
        closed = closed.take(closed.node.argsort()).merged()[0]
        return Paths.together(edges), np.concatenate(lefts or [nodes[:0]]), closed

    def _close(self, node: Ints, weight: Array, roundings: int) -> None:
        is_start = segments.changes(node)
        sums, more = segments.sums(weight, is_start)
        closed = Paths.empty(sums, self._costs.past, roundings + more)
        self._closed.append(replace(closed, node=node[is_start]))

    def _advance(self, part: _Partial) -> list[_Partial]:
        """Fill one more cell, or else cut a batch that is too large into smaller ones."""
        costs = self._costs
        row, paths, left, draws = part
        own = left[:, row].astype(np.int64)
        lines, count = segments.row_numbers(own[:, np.newaxis])
        width = int(min(own.max(), costs.columns[self._index])) + 1
        if count * width > _ENTRIES and len(own) > 1:
            return _cut(part, count * width // _ENTRIES + 1)
        self._spend(count * width)
        distinct = np.empty(count, np.int64)
        distinct[lines] = own
        prices = costs.of_cell(self._index, row, distinct)
        room = self._room[paths.node] - paths.cost
        if row == len(costs.rows) - 1:
            price = prices[lines, draws]
            is_over = price > room
            self._close(paths.node[is_over], paths.weight[is_over], paths.roundings)
            kept = np.flatnonzero(~is_over)
            return [self._filled(part.take(kept), draws[kept], price[kept])]

        later = left[:, row + 1 :].sum(axis=1)
        low, high = affordable(prices, lines, room)
        low, high = np.maximum(low, draws - later), np.minimum(high, draws)
        sizes = np.maximum(high - low + 1, 0)
        found = int(sizes.sum())
        if found > 2 * _BATCH and len(own) > 1:
            growth = max(found / len(own) / 2, 1) ** (len(costs.rows) - 2 - row)
            self._limit.check(int(found * growth) // _FORECAST_ROOM)
            return _cut(part, found // _BATCH)
        which, count = segments.row_numbers(np.column_stack([own, later, draws]))
        if count * width > _ENTRIES and len(own) > 1:
            return _cut(part, count * width // _ENTRIES + 1)
        self._spend(_STEPS_A_CHANCE * count * width + found * len(costs.rows))
        examples = segments.examples(which, count)
        laws = self._law.table(own[examples], later[examples], draws[examples])
        roundings = paths.roundings + laws.roundings + 1
        self._close(paths.node, laws.outside(which, low, high) * paths.weight, roundings)
        parents, counts = segments.ranges(low, sizes)
        part = part.take(parents)
        weight = part.paths.weight * laws.chances[which[parents], counts]
        part = part._replace(paths=replace(part.paths, weight=weight, roundings=roundings))
        return [self._filled(part, counts, prices[lines[parents], counts])]

    def _filled(self, part: _Partial, counts: Ints, price: Ints) -> _Partial:
        """Enter the next cell's counts into a batch that no other shares its arrays with."""
        costs = self._costs
        row, paths, left, draws = part
        left[:, row] -= counts
        codes = costs.witnesses.codes(self._index * len(costs.rows) + row, counts)
        word = paths.word + costs.witnesses.words(counts)
        codes = witnesses.joined(paths.codes, codes)
        if self._index == len(costs.columns) - 2:  # The last column takes what is left.
            rest = left[:, row].astype(np.int64)
            word += costs.witnesses.words(rest)
            cell = (self._index + 1) * len(costs.rows) + row
            codes = witnesses.joined(codes, costs.witnesses.codes(cell, rest))
            left[:, row] = 0
        paths = replace(paths, cost=paths.cost + price, word=word, codes=codes)
        found = _Partial(row + 1, paths, left, draws - counts)
        is_worth_merging = costs.is_symmetric and len(costs.rows) >= _MANY_ROWS and row > 0
        return _merged(found) if is_worth_merging and len(paths) else found


def _cut(part: _Partial, pieces: int) -> list[_Partial]:
    places = np.arange(len(part.paths))
    return [part.take(piece) for piece in np.array_split(places, min(pieces, len(places)))]


def affordable(prices: Ints, lines: Ints, room: Ints) -> tuple[Ints, Ints]:
    """Return counts outside which every price, in each path's line, is above its room."""
    count, width = prices.shape
    numbers, wanted = np.arange(count)[:, np.newaxis], keys_of(lines, -room)

    def too_dear(table: Ints) -> Ints:
        keys = keys_of(numbers, -np.minimum.accumulate(table, axis=1))
        return np.asarray(keys.ravel().searchsorted(wanted) - lines * width)

    return too_dear(prices), width - 1 - too_dear(prices[:, ::-1])


def _merged(part: _Partial) -> _Partial:
    """Merge the partial columns that differ only in the order of their filled rows."""
    part.left[:, : part.row].sort(axis=1)
    # A hash only brings paths together. They are then compared in full.
    spread = part.paths.cost + part.draws
    for column in part.left.T[: part.row]:
        spread = spread * 1_000_003 + column
    part = part.take(keys_of(part.paths.node, spread % (1 << COST_BITS)).argsort())
    paths, is_start = part.paths.merged(part.draws, part.left[:, : part.row])
    return _Partial(part.row, paths, part.left[is_start], part.draws[is_start])


def layers_of(costs: Costs, dtype: Any, limit: Limit) -> list[Layer]:
    """Return the layers, with weights in a float format or as rationals if `dtype` is `object`.

    >>> from exactverify.limits import PATHS
    >>> from exactverify.orderings.cell_sums import Probability
    >>> (layer,) = layers_of(Costs([[1, 1], [1, 1]], Probability()), object, PATHS)
    >>> layer.edges.weight.tolist(), layer.closed.weight.tolist()
    ([2/3], [1/3])
    """
    return list(_Builder(costs, dtype, limit).layers())
