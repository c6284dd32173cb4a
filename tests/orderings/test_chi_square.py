"""Pearson's Q for any number of groups, against brute force."""

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st


@given(
    st.one_of(cases.groups(6), cases.groups(5, 3), cases.groups(3, 4), cases.groups(2, 5)),
    cases.APPROACHES,
)
def test_several_groups_agree_with_brute_force(case, approach):
    options = {"method": "chi-square", "alternative": "two-sided", "approach": approach}
    check_pvalue(*case, brute.pvalue(*case, **options), **options)
