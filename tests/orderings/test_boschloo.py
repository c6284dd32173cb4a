"""Fisher's p-value, by which Boschloo orders the tables, against brute force."""

import brute
import strategies as cases
from checks import check_pvalue
from hypothesis import given


@given(cases.groups(), cases.ALTERNATIVES, cases.RATIOS)
def test_fisher_with_an_odds_ratio_agrees_with_brute_force(case, alternative, odds):
    expected = float(brute.fisher(*case, alternative, odds))
    check_pvalue(
        *case, expected, method="fisher", alternative=alternative, scale="odds-ratio", margin=odds
    )
