"""An r×c table's p-value, to all the digits that a limit on the work allows."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exactverify import limits
from exactverify.arithmetic import proved_floats, reals
from exactverify.arithmetic.enclosure import Enclosure, is_tight, shortened
from exactverify.errors import LimitError, UndecidedError
from exactverify.limits import Limit
from exactverify.orderings.cell_sums import CellSum, Counts, Probability, occupied
from exactverify.significance.networks.bins import Bins
from exactverify.significance.networks.cells import Cells
from exactverify.significance.networks.costs import Costs
from exactverify.significance.networks.meeting import Network
from exactverify.significance.quantities import ONE, ZERO, Quantity, side_of

_DOUBLE_DIGITS = 10
#: The digits that a plain float must have.
_FLOAT_DIGITS = 8
#: Up to so many digits, bins may be quicker than listing every path.
_BIN_DIGITS = 3
_SMALL_TOTAL = 40
#: The shares of a limit's paths that one step may store: before bins are tried, and at most.
_QUICK_SHARE, _STEP_SHARE = 12, 3
#: A trial with bins so many times too wide shows how narrow they must be.
_TRIAL_WIDTH = 40
#: Bounds that hold all the usual levels say nothing, and are no answer.
_USUAL_LEVELS = Enclosure(Fraction(1, 1000), Fraction(1, 10))
#: Cells give a tail as one less the rest, so they cannot improve on a bound this small.
_TOO_SMALL_FOR_CELLS = Fraction(1, 10**11)
_NO_FLOAT = "the table's p-value cannot be had as a float; exactverify.pvalue gives bounds on it"


class NetworkTail(Quantity):
    """The probability of the more extreme tables, and of a share of the tied ones.

    Where the work would pass `limit`, the bounds share fewer digits than were asked, or none.
    Of the 70 ways to choose four cups, two are as extreme as naming all four rightly:

    >>> Fraction(2, 70) in NetworkTail([[4, 0], [0, 4]], Probability()).enclose(12)
    True
    """

    def __init__(
        self, counts: Counts, statistic: CellSum, share: Fraction = ONE, limit: Limit = limits.PATHS
    ) -> None:
        self._counts, self._statistic = occupied(counts), statistic
        self._share, self._limit = share, limit
        self._best = Enclosure(ZERO, ONE)
        #: The formats in which every path has been listed, or cannot be.
        self._tried: set[Any] = set()
        #: Whether the limit was reached, so that no more work can help.
        self._is_spent = False
        limits.NETWORK.check(sum(map(sum, counts)))
        if len(self._counts) < 2 or len(self._counts[0]) < 2:  # No other table has these margins.
            self._best = Enclosure(share, share)

    @cached_property
    def _costs(self) -> Costs:
        return Costs(self._counts, self._statistic)

    def _ever_tighter(self, digits: int) -> Iterator[Enclosure]:
        """Yield bounds from doubles, from longer floats, and from rationals if they can be had."""
        yield self._best
        widest = proved_floats.widest_format()
        formats = [np.float64, widest, object] if digits <= _DOUBLE_DIGITS else [widest, object]
        if sum(map(sum, self._counts)) <= _SMALL_TOTAL:
            formats = [object, *formats]
        for dtype in formats:
            if dtype in self._tried or self._is_spent:
                continue
            found = self._in_rationals() if dtype is object else self._in(dtype, digits)
            for bounds in found:
                self._best = _common(bounds, self._best)
                yield self._best

    def _in_rationals(self) -> Iterator[Enclosure]:
        self._tried.add(object)
        with suppress(LimitError):
            limit = limits.EXACT_PATHS
            if found := Network(self._costs, object, limit).tail(limit.most):
                yield self._with_ties(*found)

    def _in(self, dtype: Any, digits: int) -> Iterator[Enclosure]:
        most = self._limit.most
        try:
            network = Network(self._costs, dtype, self._limit)
        except LimitError as refusal:
            # The traceback holds the unfinished layers, whose memory is needed now.
            bounds = self._without_layers(refusal.with_traceback(None))
            self._is_spent = True
            yield bounds
            return
        found = None
        if digits <= _BIN_DIGITS:
            found = network.tail(most // _QUICK_SHARE)
            if found is None:
                yield from _in_bins(Bins(network), digits, most)
        if found is None:
            found = network.tail(most // _STEP_SHARE)
        if found is not None:
            self._tried.add(dtype)
            yield self._with_ties(*found)
            return
        bins = Bins(network)
        yield from _in_bins(bins, digits, most)
        bounds = bins.tail(bins.finest_unit(most))
        self._is_spent = True
        yield bounds

    def _with_ties(self, beyond: Enclosure, tied: Enclosure) -> Enclosure:
        share = self._share
        return Enclosure(beyond.lower + share * tied.lower, beyond.upper + share * tied.upper)

    def _without_layers(self, refusal: LimitError) -> Enclosure:
        """Return bounds that need no list of the columns, or refuse if they say nothing."""
        bounds = self._from_own_probability()
        if bounds.upper > _TOO_SMALL_FOR_CELLS:
            with suppress(LimitError):
                cells = Cells(self._costs, self._limit)
                bounds = _common(bounds, cells.tail(cells.finest_unit()))
        if _says_nothing(bounds):
            raise refusal
        return bounds

    def _from_own_probability(self) -> Enclosure:
        """The tail holds the observed table, and in Fisher's test none that is likelier."""
        own = reals.enclose(Probability().statistic(self._counts), 3)
        if not isinstance(self._statistic, Probability):
            return Enclosure(self._share * own.lower, ONE)
        rows = [sum(row) for row in self._counts]
        columns = [sum(column) for column in zip(*self._counts, strict=True)]
        tables = min(_most_tables(rows, len(columns)), _most_tables(columns, len(rows)))
        return Enclosure(self._share * own.lower, tables * own.upper)

    def enclose(self, digits: int) -> Enclosure:
        for bounds in self._ever_tighter(digits):
            if is_tight(bounds, digits):
                break
        return shortened(bounds, digits)

    def compare(self, threshold: Fraction) -> int:
        for bounds in self._ever_tighter(1):
            if (side := side_of(bounds, threshold)) is not None:
                return side
        if self._is_spent:
            raise UndecidedError(f"the table is too large to tell; its p-value is {self._best}")
        raise UndecidedError("a p-value agrees with its threshold as far as it can be computed")

    def approximate(self) -> float:
        """A plain float cannot say that it has few digits, so bins do not serve here."""
        if is_tight(self._best, _DOUBLE_DIGITS):
            return float(self._best)
        for dtype in dict.fromkeys([np.float64, proved_floats.widest_format()]):
            bounds = self._by_listing(dtype)
            # Doubles underflow below about 1e-280, and their bounds then start at 0.
            if is_tight(bounds, _FLOAT_DIGITS) or float(bounds.upper) == 0:
                return min(float(bounds), 1.0)
        raise LimitError(_NO_FLOAT)

    def _by_listing(self, dtype: Any) -> Enclosure:
        """Return bounds from every path, or refuse, unless the value is below every float."""
        try:
            found = Network(self._costs, dtype, self._limit).tail(self._limit.most // _STEP_SHARE)
        except LimitError:
            bounds = self._from_own_probability()
            if float(bounds.upper) == 0:
                return bounds
            if _says_nothing(bounds):
                raise
            found = None
        if found is None:
            raise LimitError(_NO_FLOAT)
        return self._with_ties(*found)


def _common(first: Enclosure, second: Enclosure) -> Enclosure:
    return Enclosure(max(first.lower, second.lower), min(first.upper, second.upper))


def _says_nothing(bounds: Enclosure) -> bool:
    return bounds.lower < _USUAL_LEVELS.lower and bounds.upper > _USUAL_LEVELS.upper


def _in_bins(bins: Bins, digits: int, most: int) -> Iterator[Enclosure]:
    """Yield bounds from wide bins, and then from those that give the digits, if any do."""
    finest = bins.finest_unit(most)
    trial = bins.tail(finest * _TRIAL_WIDTH)
    yield trial
    if trial.lower < trial.upper:
        # The bounds' distance is about in proportion to the bins' width.
        wanted = trial.lower / (22 * 10**digits) / (trial.upper - trial.lower)
        if (unit := int(finest * _TRIAL_WIDTH * wanted)) > finest:
            yield bins.tail(unit)


def _most_tables(totals: list[int], cells: int) -> int:
    """Bound the number of tables: each line but the largest is a choice of so many cells."""
    return math.prod(math.comb(total + cells - 1, cells - 1) for total in sorted(totals)[:-1])
