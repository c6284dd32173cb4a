"""The quantities that are probabilities of a set of tables."""

from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactverify import limits
from exactverify.arithmetic import reals
from exactverify.arithmetic.enclosure import Enclosure, is_tight
from exactverify.arithmetic.reals import Real
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tables import TableSet
from exactverify.errors import UndecidedError
from exactverify.nuisance import restricted_estimate
from exactverify.nuisance.berger_boos import confidence_set
from exactverify.polynomials import peaks
from exactverify.polynomials.curve import WHOLE, Curve, Span
from exactverify.polynomials.exact_extremes import ExactExtremum, exact_extremum, value_at
from exactverify.polynomials.supremum import Extremum, extremum
from exactverify.power_functions import curves
from exactverify.significance.quantities import ONE, ZERO, Known, Quantity, side_of

_DECIDING_DIGITS = (10, 40)
_SMALL_DEGREE = 40
_SQUEEZE = 1000
_FLOATS_DEGREE = 2000
_NOTHING = Enclosure(ZERO, ZERO)


class SetProbability(Known):
    """The probability of a set of tables, given that of every cell."""

    def __init__(self, tables: TableSet, cells: list[list[Fraction]]) -> None:
        self.tables, self.cells = tables, cells

    @cached_property
    def value(self) -> Fraction | Real:
        if self.tables.is_empty:
            return ZERO
        if self.tables.design.degree <= _SMALL_DEGREE or any(0 in group for group in self.cells):
            return curves.exact_probability(self.tables, self.cells)
        return Real(
            curves.ball_probability(self.tables, self.cells),
            lambda: reals.vanishing_at(curves.exact_probability(self.tables, self.cells)),
            quick=lambda: curves.probability_bounds(self.tables, self.cells),
        )

    def approximate(self) -> float:
        return curves.float_probability(self.tables, self.cells)


class OnCurve(Quantity):
    """A number read off the null power function of a set of tables."""

    def __init__(self, tables: TableSet, null: Null) -> None:
        self.tables, self.null = tables, null

    @cached_property
    def curve(self) -> Curve:
        return curves.null_power(self.tables, self.null)

    @abstractmethod
    def position(self, digits: int) -> Fraction | None:
        """Return a position on the null line that gives the value, to `digits` digits."""


class AtEstimate(Known, OnCurve):
    """The curve's value at the restricted estimate from a table."""

    def __init__(self, tables: TableSet, null: Null, table: Table) -> None:
        OnCurve.__init__(self, tables, null)
        self.point = restricted_estimate.estimate(null, table)
        self.ceiling = ONE if tables.is_probability else None

    @cached_property
    def value(self) -> Fraction | Real:
        point = self.point
        if not isinstance(point, Fraction) or point in (0, 1):
            return value_at(self.curve, point)
        if self.null.is_equality and (shortcut := self.tables.shortcut_at(point)):
            return shortcut
        if self.curve.degree <= _SMALL_DEGREE:
            return self.curve.value(point)
        return Real(
            lambda: self.curve.at(reals.ball_of(point / (1 - point))),
            lambda: reals.vanishing_at(self.curve.value(point)),
        )

    def position(self, digits: int) -> Fraction:
        return reals.enclose(self.point, digits).lower

    def approximate(self) -> float:
        if len(self.null.design.trials) > 2:
            return float(self.value)
        return float(self.curve.floats(np.array([float(self.point)]))[0])


class Extreme(OnCurve):
    """The curve's supremum (`sign` 1) or infimum (`sign` −1) over a span.

    Bounds decide a comparison where they can, and exact algebra decides a tie.

    >>> from exactverify import Independent
    >>> from exactverify.designs.tables import Listed
    >>> design = Independent(1, 1)
    >>> unequal = Listed(design, ~np.eye(2, dtype=bool))
    >>> Extreme(unequal, Null(design)).compare(Fraction(1, 2))
    0
    """

    def __init__(self, tables: TableSet, null: Null, span: Span = WHOLE, sign: int = 1) -> None:
        super().__init__(tables, null)
        self.span, self.sign = span, sign
        self._found: dict[int, Extremum] = {}

    def _extremum(self, digits: int) -> Extremum:
        if digits not in self._found:
            if self.tables.is_empty:
                self._found[digits] = Extremum(_NOTHING, self.span[0])
            else:
                self._found[digits] = extremum(self.curve, self.span, digits, sign=self.sign)
        return self._found[digits]

    def enclose(self, digits: int) -> Enclosure:
        return self._extremum(digits).bounds

    def position(self, digits: int) -> Fraction:
        return self._extremum(digits).position

    @cached_property
    def exact(self) -> ExactExtremum:
        return exact_extremum(self.curve, self.span, self.sign)

    @property
    def _is_one_at_an_end(self) -> bool:
        """Floats cannot tell 1 from a level just below it, but at p = 0 or 1 one table is sure."""
        curve = self.curve
        if self.sign < 0 or not isinstance(curve, curves.LargeEqualityCurve):
            return False
        return any(curve.value(end) == 1 for end in self.span if end in (0, 1))

    def compare(self, threshold: Fraction) -> int:
        if self.tables.is_empty:
            return reals.compare(ZERO, threshold)
        if self._is_one_at_an_end:
            return reals.compare(ONE, threshold)
        for found in list(self._found.values()):
            if (side := side_of(found.bounds, threshold)) is not None:
                return side
        for digits in _DECIDING_DIGITS:
            found = extremum(self.curve, self.span, digits, sign=self.sign, target=threshold)
            if (side := side_of(found.bounds, threshold)) is not None:
                return side
        if self.curve.is_expandable and limits.EXACT.allows(self.curve.degree):
            return reals.compare(self.exact.value, threshold)
        raise UndecidedError("a maximum agrees with its threshold as far as it can be computed")

    def approximate(self) -> float:
        # Floats cannot tell apart the positions among which a far pole has its peaks.
        is_squeezed = any(not 1 / _SQUEEZE < ratio < _SQUEEZE for _, ratio in self.curve.poles)
        has_margin = not self.null.is_equality or len(self.null.design.trials) == 1
        if self.sign < 0 or is_squeezed or (has_margin and self.curve.degree > _FLOATS_DEGREE):
            return float(self.enclose(10))
        return peaks.maximum(self.curve, self.span)[0]


class _Supremum(NamedTuple):
    bounds: Enclosure
    #: None if the inner span is empty.
    position: Fraction | None


def _unless_empty(span: Span) -> Span | None:
    start, end = span
    return span if start <= end else None


class OverConfidenceSet(OnCurve):
    """The curve's supremum over Berger and Boos's set, or 0 if the line misses that set.

    The set's ends are irrational. An inner span bounds the supremum from below, and an outer
    one from above.
    """

    def __init__(
        self, tables: TableSet, null: Null, table: Table, gamma: Fraction, span: Span
    ) -> None:
        super().__init__(tables, null)
        self._table, self._gamma, self._span = table, gamma, span
        self._found: dict[int, _Supremum] = {}

    def spans(self, digits: int) -> tuple[Span | None, Span | None]:
        """Return the inner and the outer span, or None for one that is empty."""
        start, end = confidence_set(self.null, self._table, self._gamma, digits)
        low, high = self._span
        inner = max(start.upper, low), min(end.lower, high)
        outer = max(start.lower, low), min(end.upper, high)
        return _unless_empty(inner), _unless_empty(outer)

    def _bounds(self, digits: int, spare: int, target: Fraction | None = None) -> _Supremum:
        inner, outer = (
            None if span is None else extremum(self.curve, span, digits, target=target)
            for span in self.spans(digits + spare)
        )
        lower = inner.bounds.lower if inner else ZERO
        upper = outer.bounds.upper if outer else ZERO
        return _Supremum(Enclosure(lower, upper), inner.position if inner else None)

    def _extremum(self, digits: int) -> _Supremum:
        if digits not in self._found:
            for spare in (4, 12, 40):
                found = self._bounds(digits + 1, spare)
                if is_tight(found.bounds, digits):
                    break
            self._found[digits] = found
        return self._found[digits]

    def enclose(self, digits: int) -> Enclosure:
        return self._extremum(digits).bounds

    def position(self, digits: int) -> Fraction | None:
        return self._extremum(digits).position

    def compare(self, threshold: Fraction) -> int:
        for digits in (3, *_DECIDING_DIGITS):
            if (side := side_of(self._bounds(digits, 2, threshold).bounds, threshold)) is not None:
                return side
        inner, outer = self.spans(_DECIDING_DIGITS[0])
        if inner is not None and outer is not None:
            sides = {Extreme(self.tables, self.null, s).compare(threshold) for s in (inner, outer)}
            if len(sides) == 1:
                return sides.pop()
        raise UndecidedError(
            "a Berger–Boos p-value agrees with its threshold as far as it can be computed"
        )

    def approximate(self) -> float:
        outer = self.spans(14)[1]
        return 0.0 if outer is None else Extreme(self.tables, self.null, outer).approximate()
