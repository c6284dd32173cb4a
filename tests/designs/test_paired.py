"""Matched pairs, against brute force."""

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st


@given(cases.pairs(), st.sampled_from(["mcnemar", "sign"]), cases.ALTERNATIVES, cases.APPROACHES)
def test_pairs_agree_with_brute_force(case, method, alternative, approach):
    options = {"method": method, "alternative": alternative, "approach": approach}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)
