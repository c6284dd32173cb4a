"""Pieces that cover the margins below a limit, each with a proof that a score test rejects them.

The limit is given, so nothing here depends on how it was found. The sets are those of the interval
lemma in docs/guarantee.md. The checker builds them again, so a mistake can only lose a certificate.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpz_poly

from exactverify import checker, limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import toward
from exactverify.certificates.covers import cover
from exactverify.checker import Json
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null, Scale
from exactverify.designs.tails import Tails
from exactverify.orderings.edges import first_true
from exactverify.orderings.score import Score
from exactverify.polynomials.curve import WHOLE, Curve
from exactverify.polynomials.supremum import extremum
from exactverify.power_functions.curves import SumCurve, null_power
from exactverify.progress import report

#: A step is a share of the way that is left. It grows after a success, and is cut after a failure.
_FIRST_SHARE, _LARGEST_SHARE, _GROWTH, _CUT = 0.5, 0.9, 1.25, 0.75
#: The checker follows each table that is set outside, which for many costs more than a new piece.
_MOST_OUTSIDE = 12


def version_for(claim: checker.IntervalClaim) -> int:
    """Return the oldest version of the format that has an inverted test's claim."""
    return 3 if claim.is_square or claim.is_paired or claim.scale == "odds-ratio" else 2


def pieces(
    claim: checker.IntervalClaim, design: TwoCountDesign, scale: Scale, digits: int
) -> list[Json]:
    """March from the least margin up to the claim's `low`, in steps as long as can be proved."""
    search = _Search(claim, design, scale, digits)
    found: list[Json] = []
    start, share, tries = claim.least, _FIRST_SHARE, 0
    has_moved = True
    while start < claim.low:
        tries += 1
        limits.PIECES.check(tries)
        report(f"the certificate covers the margins up to {float(start):.8g}")
        step = toward(start, claim.low, share, claim.least)
        is_first = start == claim.least
        stops = (claim.low, step) if has_moved else (step,)
        for stop in stops:
            if (piece := search.piece(start, stop)) is not None:
                found.append({"to": decimals.exact_text(stop)} | piece)
                share = _FIRST_SHARE if is_first else min(share * _GROWTH, _LARGEST_SHARE)
                start, has_moved = stop, True
                break
        else:
            share *= share if is_first else _CUT
            has_moved = False
    return found


class _BothTails(SumCurve):
    """The sum of two curves, which has a polynomial if their denominators are in proportion."""

    def __init__(self, first: Curve, second: Curve) -> None:
        super().__init__(first, second)
        self._upper, self._lower = first, second

    @property
    def is_expandable(self) -> bool:
        is_linear = all(ratio == 1 for _, ratio in self.poles)
        return is_linear and self._upper.is_expandable and self._lower.is_expandable

    def _expand(self) -> tuple[fmpz_poly, fmpz_poly]:
        (top, bottom), (other_top, other_bottom) = self._upper.polynomials, self._lower.polynomials
        return top * other_bottom[0] + other_top * bottom[0], bottom * other_bottom[0]


@dataclass(frozen=True)
class _Bound:
    """A curve that rejects a piece's margins if it is under a level, and the fields to say so."""

    curve: Curve
    level: Fraction
    fields: Json


@dataclass(frozen=True)
class _Search:
    claim: checker.IntervalClaim
    design: TwoCountDesign
    scale: Scale
    digits: int

    def piece(self, start: Fraction, stop: Fraction) -> Json | None:
        """Return the proof that every margin from `start` to `stop` is rejected, if one is seen."""
        bound = self._first_bound(stop) if start == self.claim.least else self._bound(start, stop)
        if bound is None:
            return None
        may_sum = not self.claim.is_paired
        return bound.fields | cover(bound.curve, WHOLE, bound.level, self.digits + 6, may_sum)

    def _score(self, margin: Fraction, alternative: str = "greater") -> Score:
        return Score(Null(self.design, self.scale, margin), alternative)

    def _reaching(self, ordering: Score, stop: Fraction) -> Tails:
        """Return the tables that an ordering puts as far out as the observed one is at `stop`."""
        at_stop, table = self._score(stop), self.claim.observed
        return ordering.covering(at_stop.signed(table), at_stop.rough(table))

    def _lower_tail(self, stop: Fraction) -> Tails:
        if not self.claim.is_square:
            return Tails(self.design)
        return self._reaching(self._score(stop, "less"), stop)

    def _first_bound(self, stop: Fraction) -> _Bound | None:
        design, least, lower = self.design, self.claim.least, self._lower_tail(stop)
        if not lower.is_empty or self.scale.excess(design, stop, *self.claim.observed) <= 0:
            return None
        edges = first_true(
            lambda t, k: self.scale.excess(design, least, k, t - k) > 0,
            design.first,
            design.last + 1,
        )
        return self._unlikely(Tails(design, high=edges), lower, least, stop)

    def _bound(self, start: Fraction, stop: Fraction) -> _Bound | None:
        upper, lower = self._reaching(self._score(start), stop), self._lower_tail(stop)
        bound = self._unlikely(upper, lower, start, stop)
        if bound is not None or version_for(self.claim) < 3:
            return bound
        # A table that is in the tail at neither end may be in it nowhere between.
        ends = [self._reaching(self._score(end), end).high for end in (start, stop)]
        trimmed = Tails(self.design, high=np.maximum(np.minimum(*ends), upper.high))
        if not 0 < len(upper) - len(trimmed) <= _MOST_OUTSIDE:
            return None
        bound = self._unlikely(trimmed, lower, start, stop)
        outside = _between(upper, trimmed)
        if bound and all(checker.stays_outside(self.claim, x, start, stop) for x in outside):
            return replace(bound, fields={"outside": list(map(list, outside))} | bound.fields)
        return None

    def _unlikely(
        self, upper: Tails, lower: Tails, start: Fraction, stop: Fraction
    ) -> _Bound | None:
        """Return a bound on the two sets' probability that is under the level, if there is one."""
        level, hulls = self.claim.level, (upper.hull("greater"), lower.hull("less"))
        bounds = [_Bound(self._curve(*hulls, start, stop), level, {})]
        is_loose = len(hulls[0]) + len(hulls[1]) > len(upper) + len(lower)
        if is_loose and self.scale.name == "odds-ratio" and stop < 2 * start:
            level *= (start / stop) ** self.design.trials[0]
            level = decimals.rounded(level, self.digits + 12, decimals.DOWN)
            bounds.append(_Bound(self._curve(upper, lower, start, stop), level, {"sets": "tails"}))
        for bound in bounds:
            found = extremum(bound.curve, digits=self.digits + 10, target=bound.level)
            if found.bounds.upper < bound.level:
                return bound
        return None

    def _curve(self, upper: Tails, lower: Tails, start: Fraction, stop: Fraction) -> Curve:
        curve = null_power(upper, Null(self.design, self.scale, stop))
        if lower.is_empty:
            return curve
        return _BothTails(curve, null_power(lower, Null(self.design, self.scale, start)))


def _between(outer: Tails, inner: Tails) -> list[Table]:
    """Return the tables of one upper tail that another lacks."""
    edges = zip(outer.high.tolist(), inner.high.tolist(), strict=True)
    return [(k, t - k) for t, (first, past) in enumerate(edges) for k in range(first, past)]
