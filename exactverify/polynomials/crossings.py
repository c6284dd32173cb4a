"""The ranges on which a curve is above a level."""

from fractions import Fraction
from itertools import groupby

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure, shortened
from exactverify.polynomials.curve import Curve, Span
from exactverify.polynomials.lemmas import Lemmas, Sample

_DIGITS = 8
_MOST_SAMPLES = 200_000


def ranges_above(curve: Curve, span: Span, level: Fraction) -> list[tuple[Enclosure, Enclosure]]:
    """Return ranges, each as enclosures of its start and of its end.

    Inside the enclosures the curve is proved above `level`. Outside them it is proved not to
    be, but for slivers of relative width 1e-8 where it touches the level and no more is known.
    """
    pieces = sorted(_classify(curve, span, level))
    ranges = []
    for is_below, group in groupby(pieces, key=lambda piece: piece[2] < 0):
        run = list(group)
        if is_below:
            continue
        start = run[0][0]
        stretches = [list(part) for above, part in groupby(run, lambda p: p[2] > 0) if above]
        for index, stretch in enumerate(stretches, start=1):
            end = stretches[index][0][0] if index < len(stretches) else run[-1][1]
            ends = Enclosure(start, stretch[0][0]), Enclosure(stretch[-1][1], end)
            ranges.append((shortened(ends[0], _DIGITS), shortened(ends[1], _DIGITS)))
            start = stretch[-1][1]
    return ranges


def _classify(curve: Curve, span: Span, level: Fraction) -> list[tuple[Fraction, Fraction, int]]:
    """Cover the span with pieces proved above (1), proved not above (−1), or narrow (0)."""
    pieces: list[tuple[Fraction, Fraction, int]] = []
    with balls.precision(balls.bits_for(3 * _DIGITS)):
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
                elif _is_narrow(left, right) or len(pieces) + len(live) > _MOST_SAMPLES:
                    side = 0
                else:
                    middle = lemmas.between(left, right)
                    unsettled += [(left, middle, right), (middle, right, left)]
                    continue
                pieces.append((left.position, right.position, side))
            live = unsettled
    return pieces


def _is_narrow(left: Sample, right: Sample) -> bool:
    if left.odds is None or right.odds is None:
        return bool((right.position - left.position) * 10 ** (2 * _DIGITS) <= 1)
    return bool((right.odds - left.odds) * 10**_DIGITS < left.odds)
