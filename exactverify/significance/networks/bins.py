"""Bounds on a tail whose paths are too many to list, from costs rounded down: the bin lemma."""

from typing import NamedTuple

import numpy as np

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.windows import rows_of
from exactverify.significance.networks.layers import Layer
from exactverify.significance.networks.meeting import Network, Total

#: The terms that are worked on together. More would leave the processor's cache.
_TERMS = 1 << 17
_FEWEST_BINS, _MOST_BINS = 32, 8192
#: For each partial table that a limit allows: the products in all, and the bins of one layer.
_PRODUCTS_A_PATH, _BINS_A_PATH = 700, 4


class _Tails(NamedTuple):
    """`line[origins[node] + b]` is the chance of b bins or more to come, for b >= −block."""

    line: Floats
    origins: Ints
    roundings: int


class Bins:
    """The layers that are left between the two ends of a network, crossed in bins.

    >>> from exactverify.limits import PATHS
    >>> from exactverify.orderings.cell_sums import Probability
    >>> from exactverify.significance.networks.costs import Costs
    >>> network = Network(Costs([[31, 14, 15], [9, 26, 25]], Probability()), np.float64, PATHS)
    >>> beyond, tied = network.tail(PATHS.most)
    >>> network = Network(network.costs, np.float64, PATHS)
    >>> beyond.lower + tied.lower in Bins(network).tail(unit=network.costs.most // 100)
    True
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        degrees = (len(layer.edges) // len(layer.room) for layer in network.between)
        self._edges_a_node = max(degrees, default=0) + 1

    def finest_unit(self, paths: int) -> int:
        """Return the narrowest bin that keeps to the work and the memory of so many paths."""
        layers = self._network.between
        rooms = [layer.room for layer in layers] + [self._network.room]
        spans = (layer.room[layer.edges.node] - layer.edges.cost for layer in layers)
        by_work = sum(span.sum(dtype=float) for span in spans) / (_PRODUCTS_A_PATH * paths)
        by_memory = max(room.sum(dtype=float) for room in rooms) / (_BINS_A_PATH * paths)
        return int(max(by_work, by_memory)) + 1

    def tail(self, unit: int) -> Enclosure:
        """Return bounds below the more extreme tables' chance, and above that with the ties."""
        network, costs = self._network, self._network.costs
        self._unit = unit
        block = min(_TERMS // self._edges_a_node, _MOST_BINS, costs.most // unit // 4)
        self._block = max(block, _FEWEST_BINS)
        with np.errstate(under="ignore"):
            tails = self._from_second()
            for index, layer in reversed(list(enumerate(network.between))):
                tails = self._across(layer, tails, spare=index)
            first = network.first.paths
            first = first.take(np.flatnonzero(first.cost < costs.past))
            # Each layer has lost less than a bin, and so have the last columns together.
            surely = (costs.most - first.cost) // unit + 1
            possibly = (costs.least - first.cost) // unit - len(network.between)
            ends = []
            for bins in (surely, np.maximum(possibly, 0)):
                total, chances = Total(np.float64), tails.line[tails.origins[first.node] + bins]
                total.add(
                    first.weight.astype(float) * chances, first.roundings + tails.roundings + 2
                )
                ends.append(total.bounds)
        closed = network.closed.bounds
        return Enclosure(closed.lower + ends[0].lower, closed.upper + ends[1].upper)

    def _layout(self, room: Ints, spare: int) -> tuple[Ints, Ints]:
        """Return each node's origin and last bin. Rounding can ask for one more at each layer."""
        lasts = room // self._unit + 1 + spare
        return (lasts + 1 + self._block).cumsum() - lasts - 1, lasts

    def _from_second(self) -> _Tails:
        network, second = self._network, self._network.second
        origins, lasts = self._layout(network.room, spare=len(network.between))
        node, cost = second.paths.node, second.paths.cost
        bins = np.where(cost < network.costs.past, cost // self._unit, lasts[node])
        lengths = np.diff(origins[node] + bins, prepend=-1)
        return _Tails(
            np.repeat(second.onward.astype(float), lengths), origins, second.roundings + 1
        )

    def _across(self, layer: Layer, after: _Tails, spare: int) -> _Tails:
        origins, lasts = self._layout(layer.room, spare)
        line = np.ones(origins[-1] + lasts[-1] + 1)
        edges, closed = layer.edges, layer.closed.weight.astype(float)
        shifts, weights = edges.cost // self._unit, edges.weight.astype(float)
        sources = after.origins[layer.child] - shifts
        cuts = edges.node.searchsorted(np.arange(len(origins) + 1))
        for node, (origin, last) in enumerate(zip(origins.tolist(), lasts.tolist(), strict=True)):
            own = cuts[node] + shifts[cuts[node] : cuts[node + 1]].argsort()
            weight, source = weights[own], sources[own]
            # An edge that alone costs a bin or more adds all of its weight there.
            whole = np.append(weight, closed[node])[::-1].cumsum()[::-1]
            starts = np.arange(1, last + 1, self._block)
            cheaper = shifts[own].searchsorted(starts + self._block - 1)
            for start, count in zip(starts.tolist(), cheaper.tolist(), strict=True):
                width = min(self._block, last + 1 - start)
                terms = rows_of(after.line, source[:count] + start, width)
                line[origin + start :][:width] = weight[:count] @ terms + whole[count]
        own_roundings = max(edges.roundings, layer.closed.roundings) + int(np.diff(cuts).max())
        return _Tails(line, origins, after.roundings + own_roundings + 4)
