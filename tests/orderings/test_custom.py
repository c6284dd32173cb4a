"""A researcher's own statistic."""

import brute
import pytest
import strategies as cases
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev


def signed_square_of_z(x1, x2, trials):
    return brute.statistic("z-pooled", (x1, x2), trials)


@given(cases.groups(6), cases.ALTERNATIVES, st.sampled_from(["maximize", "estimate", "mid-p"]))
def test_a_custom_statistic_gives_what_the_built_in_one_does(case, alternative, approach):
    own, built_in = (
        ev.Test(ev.Independent(*case[1]), method=m, alternative=alternative, approach=approach)
        for m in (signed_square_of_z, "z-pooled")
    )
    assert float(own.pvalue(case[0])) == pytest.approx(float(built_in.pvalue(case[0])), rel=1e-12)
    assert set(own.region("0.11")) == set(built_in.region("0.11"))


def test_a_custom_statistic_in_floats_warns_of_split_ties():
    result = ev.pvalue([7, 3], [10, 10], method=lambda x1, x2: x1 / 10 - x2 / 10)
    assert "split" in result.warnings[0]
