"""Null lines with a margin, against brute force."""

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st


@given(cases.with_margins(), cases.ALTERNATIVES, st.sampled_from(["maximize", "estimate"]))
def test_margins_agree_with_brute_force(case, alternative, approach):
    table, trials, method, null = case
    options = {"method": method, "alternative": alternative, "approach": approach, **null}
    check_pvalue(table, trials, brute.pvalue(table, trials, **options), **options)
