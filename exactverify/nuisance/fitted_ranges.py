"""Two groups' restricted estimates as balls, at one margin or over a range of margins."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import ball_of
from exactverify.designs.independent import Independent
from exactverify.designs.null import Null, Scale
from exactverify.designs.stratified import Stratum
from exactverify.nuisance import restricted_estimate


class Chances(NamedTuple):
    """Each group's chance of success and of failure. Both are kept, so that neither cancels."""

    p1: arb
    q1: arb
    p2: arb
    q2: arb


class Fitted:
    """As the margin rises p1 never falls and p2 never rises, so a range's ends bound them.

    >>> from exactverify.designs.null import DIFFERENCE
    >>> with balls.precision(64):
    ...     float(Fitted((3, 1, 1, 3), DIFFERENCE).at(Fraction(1, 2)).p1)
    0.75
    """

    def __init__(self, stratum: Stratum, scale: Scale) -> None:
        a, b, c, d = stratum
        self._design, self._table, self._scale = Independent(a + b, c + d), (a, c), scale
        self._known: dict[tuple[Fraction, int], Chances] = {}

    def at(self, margin: Fraction) -> Chances:
        """Return the estimates at a margin. At the least of its scale, return bounds on them."""
        key = margin, balls.working_bits()
        if key not in self._known:
            self._known[key] = self._least() if margin == self._scale.least else self._at(margin)
        return self._known[key]

    def _at(self, margin: Fraction) -> Chances:
        null = Null(self._design, self._scale, margin)
        position = ball_of(restricted_estimate.estimate(null, self._table))
        cells = null.cells(1 - position, position)
        return Chances(*(weight / sum(group) for group in cells for weight in group))

    def _least(self) -> Chances:
        p1, p2 = Fraction(0), Fraction(1)
        if self._scale.name == "odds-ratio":  # The total is kept, and the second group fills first.
            (n1, n2), total = self._design.trials, sum(self._table)
            p1, p2 = Fraction(max(total - n2, 0), n1), Fraction(min(total, n2), n2)
        return Chances(*map(balls.to_ball, (p1, 1 - p1, p2, 1 - p2)))

    def over(self, start: Fraction, end: Fraction) -> Chances:
        """Return balls that hold the estimates at every margin from `start` to `end`."""
        ends = zip(self.at(start), self.at(end), strict=True)
        return Chances(*(first.union(last) for first, last in ends))
