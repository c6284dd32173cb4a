"""The stand-ins for SciPy's functions."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import exactverify as ev


@pytest.mark.parametrize("name", ["barnard_exact", "boschloo_exact", "fisher_exact"])
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("table", [[[2, 7], [8, 2]], [[5, 1], [10, 10]]])
def test_compat_agrees_with_scipy_where_scipy_is_right(name, alternative, table):
    ours, theirs = (getattr(m, name)(np.array(table), alternative) for m in (ev.compat, stats))
    assert (ours.statistic, ours.pvalue) == pytest.approx(
        (theirs.statistic, theirs.pvalue), rel=1e-7
    )


def test_compat_on_hard_and_degenerate_tables():
    assert ev.compat.barnard_exact([[4, 2], [0, 4]]).pvalue == Fraction(13, 256)
    statistic, pvalue = ev.compat.fisher_exact([[3, 0], [1, 4]])
    assert (statistic, pvalue) == (math.inf, pytest.approx(1 / 7))
    for function in (ev.compat.barnard_exact, ev.compat.boschloo_exact, ev.compat.fisher_exact):
        assert function([[0, 3], [0, 4]]).pvalue == 1
        with pytest.raises(ValueError, match="shape"):
            function([[1, 2, 3], [4, 5, 6]], "less")


def test_compat_takes_any_table_and_compares_as_a_pair():
    result = ev.compat.fisher_exact([[4, 2], [1, 4]])
    assert result == (8.0, result.pvalue)
    table = [[3, 1, 0], [1, 2, 3]]
    chance = stats.random_table([4, 6], [4, 3, 3]).pmf(table)
    assert tuple(ev.compat.fisher_exact(table)) == pytest.approx((chance, float(ev.pvalue(table))))
