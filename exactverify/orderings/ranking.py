"""An ordering with every table listed and ranked: general, but one entry a table."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import pairwise

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Value, ball_of, compare
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.tables import Listed, TableSet

Extremeness = Callable[[Table], Value]
Rejects = Callable[[Table], bool]


@dataclass(frozen=True)
class Bracket:
    """The least extreme table known to be rejected, and the most extreme known not to be."""

    rejected: Table | None = None
    kept: Table | None = None


class Ranking:
    """`ranks` is 0 for the most extreme tables, equal for ties, and past them all for no table."""

    def __init__(self, design: CurveDesign, extremeness: Extremeness, ranks: Ints) -> None:
        self.design, self._extremeness, self.ranks = design, extremeness, ranks
        self.levels = int(ranks[self.design.possible].max()) + 1

    def tail(self, table: Table, strict: bool = False) -> TableSet:
        own = int(self.ranks[table])
        return _Top(self, own if strict else own + 1)

    def beyond(self, extremeness: Value) -> TableSet:
        """Return the tables that are strictly more extreme than a value."""

        def is_out(table: Table) -> bool:
            return compare(self._extremeness(table), extremeness) <= 0

        return _Top(self, bisect_left(self._examples, True, key=is_out))

    def _at(self, places: Ints) -> list[Table]:
        counts = np.unravel_index(places, self.ranks.shape)
        return list(zip(*(count.tolist() for count in counts), strict=True))

    @cached_property
    def _examples(self) -> list[Table]:
        """One table of each rank."""
        return self._at(np.unique(self.ranks, return_index=True)[1][: self.levels])

    def brackets(self, rejects: Rejects) -> Iterator[Bracket]:
        low, high, bracket = 0, self.levels, Bracket()
        while low < high:
            middle = (low + high) // 2
            table = self._examples[middle]
            if rejects(table):
                low, bracket = middle + 1, Bracket(table, bracket.kept)
            else:
                high, bracket = middle, Bracket(bracket.rejected, table)
            yield bracket

    @cached_property
    def _classes(self) -> tuple[Ints, Ints, Ints]:
        """The tables sorted by total and rank, and the key and the start of each such class."""
        places = np.flatnonzero(self.design.possible)
        keys = self.design.totals.ravel()[places] * self.levels + self.ranks.ravel()[places]
        order = np.argsort(keys, kind="stable")
        distinct, starts = np.unique(keys[order], return_index=True)
        return places[order], distinct, starts

    def by_total(self, rejects: Rejects) -> TableSet:
        places, _, starts = self._classes
        cuts = []
        for start, stop in zip(*self._range(self.levels), strict=True):
            examples = self._at(places[starts[start:stop]])
            count = bisect_left(examples, True, key=lambda table: not rejects(table))
            cuts.append(self.ranks[examples[count - 1]] if count else -1)
        totals = np.where(self.design.possible, self.design.totals, 0)
        return Listed(self.design, self.ranks <= np.array(cuts)[totals])

    def _range(self, levels: int) -> tuple[Ints, Ints]:
        """Return, for each total, the classes of the first `levels` ranks."""
        bases = np.arange(self.design.degree + 1) * self.levels
        keys = self._classes[1]
        return keys.searchsorted(bases), keys.searchsorted(bases + levels)

    @cached_property
    def _running_weights(self) -> NDArray[np.object_]:
        places, _, starts = self._classes
        weights = self.design.table_weights(np.unravel_index(places, self.ranks.shape))
        running = np.add.reduceat(weights, starts).cumsum()
        return np.concatenate([np.array([fmpz(0)], dtype=object), running])

    @cached_property
    def _running_rates(self) -> Floats:
        """For each class, the chance of it or a more extreme one, given its total."""
        places, _, starts = self._classes
        logs = self.design.log_conditional(np.unravel_index(places, self.ranks.shape))
        chances = np.add.reduceat(np.exp(logs), starts)
        totals = np.split(chances, self._range(0)[0][1:])
        return np.concatenate([total.cumsum() for total in totals])

    def weights(self, levels: int) -> list[fmpz]:
        """Return the weights of the tables of the first `levels` ranks."""
        starts, stops = self._range(levels)
        return list(self._running_weights[stops] - self._running_weights[starts])

    def rates(self, levels: Ints) -> Floats:
        """Return the float rates of the first `levels[i]` ranks, a row for each i."""
        bases = np.arange(self.design.degree + 1) * self.levels
        keys = self._classes[1]
        stops = keys.searchsorted(bases[:, np.newaxis] + levels).T
        return np.where(stops > keys.searchsorted(bases), self._running_rates[stops - 1], 0.0)


class _Top(TableSet):
    """The tables of the first few ranks."""

    def __init__(self, ranking: Ranking, levels: int) -> None:
        self.design, self._ranking, self._levels = ranking.design, ranking, levels

    @cached_property
    def mask(self) -> Bools:
        return self._ranking.ranks < self._levels

    def weights(self) -> list[fmpz]:
        return self._ranking.weights(self._levels)

    def rates(self) -> Floats:
        return np.asarray(self._ranking.rates(np.array([self._levels]))[0])


def dense_ranks(values: Sequence[Value]) -> Ints:
    """Rank values from the largest, exactly. Floats only propose an order to start from.

    >>> from fractions import Fraction
    >>> third = Fraction(1, 3)
    >>> dense_ranks([third, third + Fraction(1, 10**40), third]).tolist()
    [1, 0, 1]
    """
    with balls.precision(64):
        rough = [float(ball_of(value)) for value in values]
    order = sorted(range(len(values)), key=rough.__getitem__, reverse=True)
    steps = [compare(values[a], values[b]) for a, b in pairwise(order)]
    if -1 in steps:
        by_value = cmp_to_key(compare)
        order.sort(key=lambda index: by_value(values[index]), reverse=True)
        steps = [compare(values[a], values[b]) for a, b in pairwise(order)]
    ranks = np.empty(len(values), dtype=np.int64)
    ranks[order] = np.cumsum([0, *steps])
    return ranks


def rank(design: CurveDesign, extremeness: Extremeness) -> Ranking:
    """Rank every table of a design."""
    limits.RANKED.check(design.count)
    ranks = np.full(design.shape, design.count, dtype=np.int64)
    ranks[design.possible] = dense_ranks([extremeness(x) for x in design.tables()])
    return Ranking(design, extremeness, ranks)
