"""Certified extremes of a curve, by branch and bound on the lemmas."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure, shortened
from exactverify.polynomials import bernstein
from exactverify.polynomials.curve import WHOLE, Curve, Span
from exactverify.polynomials.float_supremum import FloatSearch
from exactverify.polynomials.lemmas import Lemmas, Sample

_FLOAT_DIGITS = 12
_NARROWEST, _LEAST = 1e-9, 1e-80


@dataclass(frozen=True)
class Extremum:
    """Bounds on a supremum or infimum, and a point where the nearer bound holds."""

    bounds: Enclosure
    position: Fraction


class Piece(NamedTuple):
    """An interval, with a bound on the signed curve over it."""

    left: Sample
    right: Sample
    bound: arb


def _ceiling(curve: Curve, sign: int) -> int | None:
    """Bound `sign` times a curve: none is below 0, and no probability is above 1."""
    if sign < 0:
        return 0
    return 1 if curve.is_probability else None


class Search:
    """One search for the largest value of `sign` times a curve.

    With a `target` it stops once the answer is proved to lie on one side of it.
    `settled` and `live` always cover the span.
    """

    def __init__(
        self,
        curve: Curve,
        span: Span,
        digits: int,
        *,
        sign: int = 1,
        target: Fraction | None = None,
    ) -> None:
        self._curve, self._sign = curve, sign
        self._target = None if target is None else sign * target
        self._tolerance = Fraction(1, 25 * 10**digits)
        self._digits = digits
        self._ceiling = _ceiling(curve, sign)
        self.settled: list[Piece] = []
        self.is_stalled = False
        with balls.precision(balls.bits_for(digits) + curve.degree.bit_length()):
            self._lemmas = Lemmas(curve)
            first, last = (self._lemmas.sample(end) for end in span)
            self.best = max(first, last, key=lambda sample: sign * sample.value.mid())
            self.live = [] if span[0] == span[1] else [Piece(first, last, arb.pos_inf())]
            self._run()
            self.extremum = self._conclude()

    def _run(self) -> None:
        sign = self._sign
        slack = balls.to_ball(self._tolerance / 2)
        target = None if self._target is None else balls.to_ball(self._target)
        ceiling = arb.pos_inf() if self._ceiling is None else arb(self._ceiling)
        most_live = 600 + 60 * math.isqrt(self._curve.degree)
        most_settled = 40 * most_live * self._digits
        while self.live:
            best = sign * self.best.value
            if target is not None and best > target:
                return
            # A piece is settled once it cannot be much above the best, or cannot reach the target.
            enough = (best + abs(best) * slack).lower()
            if target is not None:
                enough = enough.max((target - abs(target) * 4 * slack).lower())
            if ceiling <= enough:
                self.live = [piece._replace(bound=ceiling) for piece in self.live]
            unsettled: list[Piece] = []
            for piece in self.live:
                if piece.bound <= enough:
                    self.settled.append(piece)
                else:
                    unsettled.append(piece)
            self.live = unsettled
            if unsettled and (len(unsettled) > most_live or len(self.settled) > most_settled):
                self.is_stalled = True
                return
            self._halve_live(enough)

    def _halve_live(self, enough: arb) -> None:
        halves = []
        for left, right, _ in self.live:
            middle = self._lemmas.between(left, right)
            value, record = middle.value, self.best.value
            is_better = value > record if self._sign > 0 else value < record
            if is_better:
                self.best = middle
            halves.append(self._piece(left, middle, right, enough))
            halves.append(self._piece(middle, right, left, enough))
        self.live = halves

    def _piece(self, left: Sample, right: Sample, outside: Sample, enough: arb) -> Piece:
        if self._sign < 0:
            return Piece(left, right, -self._lemmas.lower(left, right, outside))
        bound = self._lemmas.upper(left, right)
        if self._curve.is_probability and not bound <= enough and left.value > 0.75:
            tighter = self._lemmas.upper_near_one(left, right, outside)
            if tighter < bound:
                bound = tighter
        return Piece(left, right, bound)

    def _conclude(self) -> Extremum:
        position = self.best.position
        if self.best.odds is None:
            exact = self._sign * self._curve.value(position)
            found = Enclosure(exact, exact)
        else:
            found = balls.to_enclosure(self._sign * self.best.value)
        # Every settled piece is under one of these two, with room left for a certificate.
        upper = found.upper + abs(found.upper) * self._tolerance
        if self._target is not None:
            upper = max(upper, self._target - abs(self._target) * self._tolerance)
        # A curve that is no probability is a sum of two.
        ceiling = max(upper, Fraction(2)) if self._ceiling is None else Fraction(self._ceiling)
        for piece in self.live:
            is_useful = piece.bound < 2 and piece.bound.is_finite()
            upper = max(upper, balls.to_enclosure(piece.bound).upper if is_useful else ceiling)
        lower, upper = found.lower, min(upper, ceiling)
        bounds = Enclosure(lower, upper) if self._sign > 0 else Enclosure(-upper, -lower)
        return Extremum(shortened(bounds, self._digits), position)

    @cached_property
    def peak_odds(self) -> list[tuple[arb | None, arb | None]]:
        """The odds at the ends of pieces that hold every point where the extreme is reached."""
        with balls.precision(balls.bits_for(self._digits) + 32):
            best = self._sign * self.best.value
            pieces = [piece for piece in self.settled + self.live if not piece.bound < best]
        return [(piece.left.odds, piece.right.odds) for piece in pieces]


def folded(curve: Curve, span: Span) -> Span:
    """Return the half of `span` that holds every value of a symmetric curve, or all of it."""
    return (span[0], Fraction(1, 2)) if sum(span) == 1 and curve.is_symmetric else span


def _suits_floats(curve: Curve, span: Span, digits: int, target: Fraction | None) -> bool:
    """Say whether proved floats can do the work, and are likely to be the faster."""
    numbers = [u * (1 - u) for u in span if 0 < u < 1]
    if target is not None:
        numbers.append(target)
    is_in_range = all(_LEAST < number < 2 for number in numbers)
    if span[1] - span[0] < _NARROWEST or not is_in_range:
        return False
    is_too_large_for_balls = curve.degree > curve.balls_to
    gives_all_digits = digits <= _FLOAT_DIGITS and curve.degree >= curve.floats_from
    is_wanted = is_too_large_for_balls or gives_all_digits or target is not None
    return is_wanted and curve.has_float_bounds


def _in_floats(curve: Curve, span: Span, digits: int, target: Fraction | None) -> Extremum | None:
    """Return the supremum from proved floats, or None if balls can do better."""
    wanted = digits if target is None else min(digits, _FLOAT_DIGITS)
    search = FloatSearch(curve, span, wanted, target)
    bounds = search.bounds
    # Only balls can show that a value is exactly 1, or exactly the target.
    tie = 1 if target is None else target
    may_be_tied = tie in bounds
    if (may_be_tied or not search.is_done) and curve.degree <= curve.balls_to:
        return None
    position = search.position or span[0]
    if target is not None:
        return Extremum(bounds, position)
    # A certificate needs a little room above the supremum.
    with_room = bounds.upper * (1 + Fraction(1, 80 * 10**digits))
    ceiling = Fraction(1 if curve.is_probability else 2)
    return Extremum(shortened(Enclosure(bounds.lower, min(with_room, ceiling)), digits), position)


def extremum(
    curve: Curve,
    span: Span = WHOLE,
    digits: int = 12,
    *,
    sign: int = 1,
    target: Fraction | None = None,
) -> Extremum:
    """Enclose the supremum (`sign` 1) or the infimum (`sign` −1) to `digits` digits.

    The bounds always hold. They are wider than asked only when `target` is decided early, or
    for a nearly constant curve that is too large to expand.

    The chance of 1/1 against 0/1 is p (1 − p), which is at most 1/4:

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> Fraction(1, 4) in extremum(PlainCurve([0, 1, 0])).bounds
    True
    """
    if sign > 0 and _suits_floats(curve, span, digits, target):
        found = _in_floats(curve, span, digits, target)
        if found is not None:
            return found
    span = folded(curve, span)
    search = Search(curve, span, digits, sign=sign, target=target)
    if search.is_stalled and curve.is_expandable:
        subdivision = bernstein.Subdivision(curve, span, digits, sign=sign, target=target)
        return Extremum(shortened(subdivision.bounds, digits), subdivision.position)
    return search.extremum
