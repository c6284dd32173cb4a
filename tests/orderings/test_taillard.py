"""Taillard's two rectangles overlap at equal halves, and the paper counts that table twice."""

from fractions import Fraction

import pytest
from scipy import stats

import exactverify as ev


@pytest.mark.parametrize("n", [4, 10, 2200])
def test_the_shared_table_counts_twice_at_every_size(n):
    # The sum is 2 P(X >= n/2) P(X <= n/2), which is greatest at p = 1/2.
    expected = 2 * stats.binom.cdf(n // 2, n, 0.5) ** 2
    result = ev.pvalue([n // 2] * 2, [n, n], method="taillard")
    assert float(result) == pytest.approx(expected, rel=1e-10)


def test_the_shared_table_counts_twice_against_a_level():
    # Counted once, it would give 0.716 in place of 0.776.
    test = ev.Test(ev.Independent(10, 10), method="taillard")
    assert (5, 5) not in test.region(Fraction(3, 4))
    assert (5, 5) in test.region(Fraction(4, 5))
