"""Bounds on a curve between two points, from its values alone.

Each function is a lemma of docs/guarantee.md, computed in balls at the working precision.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactverify.arithmetic import balls
from exactverify.polynomials.curve import Curve

_END_STEP = 8


class Sample(NamedTuple):
    """A curve's value at a point. `odds` is None at u = 0 and u = 1."""

    odds: arb | None
    value: arb
    #: The point itself, where it is not the exact centre of `odds`.
    given: Fraction | None = None

    @property
    def position(self) -> Fraction:
        if self.given is not None:
            return self.given
        assert self.odds is not None
        odds = balls.midpoint(self.odds)
        return odds / (1 + odds)

    def complement(self) -> "Sample":
        return Sample(self.odds, 1 - self.value, self.given)


class Lemmas:
    """The bounds for one curve. Each holds at every point between its two samples.

    From 0.4 to 0.6, u (1 − u) runs from 0.24 up to 0.25 and back:

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> with balls.precision(64):
    ...     lemmas = Lemmas(PlainCurve([0, 1, 0]))
    ...     outside, left, right = (lemmas.sample(Fraction(k, 10)) for k in (3, 4, 6))
    ...     lemmas.lower(left, right, outside) < 0.24, 0.25 < lemmas.upper(left, right) < 0.251
    (True, True)
    """

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self._poles = [(arb(power), balls.to_ball(ratio)) for power, ratio in curve.poles]
        self._one = arb(1)

    def sample(self, u: Fraction) -> Sample:
        if u in (0, 1):
            return Sample(None, balls.to_ball(self._curve.value(u)), u)
        odds = balls.to_ball(u / (1 - u))
        return Sample(odds, self._curve.at(odds), u)

    def between(self, left: Sample, right: Sample) -> Sample:
        """Sample the middle in log odds, or one step towards an end."""
        if left.odds is None:
            odds = self._one if right.odds is None else right.odds / _END_STEP
        elif right.odds is None:
            odds = left.odds * _END_STEP
        else:
            odds = (left.odds * right.odds).sqrt()
        odds = odds.mid()
        return Sample(odds, self._curve.at(odds))

    def _bend(self, low: arb, high: arb) -> arb:
        """Bound the second derivative of log D, in log odds, between two odds.

        A pole adds n·y / (1 + y)², with y = ψx. That is greatest at the y nearest to 1.
        """
        one = self._one
        total = None
        for power, ratio in self._poles:
            nearest = high * ratio
            if not nearest <= one:
                nearest = low * ratio
                if not nearest >= one:
                    nearest = one
            bottom = nearest + one
            term = power * nearest / (bottom * bottom)
            total = term if total is None else total + term
        assert total is not None
        return total

    def _growth(self, left: Sample, right: Sample) -> arb:
        """Return the factor by which D grows from an end of [0, 1] to the other sample."""
        if left.odds is None and right.odds is None:
            return arb.pos_inf()
        factor = self._one
        for power, ratio in self._poles:
            if right.odds is not None:
                factor *= (1 + ratio * right.odds) ** power
            elif left.odds is not None:
                factor *= (1 + 1 / (ratio * left.odds)) ** power
        return factor

    def upper(self, left: Sample, right: Sample) -> arb:
        """Bound the curve from above: the chord lemma, or the end lemma."""
        low, high = left.odds, right.odds
        if low is None or high is None:
            inner = right if low is None else left
            return inner.value * self._growth(left, right)
        gap = high - low
        # B w² / 8, where w² is at most gap² / (low · high).
        exponent = self._bend(low, high) * gap * gap / (low * high * 8)
        return left.value.max(right.value) * exponent.exp()

    def lower(self, left: Sample, right: Sample, outside: Sample) -> arb:
        """Bound the curve from below: the secant lemma, or the end lemma.

        `outside` is a third sample, not between the two.
        """
        low, high, third = left.odds, right.odds, outside.odds
        if low is None or high is None:
            at_the_end = left if low is None else right
            return at_the_end.value / self._growth(left, right)
        if third is not None and third < low:
            near, near_odds, far_odds = left, low, high
        elif third is not None and third > high:
            near, near_odds, far_odds = right, high, low
        else:
            # P and D both rise, so between the samples the curve is at least P(low) / D(high).
            origin = Sample(None, self._one)
            return left.value * self._growth(origin, left) / self._growth(origin, right)
        # The lemma's a, b, m and B. Its bound is concave in a, so it is least at an end.
        ahead = (far_odds / near_odds).log()
        behind = (near_odds / third).log()
        slope = (near.value / outside.value).log() / behind
        bend = self._bend(low.min(third), high.max(third))
        change = slope * ahead - bend * ahead * (ahead + behind) / 2
        return near.value * change.min(0).exp() if change.is_finite() else arb(0)

    def upper_near_one(self, left: Sample, right: Sample, outside: Sample) -> arb:
        """Bound a probability from above through its complement, which is tighter near 1."""
        return 1 - self.lower(left.complement(), right.complement(), outside.complement())

    def lower_near_one(self, left: Sample, right: Sample) -> arb:
        """Bound a probability from below in the same way."""
        return 1 - self.upper(left.complement(), right.complement())
