"""The test for trend, against enumeration and statsmodels."""

import math
from fractions import Fraction

import numpy as np
import pytest
from brute_margins import trend_pvalue
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import Table
from strategies import ALTERNATIVES, groups

import exactverify as ev


@given(groups(4, count=3), ALTERNATIVES, st.sampled_from([(0, 1, 2), (1, "1/2", 5), (3, 3, -1)]))
def test_a_trend_matches_enumeration(case, alternative, scores):
    for approach in ("conditional", "mid-p"):
        options = {"alternative": alternative, "approach": approach, "scores": scores}
        expected = trend_pvalue(*case, alternative, approach, list(map(Fraction, scores)))
        assert expected in ev.pvalue(*case, method="trend", **options)


def test_an_asymptotic_trend_matches_statsmodels_but_for_its_variance():
    counts = np.array([[2, 48], [5, 40], [11, 49], [9, 21]])
    z = Table(counts).test_ordinal_association().zscore * math.sqrt(185 / 184)
    found = ev.pvalue(counts, method="trend", approach="asymptotic")
    assert float(found) == pytest.approx(2 * stats.norm.sf(abs(z)), rel=1e-9)
