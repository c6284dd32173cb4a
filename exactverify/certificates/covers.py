"""Break points between which one lemma proves an upper bound on a curve."""

import math
from fractions import Fraction
from typing import Any

from flint import arb

from exactverify.arithmetic import balls, decimals
from exactverify.arithmetic.bisection import between_odds
from exactverify.errors import LimitError
from exactverify.polynomials.bernstein import Subdivision
from exactverify.polynomials.curve import Curve, Span
from exactverify.polynomials.lemmas import Lemmas, Sample

_MOST_BREAKS = 12_000
_LARGEST_EXPANDED = 40
_LARGEST_SUBDIVIDED = 400
_LARGEST_FACTOR = 1 << 1000
#: The checker rounds a sum to 256 bits beyond the bound's own, and the factor magnifies that error.
_LARGEST_SUMMED_FACTOR = 1 << 200
_SUBDIVISION_DIGITS = 60


def cover(
    curve: Curve, span: Span, upper: Fraction, digits: int, may_sum: bool = False
) -> dict[str, Any]:
    """Return the fields of a part that prove `upper`, of which `digits` digits matter.

    `may_sum` lets the checker sum a large curve of two groups, and not expand it.

    u (1 − u) stays under 0.26:

    >>> from exactverify.polynomials.curve import WHOLE
    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> part = cover(PlainCurve([0, 1, 0]), WHOLE, Fraction(26, 100), digits=2)
    >>> part["upper"], sorted(part)
    ('0.26', ['breaks', 'upper'])
    """
    part: dict[str, Any] = {"upper": decimals.exact_text(upper)}
    summed = {"curve": "summed"} if may_sum and curve.degree > _LARGEST_EXPANDED else {}
    if upper >= (1 if curve.is_probability else 2):
        return part | summed
    if not summed and curve.is_expandable and curve.polynomials[0].is_zero():
        return part
    factor = _LARGEST_SUMMED_FACTOR if summed else _LARGEST_FACTOR
    breaks = _by_chords(curve, span, upper, digits, factor)
    if breaks is not None:
        part |= summed
    elif curve.is_expandable and not (summed and curve.degree > _LARGEST_SUBDIVIDED):
        subdivision = Subdivision(curve, span, digits + _SUBDIVISION_DIGITS, target=upper)
        if subdivision.bounds.upper <= upper:
            part["lemma"], breaks = "coefficients", [u / (1 - u) for u in subdivision.cuts]
    if breaks is None:
        raise LimitError("no short certificate exists here: the curve stays too near its bound")
    return part | {"breaks": [decimals.exact_text(odds) for odds in breaks]}


def _by_chords(
    curve: Curve, span: Span, upper: Fraction, digits: int, factor: int
) -> list[Fraction] | None:
    """Return short decimal odds for the chord lemma, or None if too many would be needed."""
    breaks: list[Fraction] = []
    if curve.degree > _LARGEST_SUBDIVIDED:
        most = _MOST_BREAKS + 8 * digits
    else:  # Past this the coefficient lemma takes over.
        most = 28 * digits + 40 * math.isqrt(curve.degree) + 300
    with balls.precision(balls.bits_for(digits + 30) + curve.degree.bit_length()):
        lemmas = Lemmas(curve)
        # The checker rounds too, so leave it a little room.
        bar = balls.to_ball(upper * (1 - Fraction(1, 10 ** (digits + 20))))
        left, stops = lemmas.sample(span[0]), [lemmas.sample(span[1])]
        while stops:
            right = stops[-1]
            if not (left.value < bar and right.value < bar) or len(breaks) + len(stops) > most:
                return None
            if _is_bounded(lemmas, left, right, bar, factor):
                left = stops.pop()
                if stops:
                    breaks.append(Fraction(_odds(left)))
            else:
                odds = between_odds(Fraction(_odds(left)), _odds(right))
                stops.append(lemmas.sample(odds / (1 + odds)))
    return breaks


def _is_bounded(lemmas: Lemmas, left: Sample, right: Sample, bar: arb, factor: int) -> bool:
    bound = lemmas.upper(left, right)
    inner = [sample.value for sample in (left, right) if sample.odds is not None]
    if len(inner) == 2:
        return bool(bound <= bar and bound < inner[0].max(inner[1]) * factor)
    # At an end the checker takes y for log(1 + y). That at most squares a factor below 3.
    return bool(inner and bound < 3 * inner[0] and bound * bound <= bar * inner[0])


def _odds(sample: Sample) -> Fraction | float:
    u = sample.position
    return math.inf if u == 1 else u / (1 - u)
