"""The exact law of a trial of one group in two stages.

An outcome is the total of successes. It tells the stage too: a trial with r1 or fewer has stopped.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpz, fmpz_poly

from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.designs.independent import binomial_row
from exactverify.polynomials.curve import padded
from exactverify.polynomials.weighted import PlainCurve


@dataclass(frozen=True)
class Stages:
    """A trial of n that stops after n1 if it has r1 successes or fewer.

    It goes on unless the first of two trials fails, and then has one success or two:

    >>> stages = Stages(r1=0, n1=1, n=2)
    >>> [str(stages.chance([total], Fraction(1, 3))) for total in stages.outcomes]
    ['2/3', '2/9', '1/9']
    """

    r1: int
    n1: int
    n: int

    def __reduce__(self) -> tuple[type["Stages"], tuple[int, int, int]]:
        return Stages, (self.r1, self.n1, self.n)  # FLINT's polynomials cannot be pickled.

    @property
    def outcomes(self) -> range:
        return range(self.n + 1)

    def trials(self, total: int) -> int:
        """Return the trials that were made before an outcome."""
        return self.n1 if total <= self.r1 else self.n

    @cached_property
    def _second_stage(self) -> fmpz_poly:
        return fmpz_poly([1, 1]) ** (self.n - self.n1)

    @cached_property
    def paths(self) -> list[fmpz]:
        """For each outcome, the sequences of successes and failures that end in it."""
        first = binomial_row(self.n1)
        stopped, going_on = first[: self.r1 + 1], fmpz_poly(first[self.r1 + 1 :])
        return [*stopped, *(going_on * self._second_stage).coeffs()]

    def curve(self, outcomes: Iterable[int]) -> PlainCurve:
        """Return the chance of some outcomes as a function of p, by the stopping lemma."""
        stopped, finished = [fmpz(0)] * (self.r1 + 1), [fmpz(0)] * (self.n + 1)
        for total in outcomes:
            (stopped if total <= self.r1 else finished)[total] = self.paths[total]
        lifted = fmpz_poly(stopped) * self._second_stage + fmpz_poly(finished)
        return PlainCurve(padded(lifted.coeffs(), self.n))

    def chance(self, outcomes: Iterable[int], p: Fraction) -> Fraction:
        return self.curve(outcomes).value(p)

    def at_least(self, total: int, p: Fraction) -> Fraction:
        return self.chance(self.outcomes[total:], p)

    def early_stop(self, p: Fraction) -> Fraction:
        return self.chance(range(self.r1 + 1), p)

    def expected_n(self, p: Fraction) -> Fraction:
        return self.n - (self.n - self.n1) * self.early_stop(p)

    @cached_property
    def _shares(self) -> Floats:
        """The share of the sequences with each total that pass the first stage."""
        wholes = binomial_row(self.n)
        later = self.outcomes[self.r1 + 1 :]
        return np.array([int(self.paths[total]) / int(wholes[total]) for total in later])

    def floats(self, p: Floats) -> Floats:
        """Return the law of the outcome for each p, a row each, with no bound on the error."""
        stopped = binomial_rows(self.n1, p, 1 - p)[:, : self.r1 + 1]
        finished = binomial_rows(self.n, p, 1 - p)[:, self.r1 + 1 :] * self._shares
        return np.hstack([stopped, finished])
