"""The monotone region with the most power: a knapsack, whose capacity is the level at every p.

Floats and the solver propose regions. One is kept only when its size is proved. A proposal that
exceeds the level gives its peak as a new null point (Baas, Racah, Berkman and Villar, 2025).
"""

import time
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.designs.independent import Independent
from exactverify.designs.null import Null
from exactverify.designs.tables import Listed
from exactverify.errors import UndecidedError
from exactverify.planning import solver
from exactverify.planning.ceiling import Ceiling, Goal
from exactverify.polynomials import peaks
from exactverify.progress import report
from exactverify.significance.probabilities import Extreme

#: The solver first gets only the tables nearest to the edge, since it finds gains there soonest.
_WIDTHS = (0.01, 0.03, 0.1, 1.0)
#: The solver stops when it sees no more power to gain than this.
TOLERANCE = 1e-6
#: Floats let a size pass that is this little above the level, so that a tie gets to its proof.
_SLACK = 1 + 1e-12


def _over_stronger(values: Floats) -> Floats:
    """Sum for each table over those with no fewer x1 and no more x2."""
    return values[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)


def _over_weaker(values: Floats) -> Floats:
    return _over_stronger(values[::-1, ::-1])[::-1, ::-1]


def _inner(mask: Bools) -> Bools:
    """Return the greatest monotone set within a set."""
    return np.asarray(_over_stronger((~mask).astype(np.float64)) == 0)


def _weakest(side: Bools) -> Bools:
    """Return the tables of a monotone set that it can lose and stay monotone."""
    around = np.pad(side, 1)
    return np.asarray(side & ~around[:-2, 1:-1] & ~around[1:-1, 2:])


def _next_in(side: Bools) -> Bools:
    """Return the tables that a monotone set can gain and stay monotone."""
    return _weakest(~side[::-1, ::-1])[::-1, ::-1]


class Search:
    """Works on the side where p1 > p2. A two-sided region is that side and its mirror image."""

    def __init__(self, goal: Goal, ceiling: Ceiling, seconds: float) -> None:
        self._goal, self._ceiling = goal, float(ceiling.bound)
        self._deadline = time.monotonic() + seconds
        self._design = Independent(*goal.trials)
        self._gains, self._costs = self._folded(goal.gains), self._folded(ceiling.costs)
        lead = self._design.contrast(*np.indices(goal.shape))[0]
        self._allowed = lead > 0 if goal.is_two_sided else np.ones(goal.shape, dtype=bool)
        self._points = np.zeros(0)
        self._add_points(goal.grid)
        #: The best side so far, whose size is proved.
        self._best = np.zeros(goal.shape, dtype=bool)
        #: Sides that exceed the level by too little for the solver to see.
        self._barred: list[Bools] = []
        #: Whether the solver holds that no monotone region is better.
        self.is_finished = False

    def _folded(self, values: Floats) -> Floats:
        return values + values[::-1, ::-1] if self._goal.is_two_sided else values

    def _whole(self, side: Bools) -> Bools:
        return side | side[::-1, ::-1] if self._goal.is_two_sided else side

    def _power(self, side: Bools) -> float:
        return float(self._gains.sum(where=side))

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _add_points(self, points: Floats) -> None:
        if self._goal.is_two_sided:  # The null power function is symmetric.
            points = np.minimum(points, 1 - points).round(14)
        self._points = np.union1d(self._points, points)
        self._first, self._second = self._goal.null_laws(self._points)

    def _loads(self, x1: Ints, x2: Ints) -> Floats:
        """Return the share of the level that some tables use, a row for each null point."""
        loads = self._first[:, x1] * self._second[:, x2]
        if self._goal.is_two_sided:
            loads += self._first[:, -1 - x1] * self._second[:, -1 - x2]
        return np.asarray(loads / float(self._goal.alpha))

    def _used(self, side: Bools) -> Floats:
        chances = ((self._first @ self._whole(side)) * self._second).sum(axis=1)
        return np.asarray(chances / float(self._goal.alpha))

    def _fitted(self, side: Bools) -> Bools:
        """Drop tables until the level holds at the null points, and then add all that fit."""
        side, used = side.copy(), self._used(side)
        while used.max() > _SLACK and side.any():
            x1, x2 = np.nonzero(_weakest(side))
            loads = self._loads(x1, x2)
            pick = np.argmax(loads[used.argmax()] / (self._gains[x1, x2] + 1e-300))
            side[x1[pick], x2[pick]], used = False, used - loads[:, pick]
        while True:
            x1, x2 = np.nonzero(_next_in(side) & self._allowed)
            loads, before = self._loads(x1, x2), used
            for pick in np.argsort(self._costs[x1, x2] / (self._gains[x1, x2] + 1e-290)):
                if (used + loads[:, pick]).max() <= _SLACK:
                    side[x1[pick], x2[pick]], used = True, used + loads[:, pick]
            if used is before:
                return side

    def _keeps_level(self, side: Bools) -> bool:
        """Say whether a side is proved to keep the level. If not, note where it fails."""
        size = Extreme(Listed(self._design, self._whole(side)), Null(self._design))
        bar = float(self._goal.alpha) * _SLACK
        above = [place for value, place in peaks.local_maxima(size.curve) if value > bar]
        if above:
            self._add_points(np.array(above))
            return False
        with suppress(UndecidedError):
            return size.compare(self._goal.alpha) <= 0
        return False

    def _offer(self, proposal: Bools) -> None:
        """Keep a proposal if it is the best so far: as it is, and then fitted to the level."""
        side = _inner(proposal & self._allowed)
        if self._power(side) > self._power(self._best) and self._keeps_level(side):
            self._best = side
        while True:
            side = self._fitted(side)
            if self._power(side) <= self._power(self._best):
                return
            if self._keeps_level(side):
                self._best = side
            elif self._used(side).max() <= _SLACK:
                return

    def _program(self, inside: Bools, free: Bools) -> solver.Program:
        x1, x2 = np.nonzero(free)
        items = np.full(free.shape, -1)
        items[x1, x2] = np.arange(len(x1))
        neighbours = (items[:-1], items[1:]), (items[:, 1:], items[:, :-1])
        needs = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in neighbours])
        barred = [items[side & free] for side in self._barred if not (side & ~inside & ~free).any()]
        return solver.Program(
            self._gains[x1, x2] / TOLERANCE,
            self._loads(x1, x2),
            _SLACK - self._used(inside),
            needs[(needs >= 0).all(axis=1)],
            barred,
        )

    def _solve(self, width: float) -> bool:
        """Let the solver choose among the tables near the edge. Return True if that settles them.

        By the ceiling lemma a region falls short of the ceiling by what it forgoes, and by what it
        overpays. So with a `width` of 1, no better region differs in any other table.
        """
        surplus = self._gains - self._costs
        room = width * (self._ceiling - self._power(self._best))
        inside = (_over_weaker(np.maximum(surplus, 0) * self._allowed) > room) & self._best
        outside = (_over_stronger(np.maximum(-surplus, 0)) > room) & ~self._best
        free = self._allowed & ~inside & ~outside
        if not free.any():
            return True
        program = self._program(inside, free)
        proposals = solver.solve(program, self._best[free], gap=1, seconds=self._seconds_left)
        sides = []
        for choice in proposals.choices:
            sides.append(inside.copy())
            sides[-1][free] = choice
        for side in reversed(sides):
            self._offer(side)
        if not sides or not proposals.is_finished:
            self._deadline = -np.inf
            return False
        if self._power(sides[-1]) <= self._power(self._best) + TOLERANCE / 100:
            return True
        self._barred.append(sides[-1])
        return False

    def run(self, starts: Iterable[Bools]) -> Bools:
        """Return the best region found. It is no worse than any monotone one of `starts`."""
        for mask in starts:
            self._offer(mask)
        self._offer(self._gains > self._costs)
        for width in _WIDTHS:
            self.is_finished = False
            while not self.is_finished and self._seconds_left > 0:
                report(f"power {self._power(self._best):.5f}, of at most {self._ceiling:.5f}")
                self.is_finished = self._solve(width)
        return self._whole(self._best)
