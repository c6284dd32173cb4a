"""The test of one group, against SciPy."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from strategies import ALTERNATIVES

import exactverify as ev


@given(st.integers(1, 300), st.data(), ALTERNATIVES, st.sampled_from(["1/2", "1/6", "0.93"]))
def test_one_group_matches_scipy(n, data, alternative, p):
    x = data.draw(st.integers(0, n))
    expected = stats.binomtest(x, n, float(Fraction(p)), alternative).pvalue
    found = ev.pvalue([x], [n], margin=p, alternative=alternative)
    assert float(found) == pytest.approx(expected, rel=1e-8, abs=1e-290)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_one_groups_region_size_power_and_sample_size(alternative):
    def rejected(n):
        return [x for x in range(n + 1) if stats.binomtest(x, n, 0.4, alternative).pvalue <= 0.05]

    def chance(n, p):
        return stats.binom.pmf(rejected(n), n, p).sum()

    options, p = (
        {"margin": "0.4", "alternative": alternative},
        0.15 if alternative == "less" else 0.7,
    )
    region = ev.Test(ev.Single(30), **options).region("0.05")
    assert [x for (x,) in region] == rejected(30)
    assert float(region.size()) == pytest.approx(chance(30, 0.4)) and region.size().keeps_level()
    assert float(region.power(p)) == pytest.approx(chance(30, p))
    study = ev.sample_size(p, power="0.8", **options)
    assert study.n == next(n for n in itertools.count(1) if chance(n, p) >= 0.8)
    assert list(study.dips) == [n for n in range(study.n, study.n + 11) if chance(n, p) < 0.8]
