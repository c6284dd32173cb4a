"""Two groups with interim looks: the paths that stop at each, counted exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz, fmpz_poly
from numpy.typing import NDArray

from exactverify.arithmetic.floats import Bools, Floats
from exactverify.designs.independent import powers
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError, UndecidedError
from exactverify.polynomials.curve import padded
from exactverify.polynomials.weighted import PlainCurve
from exactverify.progress import report
from exactverify.significance.procedure import Procedure
from exactverify.significance.questions import SizeQuestion

#: For each table (x1, x2), a number of paths.
Counts = NDArray[np.object_]
_ZERO: Any = fmpz(0)


@dataclass(frozen=True)
class Look:
    """The test of the trials so far. A bound of None never stops the trial."""

    procedure: Procedure
    critical: Fraction | None
    futility: Fraction | None

    @property
    def trials(self) -> tuple[int, ...]:
        return self.procedure.design.trials

    def past(self, bound: Fraction) -> TableSet:
        return self.procedure.join([part.tables for part in self.procedure.beyond(bound)])


class _Stops(NamedTuple):
    """The paths to each table of a look: those that reject there, and those that go on."""

    rejecting: Counts
    going_on: Counts


def _grown(counts: Counts, more: int) -> Counts:
    """Return the paths along each row after some more trials."""
    step, grown = fmpz_poly([1, 1]) ** more, np.full(np.add(counts.shape, (0, more)), _ZERO)
    for row, paths in enumerate(counts.tolist()):
        found = (fmpz_poly(paths) * step).coeffs()
        grown[row, : len(found)] = np.fromiter(found, dtype=object, count=len(found))
    return grown


def _chance(counts: Counts, chances: Sequence[Fraction]) -> Fraction:
    """Return the probability of some paths, given each group's p."""
    terms, whole = [], fmpz(1)
    for p, size in zip(chances, counts.shape, strict=True):
        success, failure = fmpz(p.numerator), fmpz(p.denominator - p.numerator)
        pairs = zip(powers(success, size - 1), powers(failure, size - 1)[::-1], strict=True)
        terms.append(np.fromiter((a * b for a, b in pairs), dtype=object, count=size))
        whole *= fmpz(p.denominator) ** (size - 1)
    return Fraction(int(terms[0].dot(counts.dot(terms[1]))), int(whole))


class Paths(TableSet):
    """The sequences of outcomes that reject, each continued to the last look.

    No table is in this set or out of it, but it has weights by the stopping lemma, and so a null
    power function. Below, 1/1 against 0/1 rejects at once, which has the chance p (1 − p):

    >>> from exactverify import Independent
    >>> from exactverify.significance.options import read_options
    >>> options = read_options(Independent(1, 1), {"alternative": "greater"})
    >>> first, last = (Procedure(Independent(n, n), options) for n in (1, 2))
    >>> Paths([Look(first, Fraction(1), None), Look(last, None, None)]).weights()
    [0, 1, 2, 1, 0]
    """

    def __init__(self, looks: Sequence[Look]) -> None:
        self.looks, self.design = tuple(looks), looks[-1].procedure.design

    def __getstate__(self) -> dict[str, Any]:
        return {"looks": self.looks, "design": self.design}

    @property
    def mask(self) -> Bools:
        raise InputError("with interim looks, the last table alone does not give the decision")

    @cached_property
    def _stops(self) -> list[_Stops]:
        found, counts = [], np.full((1, 1), fmpz(1))
        for index, look in enumerate(self.looks):
            report(f"look {index + 1} of {len(self.looks)}")
            more = [n + 1 - size for n, size in zip(look.trials, counts.shape, strict=True)]
            counts = _grown(_grown(counts.T, more[0]).T, more[1])
            rejects = np.zeros(counts.shape, dtype=bool)
            if look.critical is not None:
                rejects = look.past(look.critical).mask
            goes_on = ~rejects & (look is not self.looks[-1])
            if look.futility is not None:
                goes_on &= look.past(look.futility).mask
            found.append(_Stops(np.where(rejects, counts, _ZERO), np.where(goes_on, counts, _ZERO)))
            counts = found[-1].going_on
        return found

    @cached_property
    def _curve(self) -> PlainCurve:
        lifted = fmpz_poly()
        for look, stops in zip(self.looks, self._stops, strict=True):
            by_total = fmpz_poly()
            for x1, paths in enumerate(stops.rejecting.tolist()):
                by_total += fmpz_poly(paths).left_shift(x1)
            lifted += by_total * fmpz_poly([1, 1]) ** (self.design.degree - sum(look.trials))
        return PlainCurve(padded(lifted.coeffs(), self.design.degree))

    def weights(self) -> list[fmpz]:
        return self._curve.weights

    def rates(self) -> Floats:
        return self._curve.rates

    @property
    def is_empty(self) -> bool:
        return not any(self.weights())

    def is_monotone(self, alternative: str) -> bool:
        """Say whether every boundary is monotone. Then so is the decision, in every outcome."""
        return all(
            look.past(bound).is_monotone(alternative)
            for look in self.looks
            for bound in (look.critical, look.futility)
            if bound is not None
        )

    def rejecting(self, chances: Sequence[Fraction]) -> list[Fraction]:
        """Return the chance of rejecting at each look."""
        return [_chance(stops.rejecting, chances) for stops in self._stops]

    def expected_n(self, chances: Sequence[Fraction]) -> Fraction:
        """Return the expected trials of both groups together."""
        sizes = [sum(look.trials) for look in self.looks]
        expected = Fraction(sizes[0])
        for stops, size, later in zip(self._stops, sizes, sizes[1:], strict=False):
            expected += (later - size) * _chance(stops.going_on, chances)
        return expected


class SizeWithLooks(SizeQuestion):
    """The size of a rule that is given as `Paths`."""

    def keeps(self, alpha: Fraction) -> bool:
        if self.quantity.compare(alpha) > 0:
            return False
        if not self.is_on_boundary:
            raise UndecidedError("a boundary is not monotone, so the size may be inside the null")
        return True
