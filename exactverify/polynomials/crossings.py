"""The ranges on which a curve is above a level."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure, shortened
from exactverify.polynomials.curve import Curve, Span
from exactverify.polynomials.lemmas import Lemmas, Sample

_DIGITS = 8
_MOST_SAMPLES = 200_000


class _Piece(NamedTuple):
    """A stretch that is proved above the level (`side` 1), proved not above (−1), or narrow (0)."""

    start: Fraction
    end: Fraction
    side: int


def ranges_above(curve: Curve, span: Span, level: Fraction) -> list[tuple[Enclosure, Enclosure]]:
    """Return ranges, each as enclosures of its start and of its end.

    Inside the enclosures the curve is proved above `level`. Outside them it is proved not to
    be, but for slivers of relative width 1e-8 where it touches the level and no more is known.

    u (1 − u) is above 0.21 from 0.3 to 0.7:

    >>> from exactverify.polynomials.curve import WHOLE
    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> ((start, end),) = ranges_above(PlainCurve([0, 1, 0]), WHOLE, Fraction(21, 100))
    >>> 0.3 in start, 0.7 in end
    (True, True)
    """
    pieces = sorted(_classify(curve, span, level))
    ranges: list[tuple[Enclosure, Enclosure]] = []
    for is_below, run in groupby(pieces, key=lambda piece: piece.side < 0):
        if not is_below:
            ranges += _ranges_of(list(run))
    return ranges


def _ranges_of(run: list[_Piece]) -> Iterator[tuple[Enclosure, Enclosure]]:
    """Yield the ranges in a run of pieces. A range's ends lie in the narrow pieces beside it."""
    groups = groupby(run, key=lambda piece: piece.side > 0)
    stretches = [list(pieces) for is_above, pieces in groups if is_above]
    latest_ends = [stretch[0].start for stretch in stretches[1:]] + [run[-1].end]
    earliest_start = run[0].start
    for stretch, latest_end in zip(stretches, latest_ends, strict=False):
        start = Enclosure(earliest_start, stretch[0].start)
        end = Enclosure(stretch[-1].end, latest_end)
        yield shortened(start, _DIGITS), shortened(end, _DIGITS)
        earliest_start = stretch[-1].end


def _classify(curve: Curve, span: Span, level: Fraction) -> list[_Piece]:
    """Cover the span with pieces."""
    pieces: list[_Piece] = []
    is_near_one = curve.is_probability and Fraction(3, 4) < level < 1
    leading_nines = len(str(int(1 / (1 - level)))) if is_near_one else 0
    with balls.precision(balls.bits_for(3 * _DIGITS + leading_nines)):
        lemmas, bar = Lemmas(curve), balls.to_ball(level)
        first, last = (lemmas.sample(end) for end in span)
        live = [(first, last, first)]
        while live:
            unsettled = []
            for left, right, outside in live:
                if lemmas.upper(left, right) <= bar:
                    side = -1
                elif lemmas.lower(left, right, outside) > bar:
                    side = 1
                elif is_near_one and lemmas.upper_near_one(left, right, outside) <= bar:
                    side = -1
                elif is_near_one and lemmas.lower_near_one(left, right) > bar:
                    side = 1
                elif _is_narrow(left, right) or len(pieces) + len(live) > _MOST_SAMPLES:
                    side = 0
                else:
                    middle = lemmas.between(left, right)
                    unsettled += [(left, middle, right), (middle, right, left)]
                    continue
                pieces.append(_Piece(left.position, right.position, side))
            live = unsettled
    return pieces


def _is_narrow(left: Sample, right: Sample) -> bool:
    if left.odds is None or right.odds is None:
        return bool((right.position - left.position) * 10 ** (2 * _DIGITS) <= 1)
    return bool((right.odds - left.odds) * 10**_DIGITS < left.odds)
