"""Lists of partial tables, and those lists sorted by node and cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from exactverify.arithmetic import segments
from exactverify.arithmetic.floats import Bools, Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.significance.networks import witnesses
from exactverify.significance.networks.costs import COST_BITS


@dataclass(frozen=True)
class Paths:
    """Partial tables, a row of each array for each. A node is what is left of the rows' totals."""

    node: Ints
    cost: Ints
    #: Probabilities: rationals, or floats within `roundings` of the truth.
    weight: Array
    word: Ints
    codes: Array
    roundings: int

    def __len__(self) -> int:
        return len(self.cost)

    @staticmethod
    def empty(weight: Array, cost: int = 0, roundings: int = 0) -> "Paths":
        """Return a path with no cells for each node."""
        zeros, codes = np.zeros(len(weight), np.int64), np.empty((len(weight), 0), np.int32)
        return Paths(np.arange(len(weight)), zeros + cost, weight, zeros, codes, roundings)

    @staticmethod
    def together(parts: Sequence["Paths"]) -> "Paths":
        return Paths(
            np.concatenate([part.node for part in parts]),
            np.concatenate([part.cost for part in parts]),
            np.concatenate([part.weight for part in parts]),
            np.concatenate([part.word for part in parts]),
            witnesses.stacked([part.codes for part in parts]),
            max(part.roundings for part in parts),
        )

    def take(self, places: Ints) -> "Paths":
        parts = self.node, self.cost, self.weight, self.word, self.codes
        node, cost, weight, word, codes = (part.take(places, axis=0) for part in parts)
        return Paths(node, cost, weight, word, codes, self.roundings)

    def joined(self, own: Ints, other: "Paths", others: Ints) -> "Paths":
        """Return some of these paths, each with one of the others. They keep their own nodes."""
        return Paths(
            self.node[own],
            self.cost[own] + other.cost[others],
            self.weight[own] * other.weight[others],
            self.word[own] + other.word[others],
            witnesses.joined(self.codes.take(own, axis=0), other.codes.take(others, axis=0)),
            self.roundings + other.roundings + 1,
        )

    def merged(self, *keys: Array) -> tuple["Paths", Bools]:
        """Merge the neighbours that agree in everything, and in some keys. Mark each first one."""
        is_start = segments.changes(self.node, self.cost, self.word, self.codes, *keys)
        weight, roundings = segments.sums(self.weight, is_start)
        firsts = self if len(weight) == len(self) else self.take(np.flatnonzero(is_start))
        return replace(firsts, weight=weight, roundings=self.roundings + roundings), is_start


def bulk(entries: int) -> int:
    """Return how many paths one counts as, against a limit, if it holds so many counts or codes."""
    return 1 + entries // 12


def keys_of(node: Ints, cost: Ints) -> Ints:
    return (node.astype(np.int64, copy=False) << COST_BITS) + cost


class Laws:
    """The law of the cost at each node. Its last path stands for all that cost too much.

    >>> closed = Paths.empty(np.array([0.25]), cost=9)
    >>> laws = Laws([Paths.empty(np.array([0.5]), 3), Paths.empty(np.array([0.25]), 3), closed])
    >>> laws.paths.cost.tolist(), laws.onward.tolist()
    ([3, 9], [1.0, 0.25])
    """

    def __init__(self, parts: Sequence[Paths]) -> None:
        paths = Paths.together(parts)
        paths = paths.take(keys_of(paths.node, paths.cost).argsort())
        self.paths = paths.merged()[0]
        self.keys = keys_of(self.paths.node, self.paths.cost)
        sizes = np.bincount(self.paths.node)
        #: The place of each node's cheapest path.
        self.firsts = sizes.cumsum() - sizes
        #: The weight of each path, and of the dearer ones at its node.
        self.onward, roundings = segments.sums_to_end(self.paths.weight, sizes)
        self.roundings = self.paths.roundings + roundings

    def reaching(self, node: Ints, cost: Ints) -> Ints:
        """Return the place of each node's first path that costs at least so much."""
        return self.keys.searchsorted(keys_of(node, np.maximum(cost, 0)))
