"""The null power function of a set of tables, and its probability at any alternative."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpz, fmpz_poly

from exactverify import limits
from exactverify.arithmetic import balls
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Floats
from exactverify.arithmetic.proved_floats import Array, nearest, sum_of_bounds
from exactverify.designs.design import Cells, Mass
from exactverify.designs.null import Null
from exactverify.designs.tables import TableSet
from exactverify.designs.tails import Tails
from exactverify.polynomials.curve import Curve, Pole
from exactverify.polynomials.weighted import WeightedCurve
from exactverify.power_functions.float_sums import FloatSum, float_sum

_SPARE_BITS = 16
_POWER_DEPTH = 45
_LEAST_WEIGHT = 1e-100
_SAMPLED_TOTALS = 300
#: Enough for the 40 digits to which a maximum is held against a threshold.
_KEPT_BITS = 256


class _OfTables(Curve):
    """A curve that is the probability of a set of tables."""

    _tables: TableSet
    _null: Null

    @cached_property
    def _float_sum(self) -> FloatSum | None:
        return float_sum(self._tables, self._null.is_equality)

    @property
    def has_float_bounds(self) -> bool:
        return self._float_sum is not None

    def float_bounds(self, odds: Array, depth: float) -> tuple[Array, Array]:
        assert self._float_sum is not None
        is_end, dtype = odds == np.inf, odds.dtype.type
        rest, u = (~is_end).astype(dtype), np.where(is_end, 1, odds)
        weights = [
            [nearest(a, dtype) * rest + nearest(b, dtype) * u for a, b in group]
            for group in self._null.forms
        ]
        return self._float_sum.bounds(weights, depth)

    def rough_log_peak(self, u: Floats) -> float:
        """A tiny tail is about as likely as its edge, and a table about e^−deviance/2."""
        tables = self._tables
        if not isinstance(tables, Tails):
            return 0.0
        design, least = tables.design, math.inf
        logs = [
            [np.log(np.maximum(chance, 1e-300))[:, np.newaxis] for chance in group]
            for group in self._null.probabilities(u)
        ]
        for edges in (tables.low, tables.high):
            totals = np.flatnonzero((design.first <= edges) & (edges <= design.last))
            totals = totals[:: len(totals) // _SAMPLED_TOTALS + 1]
            groups = design.counts((edges[totals], totals - edges[totals]))
            half_deviance: Any = 0
            for counts, own_logs, trials in zip(groups, logs, design.trials, strict=True):
                for count, log in zip(counts, own_logs, strict=True):
                    half_deviance += count * (np.log(np.maximum(count, 1) / trials) - log)
            least = min(least, half_deviance.min(initial=math.inf))
        return -float(least)


class EqualityCurve(_OfTables, WeightedCurve):
    """The probability of a set when the compared probabilities are equal."""

    def __init__(self, tables: TableSet) -> None:
        super().__init__(tables.design.degree, tables.design.scale)
        self._tables, self._null = tables, Null(tables.design)
        self.is_probability = tables.is_probability

    @cached_property
    def weights(self) -> list[fmpz]:
        if len(self._tables.design.trials) == 1:
            limits.WEIGHTS.check(self.degree)
        return self._tables.weights()

    @cached_property
    def is_symmetric(self) -> bool:
        """Where floats do all the work, the weights would cost far more than the answer."""
        return self.degree <= self.balls_to and super().is_symmetric

    @cached_property
    def rates(self) -> Floats:
        return self._tables.rates()


class LargeEqualityCurve(EqualityCurve):
    """That of tails in two groups whose exact weights, all together, would take gigabytes."""

    _tables: Tails

    @cached_property
    def is_symmetric(self) -> bool:
        return self._tables.has_symmetric_edges

    @cached_property
    def _weights_to_round(self) -> list[arb]:
        with balls.precision(_KEPT_BITS):
            return self._tables.rounded_weights()

    def value(self, u: Fraction) -> Fraction:
        if u not in (0, 1):
            return super().value(u)
        certain = self._tables.design.trials if u else (0, 0)
        return Fraction(certain in self._tables)


class MarginCurve(_OfTables):
    """The probability of a set along any null line, summed afresh at each point."""

    def __init__(self, tables: TableSet, null: Null) -> None:
        self._tables, self._null = tables, null
        powers: dict[Fraction, int] = {}
        for (start, end), trials in zip(null.sums, null.design.trials, strict=True):
            ratio = Fraction(end, start)
            powers[ratio] = powers.get(ratio, 0) + trials
        self.poles = tuple(Pole(power, ratio) for ratio, power in powers.items())

    @cached_property
    def _mass(self) -> Mass:
        return self._null.design.mass(self._tables)

    @cached_property
    def _float_mass(self) -> Callable[[Cells], Floats]:
        return self._null.design.float_mass(self._tables)

    def at(self, odds: arb) -> arb:
        bits = wanted = balls.working_bits()
        odds_bits = odds.rel_accuracy_bits() - self.degree.bit_length()
        while True:
            with balls.precision(bits):
                cells = self._null.cells(1, odds)
                value = arb(self._mass(cells) / _whole(self._tables, cells))
            # Subtractions can cost bits, which more precision restores unless `odds` lacks them.
            enough = min(wanted, odds_bits) - _SPARE_BITS - self.degree.bit_length()
            if value.rel_accuracy_bits() >= enough or bits > 64 * wanted:
                return value
            bits *= 2

    def value(self, u: Fraction) -> Fraction:
        cells = self._null.cells(fmpz(u.denominator - u.numerator), fmpz(u.numerator))
        return Fraction(int(self._mass(cells)), int(_whole(self._tables, cells)))

    def floats(self, u: Floats) -> Floats:
        return self._float_mass(self._null.probabilities(u))

    @property
    def is_expandable(self) -> bool:
        return limits.EXPANDED.allows(self.degree)

    def _expand(self) -> tuple[fmpz_poly, fmpz_poly]:
        limits.EXPANDED.check(self.degree)
        cells = self._null.cells(1, fmpz_poly([0, 1]))
        return self._mass(cells), fmpz_poly(_whole(self._tables, cells))


class SumCurve(Curve):
    """The sum of two curves of one degree, which may be above 1."""

    is_probability = False

    def __init__(self, first: Curve, second: Curve) -> None:
        self._parts = first, second
        powers = {ratio: power for power, ratio in first.poles}
        for power, ratio in second.poles:
            powers[ratio] = max(power, powers.get(ratio, 0))
        self.poles = tuple(Pole(power, ratio) for ratio, power in powers.items())

    def at(self, odds: arb) -> arb:
        return self._parts[0].at(odds) + self._parts[1].at(odds)

    def value(self, u: Fraction) -> Fraction:
        return self._parts[0].value(u) + self._parts[1].value(u)

    def floats(self, u: Floats) -> Floats:
        return self._parts[0].floats(u) + self._parts[1].floats(u)

    @property
    def has_float_bounds(self) -> bool:
        return all(part.has_float_bounds for part in self._parts)

    def float_bounds(self, odds: Array, depth: float) -> tuple[Array, Array]:
        return sum_of_bounds([part.float_bounds(odds, depth) for part in self._parts])


def null_power(tables: TableSet, null: Null) -> Curve:
    """Return the probability of a set as a function of the position on the null line.

    Every value that the curve gives is exact, or a ball or bounds that hold the exact one.

    >>> from exactverify import Independent
    >>> from exactverify.orderings.z import PooledZ
    >>> null = Null(Independent(1, 1))
    >>> null_power(PooledZ(null, "greater").tail((1, 0)), null).value(Fraction(1, 3))
    Fraction(2, 9)
    """
    if not null.is_equality:
        return MarginCurve(tables, null)
    is_large = len(tables.design.trials) == 2 and tables.design.degree > EqualityCurve.balls_to
    if is_large and isinstance(tables, Tails) and tables.is_probability:
        return LargeEqualityCurve(tables)
    return EqualityCurve(tables)


def _whole(tables: TableSet, cells: Cells) -> Any:
    return math.prod(sum(cell) ** n for cell, n in zip(cells, tables.design.trials, strict=True))


def exact_probability(tables: TableSet, probabilities: Cells) -> Fraction:
    """Return the probability of a set, given each cell's as a rational.

    >>> from exactverify import Independent
    >>> from exactverify.designs.tables import Listed
    >>> both_succeed = Listed(Independent(1, 1), np.array([[False, False], [False, True]]))
    >>> exact_probability(both_succeed, [[Fraction(1, 3), Fraction(2, 3)]] * 2)
    Fraction(1, 9)
    """
    units = [math.lcm(*(p.denominator for p in group)) for group in probabilities]
    cells = [
        [fmpz(int(p * unit)) for p in group]
        for group, unit in zip(probabilities, units, strict=True)
    ]
    return Fraction(int(tables.design.mass(tables)(cells)), int(_whole(tables, cells)))


def ball_probability(tables: TableSet, probabilities: Cells) -> Callable[[], arb]:
    """Return a function that encloses that probability at the working precision."""
    mass = tables.design.mass(tables)
    return lambda: arb(mass([[balls.to_ball(p) for p in group] for group in probabilities]))


def probability_bounds(tables: TableSet, probabilities: Cells) -> Enclosure | None:
    """Return quick bounds on that probability, good to some ten digits unless it is tiny."""
    summed = float_sum(tables, is_equality=False)
    if summed is None or any(0 < p < _LEAST_WEIGHT for group in probabilities for p in group):
        return None
    weights = [[np.array([float(p)]) for p in group] for group in probabilities]
    return Enclosure(*(Fraction(end[0]) for end in summed.bounds(weights, _POWER_DEPTH)))


def float_probability(tables: TableSet, probabilities: Cells) -> float:
    cells = [[np.array([float(p)]) for p in group] for group in probabilities]
    return float(tables.design.float_mass(tables)(cells)[0])
