from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats import contingency_tables, proportion
from strategies import ALTERNATIVES, groups, pairs

import exactverify as ev

SIDES = {"two-sided": "two-sided", "greater": "larger", "less": "smaller"}
WALD = {"difference": "wald", "ratio": "log", "odds-ratio": "logit"}


@given(groups(60), ALTERNATIVES, st.sampled_from(list(WALD)), st.sampled_from([None, 0.5]))
def test_wald_agrees_with_statsmodels(case, alternative, scale, margin):
    (x1, x2), (n1, n2) = case
    assume(0 < x1 < n1 and 0 < x2 < n2)
    compare = "diff" if scale == "difference" else scale
    theirs = proportion.test_proportions_2indep(
        x1, n1, x2, n2, margin, WALD[scale], compare, SIDES[alternative]
    )
    ours = ev.pvalue(*case, method="wald", scale=scale, margin=margin, alternative=alternative)
    assert float(ours) == pytest.approx(theirs.pvalue, rel=1e-9)
    assert ours.to_json()["scale"] == scale


@pytest.mark.parametrize("scale", ["ratio", "odds-ratio"])
def test_wald_on_the_log_has_no_evidence_from_a_zero_count(scale):
    assert ev.pvalue([0, 9], [10, 10], method="wald", scale=scale).lower == 1


@given(groups(300), ALTERNATIVES)
def test_student_agrees_with_scipy(case, alternative):
    assume(all(0 < x < n for x, n in zip(*case, strict=True)))
    samples = [np.arange(n) < x for x, n in zip(*case, strict=True)]
    theirs = stats.ttest_ind(*(sample.astype(float) for sample in samples), alternative=alternative)
    ours = ev.pvalue(*case, method="student", alternative=alternative)
    assert float(ours) == pytest.approx(theirs.pvalue, rel=1e-9)
    assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-9)


def test_student_without_variance_or_freedom():
    assert ev.pvalue([3, 0], [3, 2], method="student").upper == 0
    assert ev.pvalue([0, 0], [3, 2], method="student").lower == 1
    assert ev.pvalue([1, 0], [1, 1], method="student").lower == 1
    assert ev.sample_size(1, 0, method="student").n == 2


@given(pairs(40))
def test_corrected_mcnemar_agrees_with_statsmodels(case):
    (b, c), n = case
    ours = ev.pvalue((b, c), pairs=n, approach="asymptotic", correction=True)
    peer = contingency_tables.mcnemar
    # Where the counts are equal, statsmodels corrects past zero. R does not.
    theirs = 1 if b == c else peer([[0, b], [c, 0]], exact=False).pvalue
    assert float(ours) == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "student"},
        {"method": "miettinen-nurminen"},
        {"method": "miettinen-nurminen", "margin": "0.25"},
        {"method": "wald", "scale": "odds-ratio"},
        {"method": "wald", "scale": "ratio", "margin": "2"},
    ],
)
def test_a_critical_value_is_on_the_scale_of_the_statistic(options):
    test = ev.Test(ev.Independent(5, 5), alternative="greater", **options)
    critical = Fraction(101, 100)
    expected = [x for x in test.design.tables() if test.pvalue(x).statistic > critical]
    assert list(test.region(critical=critical)) == expected != []
