"""The Z statistics, against their definitions."""

from fractions import Fraction

import brute
import numpy as np
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import exactverify as ev


@given(cases.groups(30), st.sampled_from(["z-pooled", "z-unpooled", "yates"]), cases.ALTERNATIVES)
def test_asymptotic_values_agree_with_scipy(case, method, alternative):
    value = brute.extremeness(method, *case, alternative)
    z = np.sign(float(value)) * abs(float(value)) ** 0.5
    expected = stats.norm.sf(z) * (2 if alternative == "two-sided" else 1)
    check_pvalue(*case, expected, method=method, alternative=alternative, approach="asymptotic")


@given(
    cases.groups(8), st.sampled_from(cases.TWO_GROUPS[:4]), cases.ALTERNATIVES, st.integers(0, 8)
)
def test_a_critical_value_rejects_strictly_past_it(case, method, alternative, quarters):
    trials, z = case[1], Fraction(quarters, 4)
    region = ev.Test(ev.Independent(*trials), method=method, alternative=alternative).region(
        critical=z
    )
    expected = [
        x for x in brute.tables(trials) if brute.extremeness(method, x, trials, alternative) > z * z
    ]
    assert list(region) == expected
