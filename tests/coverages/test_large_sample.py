"""The coverage of the intervals that are not exact, held against a sum over their tables."""

from fractions import Fraction
from itertools import product

import brute
import pytest
import strategies as cases

import exactverify as ev
from exactverify.intervals.interval_methods import ROWS
from exactverify.significance import methods

TRIALS = {methods.ONE: (6,), methods.TWO: (3, 3), methods.PAIRS: 3}
GRID = [Fraction(k, 13) for k in range(1, 13)]


def contrast(scale, ps, is_paired):
    if scale in ("probability", "difference"):
        return ps[0] - sum(ps[1:])
    return ps[0] / ps[1] * (1 if scale == "ratio" or is_paired else (1 - ps[1]) / (1 - ps[0]))


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("row", "scale"),
    [
        pytest.param(row, scale, id=f"{row.design} {row.name} {scale}")
        for row in ROWS
        if row.design in TRIALS and not row.keeps_level
        for scale in row.scales
    ],
)
def test_coverage(row, scale):
    trials, is_paired = TRIALS[row.design], row.design == methods.PAIRS
    options = {"method": row.name, "scale": scale, "approach": row.approach, **cases.sizes(trials)}

    def limits(table):
        try:
            found = ev.confidence_interval(table, **options)
        except ev.InputError:
            return 0, float("inf")
        return found.low.lower, found.high.upper

    by_table, found = {x: limits(x) for x in brute.tables(trials)}, ev.coverage(digits=3, **options)
    points = product(GRID, repeat=1 if row.design == methods.ONE else 2)
    covered = {}
    for ps in (ps for ps in points if not is_paired or sum(ps) < 1):
        true = contrast(scale, ps, is_paired)
        tables = [x for x, (low, high) in by_table.items() if low <= true <= high]
        covered[ps] = brute.probability(tables, trials, ps)
    worst = min(covered, key=covered.get)
    assert covered[worst] in found.probability(*worst)
    assert found.infimum.lower <= covered[worst]
    assert found.infimum.upper - found.infimum.lower < 0.01
