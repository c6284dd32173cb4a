"""Monotone sets that hold a score statistic's tail over whole ranges of margins, many at once.

Margins are floats here, and each stands for itself exactly. Floats propose each set, and balls
prove its corners: the corner lemma of docs/guarantee.md.
"""

import math

import numpy as np

from exactverify.arithmetic import segments
from exactverify.arithmetic.float_balls import FloatBalls
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.orderings.edges import first_true
from exactverify.orderings.score_formulas import ScoreFormula, score_formula

#: A bar lies so far under a float's guess at the observed square. The first that is proved serves.
_GAPS = np.array([1e-11, 1e-6, 0.1])
#: Past so many rows, a few are traced to this fraction of a count, and guide the others.
_MANY_ROWS, _FINE = 400, 0.002
#: In a range that moves the statistic by under this, over N^1.5, few tables change sides.
_SHORT = 100
#: Corners that are worked on together. More would leave the processor's cache.
_BLOCK = 4096
#: The most steps in which one corner, and all corners together, are followed through their ranges.
_MOST_STEPS, _MOST_IN_ALL = 3_000, 60_000


class ScoreStaircases:
    """The tail on one side of an observed table whose statistic is positive.

    For `sign` 1 it holds the tables with T >= T(observed). For −1 it holds those with
    −T >= T(observed), and then its rows are those of x2 and its stops those of x1.

    >>> from exactverify import Independent
    >>> tails = ScoreStaircases(Independent(2, 2), "difference", (2, 1), sign=1)
    >>> with np.errstate(all="ignore"):
    ...     stops, is_held = tails.over_ranges(np.array([0.1]), np.array([0.2]))
    >>> stops.tolist(), is_held.tolist()  # The tables (1, 0), (2, 0) and (2, 1).
    ([[0, 1, 2]], [True])
    """

    def __init__(self, design: TwoCountDesign, scale: str, table: Table, sign: int) -> None:
        self._design, self._scale, self._sign = design, scale, sign
        self._observed = float(table[0]), float(table[1])
        rows, columns = design.shape[::sign]
        #: The stop of a row that is all in the set.
        self._full = columns
        is_paired = len(design.trials) == 1
        self._lengths = columns - np.arange(rows) if is_paired else np.full(rows, columns)

    def _formula(self, margin: object, rows: Ints, columns: Array) -> ScoreFormula:
        x1, x2 = (rows.astype(np.float64), columns.astype(np.float64))[:: self._sign]
        return score_formula(self._design.trials, self._scale, margin, x1, x2)

    def _of_observed(self, margin: object) -> ScoreFormula:
        return score_formula(self._design.trials, self._scale, margin, *self._observed)

    def observed(self, margins: Floats) -> Floats:
        """Return about the observed statistic."""
        return np.asarray(self._of_observed(margins).rough())

    def _is_reached(self, margins: Floats, squares: Floats) -> Bools:
        """Mark where the observed T is proved to be above the root of a square."""
        formula = self._of_observed(FloatBalls(margins))
        is_above = formula.distance.is_positive & formula.excess(FloatBalls(squares), 1).is_positive
        return np.asarray(is_above & (squares > 0))

    def _fall_short(self, margins: Floats, rows: Ints, columns: Ints, squares: Floats) -> Bools:
        """Mark the tables that are proved not to reach the root of a square, on this side."""
        formula = self._formula(FloatBalls(margins), rows, columns)
        distance = formula.distance * self._sign
        shortfall = -formula.excess(FloatBalls(squares), self._sign)
        is_within = distance.is_positive & shortfall.is_positive
        is_void = (rows + columns == 0) & (self._scale == "ratio")  # Its statistic is always 0.
        return np.asarray(is_within | (-distance).is_positive | is_void)

    def over_ranges(self, lows: Floats, highs: Floats) -> tuple[Ints, Bools]:
        """Return a set for each range, and mark those that are proved to hold all its tails."""
        if self._sign < 0:  # The lower tail only grows with the margin.
            bars = self.bars(highs)
            stops, is_held = self.propose(highs, bars), np.isfinite(bars)
            doubtful, _ = self.hold(stops, highs, bars)
            is_held[doubtful] = False
            return stops, is_held
        # A long range takes all tables that reach its last bar at its first margin. A short one
        # takes the tails at its two ends, and its other tables are followed through it.
        at_lows, at_highs = self.observed(np.stack([lows, highs]))
        is_short = (at_lows - at_highs) * self._design.degree**1.5 < _SHORT
        first_bars, bars = np.split(self.bars(np.concatenate([lows, highs])), 2)
        wanted = np.append(np.where(is_short, first_bars, bars), bars[is_short])
        found = self.propose(np.append(lows, highs[is_short]), wanted)
        stops, is_held = found[: len(lows)], np.isfinite(bars)
        stops[is_short] = np.maximum(stops[is_short], found[len(lows) :])
        sets, rows = self.hold(stops, lows, bars)
        if len(sets):
            is_outside = self.stay_outside(rows, stops[sets, rows], lows[sets], highs[sets])
            is_held[sets[~is_outside]] = False
        return stops, is_held

    def bars(self, margins: Floats) -> Floats:
        """Return squares whose roots are proved to be below the observed T, or else NaN."""
        squares = self.observed(margins) ** 2 * (1 - _GAPS[:, np.newaxis])
        proved = np.where(self._is_reached(margins, squares), squares, np.nan)
        return np.asarray(np.fmax.reduce(proved))

    def propose(self, margins: Floats, bars: Floats) -> Ints:
        """Return for each margin the stops of about the tables that reach its bar."""
        squares, shape = bars * (1 - _GAPS[0]), (len(margins), len(self._lengths))
        is_traced = shape[1] > _MANY_ROWS
        if is_traced:
            stops, is_unsure = self._traced(margins, squares)
        else:
            stops, is_unsure = np.zeros(shape, np.int64), np.ones(shape, dtype=bool)
        sets, rows = np.nonzero(is_unsure)
        own_margins, own_squares = margins[sets], squares[sets]

        def falls_short(own: Ints, columns: Ints) -> Bools:
            return ~self._seem_to_reach(own_margins[own], rows[own], columns, own_squares[own])

        guess = stops[sets, rows] if is_traced else None
        stops[sets, rows] = first_true(falls_short, np.zeros_like(rows), self._lengths[rows], guess)
        stops = np.maximum.accumulate(stops, axis=1)
        return np.where(stops >= self._lengths, self._full, stops)

    def _seem_to_reach(self, margins: Floats, rows: Ints, columns: Array, squares: Floats) -> Bools:
        formula = self._formula(margins, rows, columns)
        is_on_side = formula.distance * self._sign > 0
        return np.asarray(is_on_side & (formula.excess(squares, self._sign) > 0))

    def _traced(self, margins: Floats, squares: Floats) -> tuple[Ints, Bools]:
        """Guess the stops from where a few rows meet the bar, if counts need not be whole.

        Mark the rows in which the guess is close.
        """
        rows = np.arange(len(self._lengths))
        angles = np.linspace(0, np.pi / 2, 3 * math.isqrt(len(rows)))
        few = np.unique(np.rint(np.sin(angles) ** 2 * rows[-1]).astype(np.int64))
        margins, squares = margins[:, np.newaxis], squares[:, np.newaxis]
        step = (self._lengths[few] - 1) / 2
        met = np.tile(step, (len(margins), 1))
        while step.max() > _FINE:
            step = step / 2
            met += np.where(self._seem_to_reach(margins, few, met, squares), step, -step)
        # A line between two of those rows is off by less than this, even across a kink.
        turns = np.abs(np.diff(np.diff(met) / np.diff(few), prepend=0, append=0))
        errors = (turns[:, 1:] + turns[:, :-1]) * np.diff(few) / 3 + 2 * _FINE
        errors = np.repeat(errors, np.diff(np.append(few[:-1], len(rows))), axis=1)
        line = np.array([np.interp(rows, few, own) for own in met])
        low, high = np.ceil(line - errors), np.ceil(line + errors)
        # A row that the bar does not meet, nor do its neighbours, is all outside or all inside.
        is_empty = line + errors < 4 * _FINE
        is_whole = line - errors > self._lengths - 1 - 4 * _FINE
        stops = np.where(is_whole, self._lengths, np.where(is_empty, 0, np.ceil(line)))
        # A row of one table seems to be both, and must be searched.
        is_unsure = np.where(is_empty | is_whole, is_empty & is_whole, low < high)
        return stops.astype(np.int64), is_unsure

    def hold(self, stops: Ints, margins: Floats, bars: Floats) -> tuple[Ints, Ints]:
        """Try to prove that each set holds all tables that reach its bar at its margin.

        Return the set and the row of each corner that is left in doubt.
        """
        sets, rows = np.nonzero(np.diff(stops, axis=1, append=self._full))
        corners: tuple[Array, ...] = margins[sets], rows, stops[sets, rows], bars[sets]
        is_outside = np.zeros(len(sets), dtype=bool)
        for start in range(0, len(sets), _BLOCK):
            block = slice(start, start + _BLOCK)
            is_outside[block] = self._fall_short(*(part[block] for part in corners))
        return sets[~is_outside], rows[~is_outside]

    def stay_outside(self, rows: Ints, columns: Ints, lows: Floats, highs: Floats) -> Bools:
        """Mark the tables that are proved to stay under the observed T, each all through a range.

        Both statistics fall as the margin rises. So a step is safe if the table at its start is
        under the observed one at its end, and it may be as long as their gap allows.
        """
        assert self._sign > 0
        ends = np.stack([lows, highs])
        observed = self.observed(ends)
        own = self._formula(ends, rows, columns).rough()
        first_gap, last_gap = observed - own
        fall = np.maximum(observed[0] - observed[1], own[0] - own[1])
        shrink = np.log(last_gap / first_gap) + 1e-9
        # Rough floats may make a fall negative, and a table with no steps would pass unproved.
        wanted = 2 * np.maximum(fall, 0) / first_gap * shrink / np.expm1(shrink) + 2
        is_tried = (first_gap > 0) & (last_gap > 0) & (wanted < _MOST_STEPS)
        is_tried &= np.where(is_tried, wanted, 0).cumsum() < _MOST_IN_ALL
        counts = np.where(is_tried, wanted, 0).astype(np.int64)
        tables, steps = segments.ranges(np.zeros_like(counts), counts)
        # Wherever floats put these points, the steps between them cover the range.
        shares = np.expm1(shrink[tables] * steps / counts[tables]) / np.expm1(shrink[tables])
        starts = np.minimum(lows[tables] + (highs - lows)[tables] * shares, highs[tables])
        stops = np.where(steps + 1 < counts[tables], np.roll(starts, -1), highs[tables])
        rows, columns = rows[tables], columns[tables]
        at_starts = np.maximum(self._formula(starts, rows, columns).rough(), 0)
        squares = ((at_starts + self.observed(stops)) / 2) ** 2
        is_safe = self._is_reached(stops, squares)
        is_safe &= self._fall_short(starts, rows, columns, squares)
        is_tried[tables[~is_safe]] = False
        return np.asarray(is_tried)
