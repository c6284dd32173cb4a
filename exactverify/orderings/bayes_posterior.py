"""Takahashi and Uematsu's posterior probability of the null, under independent beta priors."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, fmpq_poly

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.reals import Real, ball_of
from exactverify.designs.design import Table
from exactverify.designs.null import Null
from exactverify.designs.tails import Tails
from exactverify.orderings.signed import SignedOrdering

PRIORS = ("uniform", "jeffreys")

Group = tuple[int, int]  # Successes and failures.


def _uniform(first: Group, second: Group, margin: Fraction) -> Fraction:
    """Return P(p1 − p2 > margin) for a margin >= 0: the integral of a polynomial."""
    p, shift = fmpq_poly([0, 1]), balls.to_fmpq(margin)
    below = (p ** first[0] * (1 - p) ** first[1]).integral()
    density = p ** second[0] * (1 - p) ** second[1]
    joint = (density * (below(1) - below(p + shift))).integral()
    return balls.from_fmpq(joint(1 - shift) / (below(1) * density.integral()(1)))


def _jeffreys(first: Group, second: Group, margin: Fraction) -> arb:
    """Return P(p1 − p2 > margin) for a margin > 0, by Arb's rigorous quadrature.

    With p2 = (1 − margin) sin² φ the integrand has no singular end. The first group's upper
    tail is the arcsine law's, corrected by one step of the beta recurrence for each trial.
    """
    (a, b), (c, d) = first, second
    half, bits = arb(1) / 2, balls.working_bits()

    def beta(x: arb, y: arb) -> arb:
        return x.gamma() * y.gamma() / (x + y).gamma()

    with balls.precision(bits + 16):
        shift = balls.to_ball(margin)
        down = acb_poly([1 / ((j + half) * beta(half, j + half)) for j in range(b)])
        up = acb_poly([1 / ((i + half) * beta(i + half, b + half)) for i in range(a)])
        scale, root = 2 / beta(c + half, d + half), (1 - shift).sqrt()

        def integrand(angle: acb, analytic: bool) -> acb:
            sine, cosine = (root * part for part in angle.sin_cos())
            y, rest = sine * sine, cosine * cosine
            x_root = (y + shift).sqrt(analytic=analytic)
            jacobian = cosine / (rest + shift).sqrt(analytic=analytic)
            # asin z = −i log(√(1 − z²) + i z), and each branch cut is checked.
            arcsine = -acb(0, 1) * (x_root + acb(0, 1) * cosine).log(analytic=analytic)
            tail = arcsine * 2 / arb.pi() + x_root * cosine * (rest**b * up(y + shift) - down(rest))
            return scale * y**c * (rest + shift) ** d * jacobian * tail

        tolerance = arb((1, -bits))
        return acb.integral(integrand, 0, arb.pi() / 2, abs_tol=tolerance).real


def _jeffreys_balance(first: Group, second: Group) -> Fraction:
    """Return π² · (P(p1 > p2) − 1/2) under Jeffreys's priors, which is rational.

    Each trial that is added to a beta law changes the chance by one term of the beta recurrence.
    """
    counts, total = [0, 0, 0, 0], Fraction(0)
    term = Fraction(1)  # π² B(a + c, b + d) / (B(a, b) B(c, d)), for the parameters so far.
    for place, (count, sign) in enumerate(zip((*first, *second), (1, -1, -1, 1), strict=True)):
        for _ in range(count):
            own = counts[place] + Fraction(1, 2)
            total += sign * term / own
            group = counts[place] + counts[place ^ 1] + 1  # With its group's other outcome.
            outcome = counts[place] + counts[place ^ 2] + 1  # With its outcome in the other group.
            term *= Fraction(outcome * group, sum(counts) + 2) / own
            counts[place] += 1
    return total


class Posterior(SignedOrdering):
    """Tables are ordered by P(p1 − p2 > margin | table), which rises with x1 and falls with x2.

    A tail keeps the tables that tie with the observed one:

    >>> from exactverify import Independent
    >>> from exactverify.designs.null import Null
    >>> list(Posterior(Null(Independent(2, 2)), "greater", "uniform").tail((2, 1)))
    [(1, 0), (2, 0), (2, 1)]
    """

    symbol = "the posterior probability of the null"
    rejects_small = True
    is_accurate = False

    def __init__(self, null: Null, alternative: str, prior: str) -> None:
        super().__init__(null, alternative)
        limits.POSTERIOR.check(self.design.degree)
        self._prior = prior
        self._is_in_units = prior == "jeffreys" and null.margin == 0

    def _unit(self) -> arb:
        """Jeffreys posteriors with no margin are rational in this unit, so their ties are exact."""
        return 2 / arb.pi() ** 2 if self._is_in_units else arb(1)

    @cached_property
    def _known(self) -> dict[Table, Fraction | Real]:
        return {}

    def signed(self, table: Table) -> Fraction | Real:
        """Return P(p1 − p2 > margin) − P(p1 − p2 < margin), in units of `_unit`."""
        if self.design.has_twins:
            table = min(table, self.design.twin(table))
        if table not in self._known:
            self._known[table] = self._balance(table)
        return self._known[table]

    def _balance(self, table: Table) -> Fraction | Real:
        margin = self.null.margin
        first, second = ((x, n - x) for x, n in zip(table, self.design.trials, strict=True))
        if self._is_in_units:
            return _jeffreys_balance(first, second)
        sign = -1 if margin < 0 else 1
        arguments = (first, second, margin) if sign > 0 else (second, first, -margin)
        if self._prior == "uniform":
            return sign * (2 * _uniform(*arguments) - 1)
        return Real(lambda: sign * (2 * _jeffreys(*arguments) - 1), key=(first, second, margin))

    def statistic(self, table: Table) -> Fraction | Real:
        balance = self.extremeness(table)
        if isinstance(balance, Fraction) and not (self._is_in_units and balance):
            return (1 - balance) / 2
        return Real(lambda: (1 - ball_of(balance) * self._unit()) / 2)

    def beyond(self, critical: Fraction) -> Tails:
        balance = 1 - 2 * critical
        if self._is_in_units and balance:
            return self.past(Real(lambda: ball_of(balance) / self._unit()), 1.6, strict=True)
        return self.past(balance, 1.6, strict=True)

    def approximate(self, x1: Any, x2: Any) -> Floats:
        extra = 1.0 if self._prior == "uniform" else 0.5
        sizes = [n + 2 * extra for n in self.design.trials]
        p1, p2 = (x1 + extra) / sizes[0], (x2 + extra) / sizes[1]
        variance = p1 * (1 - p1) / (sizes[0] + 1) + p2 * (1 - p2) / (sizes[1] + 1)
        return np.asarray((p1 - p2 - float(self.null.margin)) / np.sqrt(variance))
