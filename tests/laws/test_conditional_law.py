"""Ties between counts that lie far apart, and limits to very many digits."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev
from exactverify.laws.conditional_law import ConditionalLaw
from exactverify.laws.law_limits import clopper_pearson

pytestmark = pytest.mark.usefixtures("ends_in_time")


@given(st.integers(1, 9), st.integers(1, 9), st.integers(0, 4), st.sampled_from(["1", "2", "1/3"]))
def test_two_counts_compare_as_their_weights_do(first, second, shift, odds):
    law = ConditionalLaw((0, shift), (first, second), Fraction(odds))

    def weight(k):
        return law.odds**k / math.prod(map(math.factorial, (k, shift + k, first - k, second - k)))

    for j in range(law.last + 1):
        for k in range(law.last + 1):
            assert law.compare(j, k) == (weight(j) > weight(k)) - (weight(j) < weight(k))


def test_a_count_ties_with_its_image_among_millions():
    both, one = (ev.pvalue(49_990_000, 10**8, alternative=side) for side in ("two-sided", "less"))
    assert float(both) == pytest.approx(2 * float(one), rel=1e-11)
    with pytest.raises(ev.LimitError, match="try approach asymptotic"):
        ev.pvalue(1, 10**9)


def test_a_limit_to_a_thousand_digits():
    """Twenty successes in twenty have the chance p^20."""
    bounds = clopper_pearson(20, 20, Fraction(1, 40), 1000)
    assert bounds.lower**20 <= Fraction(1, 40) <= bounds.upper**20
    assert bounds.upper - bounds.lower < Fraction(1, 10**1000)
