"""The least coverage over all true probabilities. On each piece the covering tables are fixed."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactverify.arithmetic import reals
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.coverages.limits_table import LimitsTable, Piece
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import PROBABILITY, Null
from exactverify.designs.tables import Listed
from exactverify.laws.conditional_law import binomial
from exactverify.polynomials.plane_supremum import PlaneSearch
from exactverify.power_functions import curves, plane
from exactverify.progress import report
from exactverify.significance.probabilities import Extreme

_ZERO, _ONE = Fraction(0), Fraction(1)
_MOST_DOUBTFUL = 6


class Least(NamedTuple):
    bounds: Enclosure
    at: tuple[float, ...]


def _certain_miss(table: LimitsTable) -> tuple[float, ...] | None:
    """Return a corner at which a table is certain, if values beside it miss its interval."""
    design, scale = table.design, table.scale
    ends = [((0,), scale.least), ((design.degree,), scale.greatest)]
    corners = plane.corners(design, scale) if isinstance(design, TwoCountDesign) else ends
    for certain, margin in corners:
        low, high = table.by_table[certain]
        start, end = (scale.least, scale.greatest) if margin is None else (margin, margin)
        is_below = low.lower > start or low.lower == start > scale.least
        is_above = high.upper < end or high.upper == end < scale.greatest
        if is_below or is_above or high.upper == scale.least or low.lower == scale.greatest:
            return tuple(float(bool(count)) for count in certain)
    return None


def _possible_pieces(table: LimitsTable, level: Fraction | None) -> Iterator[Piece]:
    """Yield the pieces. Where two limits may be equal, a valid test rules out a false dip.

    Such a test cannot reject all of a set whose chance is above its level. So in a sliver whose
    sure tables cover too little, one of the doubtful ones covers too.
    """
    for piece in table.pieces():
        waiting = [piece.covering]
        while waiting:
            mask = waiting.pop()
            is_sliver = piece.core[0] >= piece.core[1]
            if level is None or not is_sliver or not _falls_short(table, piece, mask, level):
                yield piece._replace(covering=mask)
                continue
            units: dict[Table, list[Table]] = {}
            for other, (low, high) in table.by_table.items():
                if not mask[other] and low.lower <= piece.ends[1] and piece.ends[0] <= high.upper:
                    units.setdefault(table.representatives.get(other, other), []).append(other)
            if not 0 < len(units) <= _MOST_DOUBTFUL:
                yield piece._replace(covering=mask)
                continue
            for members in units.values():
                waiting.append(mask.copy())
                waiting[-1][tuple(np.transpose(members))] = True


def _falls_short(table: LimitsTable, piece: Piece, mask: np.ndarray, level: Fraction) -> bool:
    """Say whether, at every margin of a sliver, a set is less likely than the level somewhere."""
    design, (start, end) = table.design, piece.ends
    if not table.scale.least < start < end < table.scale.greatest:
        return False
    null = Null(design, table.scale, start)
    span = (start, start) if table.scale is PROBABILITY else (_ZERO, _ONE)
    # No probability moves by more than this across the sliver, on any scale.
    slack = design.degree * (Fraction(end) - start) / (1 if table.scale.greatest == 1 else start)
    return Extreme(Listed(design, ~mask), null, span).enclose(6).lower > 1 - level + slack


def _chance_of_run(n: int, p: Fraction, first: int, last: int) -> Enclosure:
    if p in (0, 1):
        inside = Fraction(first <= n * p <= last)
        return Enclosure(inside, inside)
    outside = binomial(n, p / (1 - p)).tails(first - 1, last + 1)
    bounds = reals.enclose(outside, 12)
    return Enclosure(1 - bounds.upper, 1 - bounds.lower)


def _least_between(tables: Listed, start: Fraction, end: Fraction) -> Extreme:
    return Extreme(tables, Null(tables.design, PROBABILITY), (start, end), sign=-1)


def _of_one_group(table: LimitsTable, pieces: list[Piece], digits: int) -> Least:
    design, lower, upper, at = table.design, _ONE, _ONE, 0.0
    for piece in pieces:
        counts = np.flatnonzero(piece.covering).tolist()
        for ends, is_core in ((piece.ends, False), (piece.core, True)):
            start, end = Fraction(ends[0]), Fraction(ends[1])
            if start >= end:
                continue
            if counts and len(counts) == counts[-1] - counts[0] + 1:
                # The run lemma: the chance of a run is least at an end.
                found = [
                    (_chance_of_run(design.degree, p, counts[0], counts[-1]), p)
                    for p in (start, end)
                ]
            else:
                least = _least_between(Listed(design, piece.covering), start, end)
                found = [(least.enclose(digits + 1), least.position(digits + 1))]
            for bounds, p in found:
                lower = min(lower, bounds.lower)
                if (is_core or ends == piece.core) and bounds.upper < upper:
                    upper, at = bounds.upper, float(p)
            if ends == piece.core or min(bounds.lower for bounds, _ in found) > upper:
                break
    return Least(Enclosure(lower, upper), (at,))


def _of_plane(table: LimitsTable, pieces: list[Piece], digits: int) -> Least:
    design, search = table.design, PlaneSearch(digits, of_rest=True)
    assert isinstance(design, TwoCountDesign)
    # A scattered order meets a deep dip early, and all later pieces need only be held above it.
    for done, place in enumerate(np.random.default_rng(0).permutation(len(pieces))):
        report(f"piece {done + 1:,} of {len(pieces):,}")
        piece = pieces[place]
        missing = design.possible & ~piece.covering
        for surface, core in plane.surfaces(design, missing, table.scale, piece.ends, piece.core):
            search.add(surface, core)
    return Least(Enclosure(1 - search.upper, 1 - search.lower), search.at)


def least_coverage(table: LimitsTable, digits: int, level: Fraction | None) -> Least:
    """Enclose the infimum. `level` is given for the inverse of a test that keeps its level.

    >>> from exactverify import Single
    >>> from exactverify.coverages.limits_table import of_function
    >>> halves = of_function(Single(1), lambda x: (x / 2, (x + 1) / 2), PROBABILITY)
    >>> Fraction(1, 2) in least_coverage(halves, digits=6, level=None).bounds
    True
    """
    if corner := _certain_miss(table):
        return Least(Enclosure(_ZERO, _ZERO), corner)
    pieces = list(_possible_pieces(table, level))
    if len(table.design.shape) == 1:
        return _of_one_group(table, pieces, digits)
    return _of_plane(table, pieces, digits)


def keeps_exactly(table: LimitsTable, level: Fraction) -> bool | None:
    """Decide a tie with the level in rationals, for one group whose limits are all exact."""
    design = table.design
    are_exact = all(low == high for both in table.by_table.values() for low, high in both)
    if len(design.shape) > 1 or not are_exact:
        return None
    for piece in table.pieces():
        start, end = Fraction(piece.ends[0]), Fraction(piece.ends[1])
        tables = Listed(design, piece.covering)
        if min(curves.exact_probability(tables, [[p, 1 - p]]) for p in (start, end)) < level:
            return False
        is_run = np.count_nonzero(np.diff(piece.covering, prepend=False, append=False)) == 2
        if not is_run and _least_between(tables, start, end).compare(level) < 0:
            return False
    return True
