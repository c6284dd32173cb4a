"""Taillard's rectangles. At equal halves they overlap, and the paper counts that table twice."""

from fractions import Fraction

import brute
import pytest
import strategies as cases
import sympy
from checks import check_pvalue
from hypothesis import assume, given
from hypothesis import strategies as st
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


@given(cases.groups(), cases.ALTERNATIVES, st.sampled_from(["maximize", "estimate"]))
def test_taillard_agrees_with_brute_force(case, alternative, approach):
    (x1, x2), (n1, n2) = case
    assume(alternative != "two-sided" or x1 * n2 != x2 * n1)
    options = {"method": "taillard", "alternative": alternative, "approach": approach}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)


def test_taillard_exceeds_its_level_and_says_where():
    size = (
        ev.Test(ev.Independent(10, 10), method="taillard", alternative="greater")
        .region(0.05)
        .size()
    )
    assert f"{size:.7f}" == "0.0578880" and not size.keeps_level()
    for start, end in size.exceeds():
        for bounds, signs in ((start, [-1, 1]), (end, [1, -1])):
            values = [size.polynomial.eval(sympy.Rational(p)) for p in (bounds.lower, bounds.upper)]
            assert [sympy.sign(value - sympy.Rational(1, 20)) for value in values] == signs
    assert size.exceeds() and "EXCEEDS" in size.describe()
