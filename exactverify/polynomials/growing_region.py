"""Which of several small additions to a curve leaves the smallest supremum, with proof."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb, fmpz

from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.arithmetic.reals import compare
from exactverify.polynomials import peaks
from exactverify.polynomials.bernstein import Subdivision
from exactverify.polynomials.curve import WHOLE, Span
from exactverify.polynomials.exact_extremes import exact_extremum
from exactverify.polynomials.supremum import Search, folded
from exactverify.polynomials.weighted import PlainCurve

#: Weights to add, each with its total.
Increment = tuple[tuple[int, fmpz], ...]

_DIGITS = (3, 8, 20, 60)
_BITS = 96


def _plus(curve: PlainCurve, increment: Increment) -> PlainCurve:
    weights = list(curve.weights)
    for t, weight in increment:
        weights[t] += weight
    return PlainCurve(weights, curve.scale)


class _Candidate:
    """One addition, with its supremum known as finely as has been needed."""

    def __init__(self, base: PlainCurve, increment: Increment, span: Span, hint: float) -> None:
        self._base, self.increment, self.span, self.hint = base, increment, span, hint
        self._searches: dict[int, Search] = {}

    @cached_property
    def curve(self) -> PlainCurve:
        return _plus(self._base, self.increment)

    def search(self, digits: int) -> Search:
        if digits not in self._searches:
            self._searches[digits] = Search(self.curve, self.span, digits)
        return self._searches[digits]

    def added(self, odds: arb) -> arb:
        """Return the addition at some odds, times the curves' common denominator."""
        return sum((odds**t * weight for t, weight in self.increment), arb(0))

    @cached_property
    def end_value(self) -> Fraction | None:
        """The supremum, if it is proved to be the value at an end."""
        value = max(self.curve.value(end) for end in self.span)
        if value < self.search(_DIGITS[0]).extremum.bounds.lower:
            return None
        bounds = Subdivision(self.curve, self.span, _DIGITS[-1], target=value).bounds
        return value if bounds.upper == value else None


class GrowingRegion:
    """A curve that grows by one addition after another."""

    def __init__(self, degree: int, scale: int) -> None:
        self._curve = PlainCurve([fmpz(0)] * (degree + 1), scale)
        self._grid = peaks.to_position(peaks.angles(self._curve, WHOLE, density=8))
        self._laws = binomial_rows(degree, self._grid, 1 - self._grid).T
        self._values = np.zeros(len(self._grid))
        self._rough: dict[Increment, Floats] = {}

    @property
    def rough_size(self) -> float:
        return float(self._values.max())

    def add(self, increment: Increment) -> None:
        self._curve = _plus(self._curve, increment)
        self._values = self._values + self._on_grid(increment)

    def _on_grid(self, increment: Increment) -> Floats:
        if increment not in self._rough:
            terms = [self._laws[t] * self._curve.rate(t, weight) for t, weight in increment]
            self._rough[increment] = np.sum(terms, axis=0)
        return self._rough[increment]

    def smallest(self, increments: Sequence[Increment]) -> list[int]:
        """Return the indices of all the additions that give the smallest supremum, with proof.

        Of u², u (1 − u) and (1 − u)², the second is the least at its peak:

        >>> GrowingRegion(2, 1).smallest([((t, fmpz(1)),) for t in (2, 1, 0)])
        [1]
        """
        span, canonical = self._by_symmetry(increments)
        first, *others = self._candidates(list(dict.fromkeys(canonical)), span)
        leaders = [first]
        for candidate in others:
            order = self._compare(candidate, leaders[0])
            if order < 0:
                leaders = [candidate]
            elif order == 0:
                leaders.append(candidate)
        winners = {leader.increment for leader in leaders}
        return [index for index, increment in enumerate(canonical) if increment in winners]

    def _by_symmetry(self, increments: Sequence[Increment]) -> tuple[Span, list[Increment]]:
        """Return a span, and for each addition one with the same supremum that is reached in it.

        On a symmetric curve an addition and its reflection give one supremum. Where each addition
        is a single term or is symmetric, the smaller of the two reaches it in the lower half.
        """
        if self._curve.is_symmetric and any(self._curve.weights):
            n = self._curve.degree
            reflected = [tuple(sorted((n - t, c) for t, c in one)) for one in increments]
            if all(len(a) == 1 or a == b for a, b in zip(increments, reflected, strict=True)):
                return folded(self._curve, WHOLE), list(map(min, increments, reflected))
        return WHOLE, list(increments)

    def _candidates(self, increments: list[Increment], span: Span) -> list[_Candidate]:
        """Return the additions in the order that floats expect, each with a likely maximizer."""
        inside = int(np.searchsorted(self._grid, float(span[1]), side="right"))
        added = np.array([self._on_grid(increment)[:inside] for increment in increments])
        sums = added + self._values[:inside]
        tops, rows = sums.argmax(axis=1), np.arange(len(increments))
        order = np.lexsort((added[rows, tops], sums[rows, tops]))
        hints = self._grid[tops].tolist()
        return [_Candidate(self._curve, increments[i], span, hints[i]) for i in order]

    def _compare(self, challenger: _Candidate, leader: _Candidate) -> int:
        """Return the sign of the challenger's supremum minus the leader's."""
        for digits in _DIGITS:
            if self._beats(leader, challenger, digits):
                return 1
            if self._beats(challenger, leader, digits):
                return -1
            if challenger.end_value is not None and leader.end_value is not None:
                return compare(challenger.end_value, leader.end_value)
        first, second = (exact_extremum(e.curve, e.span).value for e in (challenger, leader))
        return compare(first, second)

    def _beats(self, winner: _Candidate, loser: _Candidate, digits: int) -> bool:
        """Say whether the winner's supremum is proved smaller."""
        search = winner.search(digits)
        upper = search.extremum.bounds.upper
        with balls.precision(_BITS):
            if 0 < loser.hint < 1:
                odds = arb(loser.hint / (1 - loser.hint))
                denominator = (1 + odds) ** self._curve.degree * self._curve.scale
                loser_there = self._curve.at(odds) + loser.added(odds) / denominator
                if loser_there > balls.to_ball(upper):
                    return True
            # Wherever the winner may peak the loser adds more, so it is higher there.
            if all(
                low is not None and high is not None and loser.added(low) > winner.added(high)
                for low, high in search.peak_odds
            ):
                return True
        return loser.search(digits).extremum.bounds.lower > upper
