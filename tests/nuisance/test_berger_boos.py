"""The maximum over a confidence set, against brute force."""

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st


@given(st.one_of(cases.groups(), cases.pairs()), cases.ALTERNATIVES, st.sampled_from([0.001, 0.05]))
def test_berger_boos_agrees_with_brute_force(case, alternative, gamma):
    method = "mcnemar" if isinstance(case[1], int) else "z-pooled"
    options = {"method": method, "alternative": alternative, "gamma": gamma}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)
