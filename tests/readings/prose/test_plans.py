"""Statements of sample size for two proportions."""

import numpy as np
import pytest
from manuscripts import claims_of
from scipy import stats

PLAN = "To detect a rise from 30% to 50% with 80% power at a {}level of 5%, {} were needed."


def power_by_brute_force(n, first, second):
    x, y = np.meshgrid(np.arange(n + 1), np.arange(n + 1))
    spread = (x + y) * (2 * n - x - y) / (2 * n)
    rejects = (x - y) ** 2 > stats.chi2.isf(0.05, 1) * spread
    return (stats.binom.pmf(x, n, first) * stats.binom.pmf(y, n, second))[rejects].sum()


@pytest.mark.parametrize("n, is_query", [(40, True), (93, False), (150, False)])
def test_the_power_is_exact_and_a_larger_n_is_no_error(n, is_query):
    (claim,) = claims_of(PLAN.format("two-sided ", f"{n} patients per group"))
    assert (claim.kind, claim.printed, claim.counts) == ("sample-size", str(n), None)
    assert (claim.is_query, claim.verdict == "confirmed") == (is_query, not is_query)
    assert f"{power_by_brute_force(n, 0.3, 0.5):.3f}" in claim.explanation


@pytest.mark.parametrize("sides, is_query", [("two-sided ", True), ("", False)])
def test_one_side_for_two_explains_a_shortfall(sides, is_query):
    (claim,) = claims_of(PLAN.format(sides, "74 patients per group"))
    assert "one-sided test" in claim.explanation and claim.is_query == is_query


@pytest.mark.parametrize(
    "sentence",
    [
        "A total of 186 patients gives 80% power to detect 30% versus 50% at an alpha of 0.05.",
        "With a rate of 50% in the control group, 93 patients in each arm give 80% power to "
        "detect a relative reduction of 40% at a significance level of 5%.",
        "For an increase from 30% to 50% (α = 0.05, β = 0.20), 93 women per group were required.",
    ],
)
def test_other_wordings_of_one_plan(sentence):
    (claim,) = claims_of(sentence)
    assert claim.case.startswith("93 a group, 30% against 50%, 80% power")


@pytest.mark.parametrize("design", ["a non-inferiority trial", "a log-rank test", "2:1 allocation"])
def test_another_design_is_left_out(design):
    assert claims_of(f"For {design}: " + PLAN.format("", "40 patients per group")) == ()
