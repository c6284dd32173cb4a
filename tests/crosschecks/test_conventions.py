"""Cross-checks of intervals, of every design, and of the functions that are known by name."""

import csv
import math
import sys
from fractions import Fraction
from pathlib import Path

import brute
import pytest
from scipy import stats

import exactverify as ev
from exactverify.crosschecks.cases import DESIGNS
from exactverify.intervals.interval_methods import ROWS
from exactverify.significance import methods

SMALL = {"max_n": 2, "hard": 3}


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("scipy.stats:binomtest", {"margin": "0.25"}),
        ("scipy.stats:binomtest", {"method": "wilson"}),
        ("scipy.stats:chi2_contingency", {}),
        ("scipy.stats:chi2_contingency", {"design": "table"}),
        ("scipy.stats:odds_ratio", {}),
        ("statsmodels:proportion_confint", {"method": "clopper-pearson"}),
        ("statsmodels:confint_proportions_2indep", {}),
        ("exactverify.compat:fisher_exact", {"design": "table"}),
        ("exactverify.fast:pvalue", {"method": "trend"}),
        ("exactverify.fast:pvalue", {"method": "mantel-haenszel"}),
    ],
    ids=str,
)
def test_right_functions_pass(target, options):
    result = ev.crosscheck(target, **SMALL, **options)
    assert result.checked >= 8 and result.failures == ()


def wilson_at_two(successes, trials, alternative):
    return stats.binomtest(*successes, *trials).proportion_ci(0.9545, "wilson")


def test_a_wrong_limit_is_found_and_another_method_is_named():
    failure = ev.crosscheck(wilson_at_two, method="wilson", **SMALL).failures[0]
    assert (failure.successes, failure.trials, failure.limit) == ((0,), (1,), "high")
    found = ev.crosscheck(wilson_at_two, method="jeffreys", confidence_level="0.9545", **SMALL)
    assert "another method (wilson)" in found.failures[0].explanation
    with pytest.raises(AssertionError, match="low limit"):
        ev.testing.assert_agrees(wilson_at_two([3], [9], ""), ev.confidence_interval([3], [9]))


def test_vectors_of_intervals_serve_a_program(run):
    run("vectors --method wilson --max-n 3 --hard 0 --output v.csv")
    rows = list(csv.DictReader(Path("v.csv").read_text().splitlines()))
    Path("echo.py").write_text(
        "\n".join(f"print({row['low_lower']}, {row['high_upper']}, sep=',')" for row in rows)
    )
    found = ev.crosscheck(command=[sys.executable, "echo.py"], method="wilson", max_n=3, hard=0)
    assert (found.checked, found.failures) == (9, ())


def test_the_report_shows_a_programs_own_error_and_the_changed_decisions():
    program = [sys.executable, "-c", "raise SystemExit('no package called Exact')"]
    assert "no package called Exact" in ev.crosscheck(command=program, max_n=1, hard=0).describe()
    said = ev.crosscheck(lambda *case: 0.01, max_n=1, hard=0).describe()
    assert "12 above 1%" in said and "decision" in said.split("above 1%")[1]


@pytest.mark.parametrize("scale", ["difference", "ratio", "odds-ratio"])
def test_what_is_found_in_statsmodels_score_intervals_is_real(scale):
    """At our limit brute force gives the normal quantile, or the limit is the end of the scale."""
    target = "statsmodels:confint_proportions_2indep"
    for failure in ev.crosscheck(target, method="score", scale=scale, max_n=2, hard=0).failures:
        if failure.lower not in ("inf", "1", "-1", "0"):
            data = failure.successes, failure.trials, Fraction(failure.lower), scale
            square = abs(brute.statistic("z-pooled", *data))
            assert square == pytest.approx(stats.chi2.isf(0.05, 1), rel=1e-6)


@pytest.mark.parametrize("name", DESIGNS)
def test_every_design_has_vectors(run, name):
    kind = DESIGNS[name]
    tests = methods.DESIGNS[kind].methods
    row = next((row for row in ROWS if row.design == kind), None)
    options = f"--method {tests[0].name}" if tests else f"--method {row.name}"
    said = run(f"vectors --design {name} {options} --max-n 1 --hard 1 --jobs 1").stdout
    header, *rows = csv.reader(said.splitlines())
    assert header[-1].endswith("upper") and len(rows) >= 3


def paired_wald_ratio(successes, trials, alternative):
    b, c, a = successes
    spread = stats.norm.isf(0.025) * ((b + c) / (a + b) / (a + c)) ** 0.5
    return tuple((a + b) / (a + c) * math.exp(sign * spread) for sign in (-1, 1))


def test_a_method_that_needs_both_gets_it():
    result = ev.crosscheck(paired_wald_ratio, design="pairs", method="wald", scale="ratio", **SMALL)
    assert (result.checked, result.failures) == (17, ())


@pytest.mark.parametrize("scores", [[0, 1, 5], [0, 1, 2, 8]], ids=str)
def test_scores_choose_the_cases_with_as_many_groups(scores):
    options = {"method": "trend", "approach": "asymptotic", "scores": scores, "max_n": 1}
    result = ev.crosscheck("exactverify.fast:pvalue", hard=4, **options)
    assert result.checked >= 3 and result.failures == ()


def test_scores_that_fit_no_case_are_refused(run):
    assert "have 3 groups" in run("vectors --method trend --scores 0 1 --hard 0", status=2).output


def test_wald_for_strata_is_a_test(run):
    said = run("vectors --design strata --method wald --scale difference --hard 0 --jobs 1").stdout
    assert said.splitlines()[1].endswith("wald,asymptotic,square,difference,1,1")


@pytest.mark.parametrize(
    ("method", "answer", "advice"),
    [("mantel-haenszel", (0.1, 0.9), "give confidence_level"), ("wald", 0.5, "give an approach")],
)
def test_an_answer_of_the_other_shape_gets_advice(method, answer, advice):
    result = ev.crosscheck(lambda *case: answer, method=method, max_n=1, hard=0)
    assert advice in result.warnings[0]
