"""Conventions are told as conventions, and true faults are still found.

A peer may be mended, so its faults are reproduced by functions that are written here.
"""

import math
import re
import shutil
from pathlib import Path

import brute_limits
import numpy as np
import pytest
from scipy import stats
from statsmodels.stats import contingency_tables, proportion

import exactverify as ev

SMALL = {"max_n": 2, "hard": 3}
CORRECTED = {"method": "mantel-haenszel", "approach": "asymptotic", "correction": True, "hard": 12}


def score_test(x, n, alternative):
    side = {"greater": "larger", "less": "smaller"}.get(alternative, alternative)
    return proportion.test_proportions_2indep(
        x[0], n[0], x[1], n[1], method="score", alternative=side
    ).pvalue


@pytest.mark.sweep
def test_the_factor_of_the_variance_is_one_convention_and_nan_another():
    result = ev.crosscheck(score_test, method="z-pooled", approach="asymptotic", **SMALL)
    nan, factor = result.groups
    assert "0/0" in nan and all(math.isnan(failure.got) for failure in result.groups[nan])
    assert "N/(N − 1)" in factor and len(result.groups[factor]) == 1
    assert result.summary["conventions"] == result.summary["failed"]
    assert "none, but for conventions" in result.describe()


def test_another_nan_is_a_failure():
    result = ev.crosscheck(lambda *_: math.nan, approach="asymptotic", max_n=1, hard=0)
    assert {failure.successes for failure in result.groups["returned NaN"]} == {(0, 1), (1, 0)}


@pytest.mark.sweep
@pytest.mark.parametrize(
    "arguments",
    [
        "test_proportions_2indep",
        "test_proportions_2indep --method z-pooled --scale ratio --margin 0.5",
        "test_proportions_2indep --method wald --scale odds-ratio",
        "StratifiedTable",
        "StratifiedTable --confidence-level 0.9",
    ],
)
def test_statsmodels_raises_no_false_alarm(run, arguments):
    run(f"crosscheck statsmodels:{arguments} --max-n 2 --hard 3 --strict --jobs 1")


def mantel_haenszel(corrected):
    def pvalue(successes, trials, alternative):
        x, n = np.array(successes), np.array(trials)
        total, size = x.sum(axis=1), n.sum(axis=1)
        excess = (x[:, 0] - n[:, 0] * total / size).sum()
        variance = (n.prod(axis=1) * total * (size - total) / size**2 / (size - 1)).sum()
        return stats.chi2.sf(corrected(abs(excess)) ** 2 / variance, 1)

    return pvalue


def test_a_skipped_correction_is_a_convention():
    as_in_r = mantel_haenszel(lambda gap: gap if gap < 0.5 else gap - 0.5)
    result = ev.crosscheck(as_in_r, alternative="two-sided", **CORRECTED)
    assert all(failure.is_convention for failure in result.failures)
    assert any("no continuity correction where" in group for group in result.groups)


def test_a_correction_over_no_variance_is_a_fault():
    always = mantel_haenszel(lambda gap: gap - 0.5)
    result = ev.crosscheck(always, alternative="two-sided", **CORRECTED)
    faults = [failure for failure in result.failures if not failure.is_convention]
    assert faults[0].successes == ((0, 0), (0, 0)) and len(faults) == 4
    assert all(f.got == 0 and "variance of 0" in f.explanation for f in faults)
    assert any("past zero" in group for group in result.groups)


@pytest.mark.sweep
def test_what_statsmodels_gets_wrong_is_found_if_it_still_does():
    table = contingency_tables.StratifiedTable([[[0, 1], [0, 1]]] * 2)
    with np.errstate(all="ignore"):
        is_wrong = table.test_null_odds(correction=True).pvalue == 0
    found = ev.crosscheck("statsmodels:StratifiedTable", correction=True, hard=0).failures
    assert any(failure.got == 0 and not failure.is_convention for failure in found) == is_wrong

    low, _ = proportion.confint_proportions_2indep(20, 20, 19, 20, method="score", compare="ratio")
    options = {"method": "miettinen-nurminen", "scale": "ratio"}
    found = ev.crosscheck("statsmodels:confint_proportions_2indep", max_n=0, hard=8, **options)
    assert any(failure.successes == (20, 19) for failure in found.failures) == (low > 0.88)
    ours = float(ev.confidence_interval([20, 19], [20, 20], **options).low)
    at_limit = proportion.test_proportions_2indep(20, 20, 19, 20, ours, "score", "ratio").pvalue
    assert round(ours, 3) == 0.876 and at_limit == pytest.approx(0.05, rel=1e-4)


@pytest.mark.sweep
def test_what_is_found_with_a_margin_on_the_difference_is_real():
    options = {"margin": "-0.1", "alternative": "greater", "max_n": 2, "hard": 3}
    for failure in ev.crosscheck("statsmodels:test_proportions_2indep", **options).failures:
        (x1, x2), (n1, n2) = failure.successes, failure.trials
        z = brute_limits.stratified([(x1, n1 - x1, x2, n2 - x2)], "difference", -0.1)
        assert float(failure.lower) == pytest.approx(stats.norm.sf(z), rel=1e-5)


@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_manuals_example_of_mantelhaen_test(run):
    page = (Path(__file__).parents[2] / "docs/crosscheck.md").read_text()
    Path("cmh.R").write_text(re.findall(r"```r\n(.*?)```", page, re.DOTALL)[1])
    options = "--method mantel-haenszel --approach asymptotic --correction --strict"
    said = run(f"crosscheck {options}", "--command", "Rscript cmh.R").output
    assert "none, but for conventions" in said and "under 1/2" in said


def test_vectors_with_no_value_are_refused(run):
    assert "no limits for any" in run("vectors --method logit --max-n 1 --hard 0", status=2).output
