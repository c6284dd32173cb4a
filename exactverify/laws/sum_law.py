"""The conditional law of the successes of one group, summed over strata."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb, arb_poly, fmpz, fmpz_poly

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import Real, vanishing_at
from exactverify.laws.law_limits import rough_tilt


@dataclass(frozen=True)
class SumLaw:
    """P(k) is proportional to weights[k] · odds^k, for k from 0."""

    weights: Sequence[fmpz]

    def chance(self, members: Iterable[int]) -> Fraction:
        """Return the probability of some values at odds of 1."""
        return Fraction(int(sum(self.weights[k] for k in members)), int(sum(self.weights)))

    @cached_property
    def _balls(self) -> dict[int, list[arb]]:
        return {}

    def chance_at(self, members: Iterable[int], odds: Fraction) -> Fraction | Real:
        """Return the probability of some values at any positive odds."""
        chosen = set(members)
        if odds == 1 or not chosen or len(chosen) == len(self.weights):
            return self.chance(chosen)

        def compute() -> arb:
            bits = balls.working_bits()
            if bits not in self._balls:
                self._balls[bits] = [+arb(weight) for weight in self.weights]
            terms, at = self._balls[bits], balls.to_ball(odds)
            part = [term if k in chosen else arb(0) for k, term in enumerate(terms)]
            return arb_poly(part)(at) / arb_poly(terms)(at)

        def exact() -> Fraction:
            part = [weight if k in chosen else 0 for k, weight in enumerate(self.weights)]
            at = balls.to_fmpq(odds)
            return balls.from_fmpq(fmpz_poly(part)(at) / fmpz_poly(list(self.weights))(at))

        return Real(compute, lambda: vanishing_at(exact()))

    def rough_odds(self, k: int, tail: float, is_mid: bool) -> float | None:
        """Return about the odds at which k or more has the chance `tail`, for a k above 0."""
        if not 1e-100 < tail < 0.99:
            return None
        logs = np.array([math.log(int(weight)) for weight in self.weights])
        shift = rough_tilt(logs, k, tail, is_mid, shift=logs[k - 1] - logs[k])  # There k is a mode.
        return math.exp(shift) if abs(shift) < 200 else None

    def no_likelier(self, observed: int, odds: Fraction, strict: bool) -> list[int]:
        """Return the values that are no likelier than one, or less likely if `strict`."""
        terms = self._whole_terms(odds)
        bar = terms[observed] - 1 if strict else terms[observed]
        return [k for k, term in enumerate(terms) if term <= bar]

    def _whole_terms(self, odds: Fraction) -> Sequence[fmpz]:
        """Return integers in proportion to the probabilities at some odds."""
        if odds == 1:
            return self.weights
        top, bottom = fmpz(odds.numerator), fmpz(odds.denominator)
        last = len(self.weights) - 1
        return [weight * top**k * bottom ** (last - k) for k, weight in enumerate(self.weights)]


def of_strata(strata: Sequence[tuple[int, int, int, int]]) -> tuple[SumLaw, int]:
    """Return the law of the first groups' successes above their least, and the observed value.

    The weights are exact.

    >>> of_strata([(1, 0, 0, 1), (1, 0, 0, 1)])
    (SumLaw(weights=[1, 2, 1]), 2)
    """
    limits.EXACT_STRATA.check(sum(map(sum, strata)))
    factors, observed = [], 0
    for a, b, c, d in strata:
        least, most = a - min(a, d), a + min(b, c)
        ways = [fmpz.bin_uiui(a + b, least) * fmpz.bin_uiui(c + d, a + c - least)]
        for k in range(least, most):
            ways.append(ways[-1] * ((a + b - k) * (a + c - k)) // ((k + 1) * (d - a + k + 1)))
        factors.append(fmpz_poly(ways))
        observed += a - least
    while len(factors) > 1:
        # Multiplied in pairs, the factors stay of like length, which is the quickest.
        pairs = [factors[i : i + 2] for i in range(0, len(factors), 2)]
        factors = [math.prod(pair, start=fmpz_poly([1])) for pair in pairs]
    return SumLaw(factors[0].coeffs()), observed
