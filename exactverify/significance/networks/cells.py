"""Bounds on a tail whose columns are too many to list, found cell by cell: the cell lemma.

Partial columns that leave the same totals are one node, so there are far fewer edges than in
`layers`. In return each cell's cost is rounded on its own, and the bounds are wider.
"""

from typing import NamedTuple

import numpy as np

from exactverify.arithmetic import proved_floats, segments
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.arithmetic.windows import rows_of
from exactverify.laws.hypergeometric import CHANCE_ROUNDINGS, Hypergeometric
from exactverify.limits import Limit
from exactverify.significance.networks.costs import COST_BITS, Costs
from exactverify.significance.networks.layers import affordable
from exactverify.significance.networks.paths import bulk

#: The bins that are moved together, and the terms that are worked on together.
_BLOCK, _TERMS = 32, 1 << 17
#: Costs are kept in grains, so that they fit 32 bits. A bin is a whole number of grains.
_GRAIN = 1 << (COST_BITS - 31)
_MOST_BINS = 1 << 16
#: For each partial table that a limit allows: the edges, the products, and the bins of one step.
_EDGES_A_PATH, _PRODUCTS_A_PATH, _BINS_A_PATH = 4, 500, 4
#: While its step is built, an edge takes the memory of so many partial tables.
_PATHS_AN_EDGE = 2


class _Nodes(NamedTuple):
    """What is left of each row's total and, last, of the column's; and the cheapest way there."""

    left: Array
    cheapest: Ints


class _Step(NamedTuple):
    """One cell's edges, in the order of the nodes that they reach."""

    parent: Array
    weight: Floats
    #: The grains by which the cheapest way through the edge is dearer than that to its node.
    excess: Array
    #: For each node, the number of its edges, and the most that the rest may cost.
    degree: Ints
    room: Ints


class _Laws(NamedTuple):
    """`line[origins[node] + b]` is the chance of reaching a node b bins above its cheapest way.

    A block of zeros stands before and after each node's bins.
    """

    line: Floats
    origins: Ints
    lengths: Ints


class Cells:
    """The ways to the tables that are no more extreme than the observed one.

    >>> from fractions import Fraction
    >>> from exactverify.limits import PATHS
    >>> from exactverify.orderings.cell_sums import Probability
    >>> cells = Cells(Costs([[3, 1], [1, 3]], Probability()), PATHS)
    >>> Fraction(34, 70) in cells.tail(cells.finest_unit())
    True
    """

    def __init__(self, costs: Costs, limit: Limit) -> None:
        self._costs, self._limit = costs, limit
        self._law = Hypergeometric(int(costs.rows.sum()), np.float64)
        self._steps: list[_Step] = []
        self._edges = 0
        left = np.append(costs.rows, 0)[np.newaxis].astype(np.int32)
        nodes = _Nodes(left, np.zeros(1, np.int64))
        for column, total in enumerate(costs.columns[:-1]):
            nodes.left[:, -1] = total
            for row in range(len(costs.rows) - 1):
                nodes = self._fill(nodes, column, row)
        (self._cheapest,) = nodes.cheapest.tolist()

    def _prices(self, column: int, row: int, own: Ints) -> tuple[Ints, Ints]:
        """Return a cell's cost for every count, and the line of it that holds for each total."""
        least, most = int(own.min()), int(own.max())
        self._limit.check((most - least + 1) * (min(most, int(self._costs.columns[column])) + 1))
        return self._costs.of_cell(column, row, np.arange(least, most + 1)), own - least

    def _fill(self, nodes: _Nodes, column: int, row: int) -> _Nodes:
        """Fill one cell in every way. The last but one of a column settles the last too."""
        costs, last_row = self._costs, len(self._costs.rows) - 1
        own, draws = nodes.left[:, row].astype(np.int64), nodes.left[:, -1].astype(np.int64)
        later = nodes.left[:, row + 1 : -1].sum(axis=1)
        prices, lines = self._prices(column, row, own)
        low, high = affordable(prices, lines, costs.most - nodes.cheapest)
        low, high = np.maximum(low, draws - later), np.minimum(high, draws)
        sizes = np.maximum(high - low + 1, 0)
        load = int(sizes.sum()) * bulk(len(costs.rows))
        self._edges += load
        self._limit.check(max(_PATHS_AN_EDGE * load, self._edges // _EDGES_A_PATH))

        parent, counts = segments.ranges(low, sizes)
        cost = nodes.cheapest[parent] + prices[lines[parent], counts]
        if row + 1 == last_row:
            prices, lines = self._prices(column, last_row, later)
            cost += prices[lines[parent], draws[parent] - counts]
        is_open = cost <= costs.most
        parent, counts, cost = parent[is_open], counts[is_open], cost[is_open]
        weight = self._law.chances(own, later, draws, parent, counts)
        left = self._left_after(nodes.left.take(parent, axis=0), column, row, counts)

        child, count = segments.row_numbers(left)
        self._limit.check(count * 2 * _BLOCK // _BINS_A_PATH)
        order, degree = child.argsort(), np.bincount(child)
        firsts, cost = degree.cumsum() - degree, cost[order]
        cheapest = np.minimum.reduceat(cost, firsts)
        excess = ((cost - cheapest.repeat(degree)) // _GRAIN).astype(np.int32)
        parents = parent[order].astype(np.int32)
        self._steps.append(_Step(parents, weight[order], excess, degree, costs.most - cheapest))
        return _Nodes(left[order[firsts]], cheapest)

    def _left_after(self, left: Array, column: int, row: int, counts: Ints) -> Array:
        """Take a cell's counts off the totals, and make alike those that have the same future."""
        costs, filled = self._costs, row + 1
        left[:, row] -= counts
        left[:, -1] -= counts
        if filled == len(costs.rows) - 1:
            left[:, filled] -= left[:, -1]
            left[:, -1] = 0
            filled += 1
        if column == len(costs.columns) - 2:  # The last column's cost is already paid.
            left[:, :filled] = 0
        elif costs.is_symmetric:
            left[:, :filled].sort(axis=1)
        return left

    def finest_unit(self) -> int:
        """Return the narrowest bin that keeps to the work and the memory of the limit."""
        paths, steps = self._limit.most, self._steps
        work = sum(step.room.astype(float) @ step.degree for step in steps)
        unit = max(work / (_PRODUCTS_A_PATH * paths), self._costs.most / _MOST_BINS)
        for step in steps:
            # A node's zeros and the unused end of its last block take about 1.5 blocks.
            spare = _BINS_A_PATH * paths - 1.5 * _BLOCK * len(step.room)
            unit = max(unit, step.room.sum(dtype=float) / spare)
        return int(unit) + 1

    def tail(self, unit: int) -> Enclosure:
        """Return bounds below the more extreme tables' chance, and above that with the ties."""
        costs, grains = self._costs, -(-unit // _GRAIN)
        unit = grains * _GRAIN
        laws = _empty_laws(np.zeros(1, np.int64), unit)
        laws.line[laws.origins] = 1
        lost = roundings = 0
        with np.errstate(under="ignore"):
            for step in self._steps:
                laws = _across(step, laws, grains)
                lost += (int((step.excess % grains).max()) + 1) * _GRAIN
                roundings += CHANCE_ROUNDINGS + int(step.degree.max()) + 1
        chances = laws.line[laws.origins[0] :]
        rounded = self._cheapest + unit * np.arange(len(chances))
        roundings += proved_floats.depth(len(chances))
        surely_less, possibly_no_more = (
            proved_floats.enclose(proved_floats.total(chances[is_counted]), roundings)
            for is_counted in (rounded + lost < costs.least, rounded <= costs.most)
        )
        return Enclosure(1 - possibly_no_more.upper, 1 - surely_less.lower)


def _empty_laws(room: Ints, unit: int) -> _Laws:
    lengths = (room // unit // _BLOCK + 1) * _BLOCK
    ends = (lengths + _BLOCK).cumsum()
    return _Laws(np.zeros(ends[-1] + _BLOCK), ends - lengths, lengths)


def _across(step: _Step, before: _Laws, grains: int) -> _Laws:
    """Add up each node's shifted parents. Nodes with as many edges are worked on together."""
    after = _empty_laws(step.room, grains * _GRAIN)
    blocks, firsts = after.line.reshape(-1, _BLOCK), step.degree.cumsum() - step.degree
    for degree in np.unique(step.degree).tolist():
        nodes = np.flatnonzero(step.degree == degree)
        edges = firsts[nodes, np.newaxis] + np.arange(degree)
        parents, weights = step.parent[edges], step.weight[edges][:, np.newaxis]
        zeros_before = before.origins[parents] - _BLOCK
        zeros_after = before.origins[parents] + before.lengths[parents]
        sources = before.origins[parents] - step.excess[edges] // grains
        owners, places = segments.ranges(np.zeros_like(nodes), after.lengths[nodes] // _BLOCK)
        targets = after.origins[nodes][owners] // _BLOCK + places
        batch = _TERMS // (_BLOCK * degree) + 1
        for start in range(0, len(owners), batch):
            part = slice(start, start + batch)
            own = owners[part]
            starts = sources[own] + _BLOCK * places[part, np.newaxis]
            starts = starts.clip(zeros_before[own], zeros_after[own])
            terms = rows_of(before.line, starts, _BLOCK)
            blocks[targets[part]] = (weights[own] @ terms)[:, 0]
    return after
