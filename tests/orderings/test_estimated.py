"""The E+M ordering, against brute force."""

from fractions import Fraction

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st


@given(cases.groups(5), cases.ALTERNATIVES, st.sampled_from([0, Fraction(1, 5)]))
def test_estimate_maximize_agrees_with_brute_force(case, alternative, margin):
    table, trials = case
    estimated = {
        x: brute.pvalue(x, trials, "z-pooled", alternative, "estimate", margin=margin)
        for x in brute.tables(trials)
    }
    region = [x for x, value in estimated.items() if value <= estimated[table] * (1 + 1e-11)]
    expected = brute.supremum(region, trials, margin=margin)
    check_pvalue(
        *case, expected, alternative=alternative, approach="estimate-maximize", margin=margin
    )
