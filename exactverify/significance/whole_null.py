"""The greatest probability of a set on one side of a null's boundary."""

from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactverify.arithmetic import reals
from exactverify.arithmetic.bisection import Margin
from exactverify.arithmetic.enclosure import Enclosure, shortened
from exactverify.designs.design import TwoCountDesign
from exactverify.designs.null import PROBABILITY, Null
from exactverify.designs.tables import Listed, TableSet
from exactverify.errors import UndecidedError
from exactverify.polynomials.plane_supremum import PlaneSearch
from exactverify.power_functions import plane
from exactverify.significance.probabilities import Extreme
from exactverify.significance.quantities import ONE, ZERO, Quantity, side_of

_MOST_DIGITS = 12


def _hull(tables: TableSet, alternative: str) -> TableSet:
    """Return the least monotone set around a set."""
    mask = tables.mask if alternative == "greater" else tables.mask.T
    with_fewer_x2 = np.maximum.accumulate(mask[:, ::-1], axis=1)[:, ::-1]
    mask = np.maximum.accumulate(with_fewer_x2, axis=0)
    return Listed(tables.design, mask if alternative == "greater" else mask.T)


class OverHalfPlane(Quantity):
    """The supremum over all that a one-sided alternative leaves to the null."""

    def __init__(self, tables: TableSet, null: Null, alternative: str) -> None:
        self._tables, self._null, self._alternative = tables, null, alternative
        self._boundary = Extreme(tables, null)
        self._found: dict[int, PlaneSearch] = {}

    @property
    def _margins(self) -> tuple[Fraction, Margin]:
        scale, margin = self._null.scale, self._null.margin
        return (scale.least, margin) if self._alternative == "greater" else (margin, scale.greatest)

    @cached_property
    def _certain(self) -> tuple[float, ...] | None:
        """Probabilities in the null at which the set is certain, if there are any."""
        design, (low, high) = self._null.design, self._margins
        assert isinstance(design, TwoCountDesign)
        for table, margin in plane.corners(design, self._null.scale):
            if table in self._tables and (margin is None or low <= margin <= high):
                return tuple(float(bool(count)) for count in table)
        return None

    def _search(self, digits: int, target: Fraction | None = None) -> PlaneSearch:
        design, search = self._null.design, PlaneSearch(min(digits, _MOST_DIGITS), target)
        assert isinstance(design, TwoCountDesign)
        plane.check_size(design)
        mask, scale = self._tables.mask, self._null.scale
        for surface, _ in plane.surfaces(design, mask, scale, self._margins):
            search.add(surface)
        return search

    def enclose(self, digits: int) -> Enclosure:
        if self._certain:
            return Enclosure(ONE, ONE)
        if digits not in self._found:
            self._found[digits] = self._search(digits)
        search, edge = self._found[digits], self._boundary.enclose(digits)
        bounds = Enclosure(max(search.lower, edge.lower), max(search.upper, edge.lower))
        return shortened(bounds, digits)

    def at(self, digits: int) -> tuple[float, ...]:
        """Return roughly the probabilities at which the supremum is reached."""
        self.enclose(digits)
        return self._certain or self._found[digits].at

    def compare(self, threshold: Fraction) -> int:
        if self._certain:
            return reals.compare(ONE, threshold)
        on_boundary = self._boundary.compare(threshold)
        if on_boundary > 0:
            return 1
        with suppress(UndecidedError):
            around = Extreme(_hull(self._tables, self._alternative), self._null).compare(threshold)
            if around == on_boundary:
                return around
        search = self._search(_MOST_DIGITS, threshold)
        if (side := side_of(Enclosure(search.lower, search.upper), threshold)) is None:
            raise UndecidedError(
                "a maximum over the whole null agrees with its threshold to 12 digits"
            )
        return side

    def approximate(self) -> float:
        return float(self.enclose(10))

    def leading(self, digits: int) -> Quantity:
        is_inside = self.enclose(digits).lower > self._boundary.enclose(digits).upper
        return self if is_inside else self._boundary


def over_whole_null(tables: TableSet, null: Null, alternative: str) -> Quantity:
    """Return a set's supremum over the null of an alternative. On two sides that is its line.

    A table on the wrong side is unlikely on the boundary, but certain inside the null:

    >>> from exactverify import Independent
    >>> design = Independent(1, 1)
    >>> wrong_way = Listed(design, np.array([[False, True], [False, False]]))
    >>> over_whole_null(wrong_way, Null(design), "greater").compare(ONE)
    0
    """
    if null.scale is PROBABILITY:
        spans = {"greater": (ZERO, null.margin), "less": (null.margin, ONE)}
        return Extreme(tables, null, spans.get(alternative, (null.margin, null.margin)))
    is_line = alternative == "two-sided" or len(tables.design.shape) > 2
    if is_line or tables.is_monotone(alternative):
        return Extreme(tables, null)
    return OverHalfPlane(tables, null, alternative)
