"""Where programs of one asymptotic test part ways: at 0/0, and where a correction would pass 0.

No option of ours chooses among these ways, so a cross-check names them and does not fail on them.
Only a correction over no variance is a fault.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactverify.designs.design import Design, Table
from exactverify.designs.stratified import Stratified
from exactverify.explanations import Cause, Matches
from exactverify.significance import methods
from exactverify.significance.procedure import PValueProcedure

NAN_FOR_ZERO_OVER_ZERO = (
    "follows another convention: NaN for a statistic of 0/0, which we take as 0"
)
SKIPPED = Cause("no continuity correction where the deviation is under 1/2", True)
PAST_ZERO = Cause("a continuity correction that takes a deviation under 1/2 past zero", True)
NO_VARIANCE = Cause("the continuity correction alone, divided by a variance of 0")
CAUSES = (SKIPPED, PAST_ZERO, NO_VARIANCE)

_HALF = Fraction(1, 2)


class _Deviation(NamedTuple):
    """The first count's excess over its mean, and its variance."""

    excess: Fraction
    variance: Fraction


def _layers(design: Design, table: Table) -> list[list[list[int]]]:
    return design.layers(table) if isinstance(design, Stratified) else [design.counts(table)]


def is_zero_over_zero(procedure: PValueProcedure, table: Table) -> bool:
    """Say whether a statistic, or a term of it, is 0/0. On the log, ∞/∞ counts too."""
    options = procedure.options
    if options.approach != "asymptotic" or options.kind == methods.ONE:
        return False
    if options.kind == methods.PAIRS:
        return options.is_equality and not any(table)
    layers = _layers(procedure.design, table)
    lacks_outcome = [not all(map(any, zip(*layer, strict=True))) for layer in layers]
    has_zero = any(0 in group for layer in layers for group in layer)
    is_zero = procedure.statistic(table).value == 0
    if options.method == "breslow-day":
        return any(lacks_outcome) or (is_zero and has_zero)
    if options.method == "student" and procedure.design.degree == 2:
        return True
    if options.method == "wald":  # Its variance is 0, or infinite, on other tables too.
        return is_zero and has_zero
    return all(lacks_outcome) and (options.is_equality or is_zero)


def _deviation(procedure: PValueProcedure, table: Table) -> _Deviation | None:
    """Return None unless the test has a continuity correction."""
    options = procedure.options
    is_corrected = options.correction or options.method == "yates"
    if not is_corrected or options.approach != "asymptotic" or options.method == "breslow-day":
        return None
    if options.kind == methods.ONE:
        n, p = procedure.design.degree, options.margin[0]
        return _Deviation(table[0] - n * p, n * p * (1 - p))
    if options.kind == methods.PAIRS:
        return _Deviation(Fraction(table[0] - table[1], 2), Fraction(sum(table), 4))
    if options.kind not in (methods.TWO, methods.STRATA):
        return None
    excess = variance = Fraction(0)
    for (a, b), (c, d) in _layers(procedure.design, table):
        n = a + b + c + d
        divisor = n - 1 if options.kind == methods.STRATA else n
        excess += Fraction(a * d - b * c, n)
        variance += Fraction((a + b) * (c + d) * (a + c) * (b + d), n * n * divisor)
    return _Deviation(excess, variance)


def _pvalue(z: float, alternative: str) -> float:
    if alternative == "two-sided":
        return math.erfc(abs(z) / math.sqrt(2))
    return math.erfc((z if alternative == "greater" else -z) / math.sqrt(2)) / 2


def causes(procedure: PValueProcedure, table: Table, matches: Matches) -> Iterator[Cause]:
    """Yield the ways to correct a small deviation that give a p-value. These are floats."""
    deviation, alternative = _deviation(procedure, table), procedure.options.alternative
    if deviation is None or alternative == "equivalence" or abs(deviation.excess) > _HALF:
        return
    excess, variance = deviation
    if variance == 0:
        if matches(0.0):
            yield NO_VARIANCE
        return
    spread = math.sqrt(variance)
    if matches(_pvalue(excess / spread, alternative)):
        yield SKIPPED
    overshoot = (_HALF - abs(excess)) / spread
    if any(matches(_pvalue(sign * overshoot, alternative)) for sign in (1, -1)):
        yield PAST_ZERO
