"""Exact Bernstein subdivision: slow for each split, but untroubled by flat curves."""

import heapq
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq, fmpq_poly

from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.polynomials.curve import Curve, Span, padded

_Pair = tuple[fmpq_poly, fmpq_poly]


@dataclass(order=True)
class _Part:
    """A curve restricted to [low, high], as P and D in that interval's own odds."""

    minus_bound: fmpq
    low: Fraction
    high: Fraction
    polynomials: _Pair = field(compare=False)


class Subdivision:
    """The largest value of `sign` times a curve, by the coefficient lemma.

    It is exact when the extreme is at an end of the span, or at a point where it splits.
    With a `target` it stops once the answer is proved to be past it, or not past it.

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> found = Subdivision(PlainCurve([0, 1, 0]), (Fraction(0), Fraction(1)), digits=12)
    >>> found.bounds.lower, found.bounds.upper, found.position
    (Fraction(1, 4), Fraction(1, 4), Fraction(1, 2))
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
        self._degree, self._sign = curve.degree, sign
        #: The greatest signed value that was met, and where.
        self._best: tuple[fmpq, Fraction] | None = None
        parts = [self._part(*span, self._restricted(curve, span))]  # A heap, the highest first.
        tolerance = fmpq(1, 25 * 10**digits)
        goal = None if target is None else balls.to_fmpq(sign * target)
        while True:
            assert self._best is not None
            best, bound = self._best[0], -parts[0].minus_bound
            is_tight = bound <= best + abs(best) * tolerance
            is_decided = goal is not None and (best > goal or bound <= goal)
            if is_tight or is_decided:
                break
            for half in self._halves(heapq.heappop(parts)):
                heapq.heappush(parts, half)
        self.position: Fraction = self._best[1]
        self.cuts: list[Fraction] = sorted(part.low for part in parts)[1:]
        lower, upper = sorted(balls.from_fmpq(sign * end) for end in (best, bound))
        self.bounds: Enclosure = Enclosure(lower, upper)

    def _restricted(self, curve: Curve, span: Span) -> _Pair:
        top, bottom = curve.polynomials
        pair = fmpq_poly(top), fmpq_poly(bottom)
        low, high = span
        if low == high:  # A single point: the constant that the curve is there.
            powers = fmpq_poly([1, 1]) ** self._degree
            return powers * balls.to_fmpq(curve.value(low)), powers
        if high < 1:
            pair = self._left(pair, high)
        if low > 0:
            pair = self._right(pair, low / high)
        return pair

    def _halves(self, part: _Part) -> tuple[_Part, _Part]:
        middle, half = (part.low + part.high) / 2, Fraction(1, 2)
        left = self._part(part.low, middle, self._left(part.polynomials, half))
        right = self._part(middle, part.high, self._right(part.polynomials, half))
        return left, right

    def _part(self, low: Fraction, high: Fraction, pair: _Pair) -> _Part:
        """Bound a part by its ratios of coefficients. The first and last are its end values."""
        top, bottom = pair[0].numer(), pair[1].numer()
        scale = fmpq(self._sign * pair[1].denom(), pair[0].denom())
        ratios = [fmpq(top[t], bottom[t]) * scale for t in range(self._degree + 1)]
        for value, position in ((ratios[0], low), (ratios[-1], high)):
            if self._best is None or value > self._best[0]:
                self._best = value, position
        return _Part(-max(ratios), low, high, pair)

    def _right(self, pair: _Pair, share: Fraction) -> _Pair:
        """Keep what lies right of `share`: there x = (share + y) / (1 − share)."""
        line = fmpq_poly([balls.to_fmpq(share), 1]) / balls.to_fmpq(1 - share)
        return pair[0](line), pair[1](line)

    def _left(self, pair: _Pair, share: Fraction) -> _Pair:
        return self._mirror(self._right(self._mirror(pair), 1 - share))

    def _mirror(self, pair: _Pair) -> _Pair:
        top, bottom = (
            fmpq_poly(padded(part.numer().coeffs(), self._degree)[::-1]) / part.denom()
            for part in pair
        )
        return top, bottom
