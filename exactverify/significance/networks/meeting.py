"""The laws of the first columns' cost and of the last columns', carried on until they meet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactverify.arithmetic import proved_floats, segments
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array, depth
from exactverify.limits import Limit
from exactverify.significance.networks.costs import Costs
from exactverify.significance.networks.layers import Layer, layers_of
from exactverify.significance.networks.paths import Laws, Paths, bulk, keys_of

_BATCH = 1 << 16
#: A path that is stored and sorted takes as long as so many that are only looked up.
_LOOKUPS = 3
#: All steps together may store so many times the paths of one.
_STEPS = 4


class Tail(NamedTuple):
    """The chance of the more extreme tables, and that of the tied ones."""

    beyond: Enclosure
    tied: Enclosure


class Total:
    """A sum of probabilities that keeps count of its roundings."""

    def __init__(self, dtype: Any) -> None:
        self._dtype = dtype
        self._sums: list[Any] = []
        self._roundings = 0

    def add(self, terms: Array, roundings: int) -> None:
        self._sums.append(proved_floats.total(terms))
        self._roundings = max(self._roundings, roundings + depth(len(terms)))

    @property
    def bounds(self) -> Enclosure:
        value = proved_floats.total(np.array(self._sums, dtype=self._dtype))
        if self._dtype is object:
            exact = Fraction(int(value.numerator), int(value.denominator))
            return Enclosure(exact, exact)
        return proved_floats.enclose(value, self._roundings + depth(len(self._sums)), self._dtype)


class _Step(NamedTuple):
    """For each edge of a layer, the run of a node's paths that it can be joined with."""

    starts: Ints
    stops: Ints

    @property
    def size(self) -> int:
        return int((self.stops - self.starts).sum())

    def batches(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield the pairs of an edge and a path."""
        sizes = self.stops - self.starts
        cuts = np.flatnonzero(segments.changes(sizes.cumsum() // _BATCH)).tolist()
        for start, stop in zip(cuts, [*cuts[1:], len(sizes)], strict=True):
            edges, paths = segments.ranges(self.starts[start:stop], sizes[start:stop])
            yield edges + start, paths


class Network:
    """One table's network. `dtype` is a float format, or `object` for rationals.

    `first` holds the open paths from the start, and `closed` the chance of all others. `second`
    holds the laws of the cost to the end. The layers `between` them are still to be crossed.

    >>> from exactverify.limits import PATHS
    >>> from exactverify.orderings.cell_sums import Probability
    >>> network = Network(Costs([[2, 0], [0, 2]], Probability()), object, PATHS)
    >>> beyond, tied = network.tail(PATHS.most)
    >>> str(beyond.lower), str(tied.lower)
    ('0', '1/3')
    """

    def __init__(self, costs: Costs, dtype: Any, limit: Limit) -> None:
        self.costs, self._dtype = costs, dtype
        *self.between, last = layers_of(costs, dtype, limit)
        self.second = Laws([last.edges, last.closed])
        self._zero = last.closed.weight[:1] * 0
        self.first = self._forward_laws([Paths.empty(self._zero + 1)], nodes=1)
        self.closed = Total(dtype)
        #: The room at the nodes of `second`.
        self.room = last.room
        self._stored = 0

    def _forward_laws(self, parts: list[Paths], nodes: int) -> Laws:
        return Laws([*parts, Paths.empty(self._zero.repeat(nodes), self.costs.past)])

    def tail(self, most: int) -> Tail | None:
        """Enclose the chance of the more extreme tables, and that of the tied ones.

        If that takes a step of over `most` paths, go as far as they allow and return None.
        """
        forward = backward = None
        while self.between:
            forward = forward or self._forward_step(self.between[0])
            backward = backward or self._backward_step(self.between[-1])
            size = min(forward.size, backward.size)
            ends = self.first.paths, self.second.paths
            load = size * bulk(max(end.codes.shape[1] for end in ends) + len(self.costs.rows))
            can_store = load <= most and self._stored + load <= _STEPS * most
            is_last = len(self.between) == 1 and forward.size <= _LOOKUPS * _STEPS * most
            if is_last and (forward.size <= _LOOKUPS * size or not can_store):
                beyond = Total(self._dtype)
                return self._meet(self._onward(self.between[0], forward, beyond), beyond, most)
            if not can_store:
                return None
            self._stored += load
            if size == forward.size:
                self._go_forward(forward)
                forward = None
            else:
                self._go_back(backward)
                backward = None
        paths = self.first.paths
        is_open = paths.cost < self.costs.past
        return self._meet([paths.take(np.flatnonzero(is_open))], Total(self._dtype), most)

    def _forward_step(self, layer: Layer) -> _Step:
        node, cost = layer.edges.node, layer.edges.cost
        return _Step(self.first.firsts[node], self.first.reaching(node, self.costs.past - cost))

    def _backward_step(self, layer: Layer) -> _Step:
        room = layer.room[layer.edges.node] - layer.edges.cost
        return _Step(self.second.firsts[layer.child], self.second.reaching(layer.child, room + 1))

    def _onward(self, layer: Layer, step: _Step, closed: Total) -> Iterator[Paths]:
        """Yield the paths from the start that cross a layer, and add the others to `closed`."""
        first = self.first
        for paths, places in ((layer.closed, first.firsts), (layer.edges, step.stops)):
            closed.add(paths.weight * first.onward[places], paths.roundings + first.roundings + 1)
        arrivals = replace(layer.edges, node=layer.child)
        for edges, places in step.batches():
            yield arrivals.joined(edges, first.paths, places)

    def _go_forward(self, step: _Step) -> None:
        layer = self.between.pop(0)
        parts = list(self._onward(layer, step, self.closed))
        self.first = self._forward_laws(parts, nodes=int(layer.child.max()) + 1)

    def _go_back(self, step: _Step) -> None:
        layer, second = self.between.pop(), self.second
        edges, is_start = layer.edges, segments.changes(layer.edges.node)
        weight, roundings = segments.sums(edges.weight * second.onward[step.stops], is_start)
        roundings += edges.roundings + second.roundings + 1
        closed = replace(Paths.empty(weight, self.costs.past, roundings), node=edges.node[is_start])
        parts = [edges.joined(own, second.paths, places) for own, places in step.batches()]
        self.second, self.room = Laws([*parts, closed, layer.closed]), layer.room

    def _meet(self, batches: Iterable[Paths], beyond: Total, most: int) -> Tail | None:
        """Finish each path in every way. What its cost leaves in doubt is compared exactly."""
        costs, second = self.costs, self.second
        doubtful = []
        for paths in batches:
            starts = second.reaching(paths.node, costs.least - paths.cost)
            past = keys_of(paths.node, costs.past - paths.cost)
            near, stops = np.flatnonzero(second.keys[starts] < past), starts.copy()
            stops[near] = second.keys.searchsorted(past[near])
            beyond.add(paths.weight * second.onward[stops], paths.roundings + second.roundings + 1)
            sizes = stops[near] - starts[near]
            most -= int(sizes.sum())
            if most < 0:
                return None
            owners, places = segments.ranges(starts[near], sizes)
            doubtful.append(paths.joined(near[owners], second.paths, places))
        tables, tied = Paths.together(doubtful), Total(self._dtype)
        sides = costs.witnesses.sides(tables.word, tables.codes)
        beyond.add(tables.weight[sides > 0], tables.roundings)
        tied.add(tables.weight[sides == 0], tables.roundings)
        early, late = self.closed.bounds, beyond.bounds
        return Tail(Enclosure(early.lower + late.lower, early.upper + late.upper), tied.bounds)
