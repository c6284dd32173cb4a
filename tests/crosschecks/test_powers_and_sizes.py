"""Cross-checks of functions for power and for sample size."""

import csv
import json
import math
import shutil
import sys
from fractions import Fraction
from functools import cache
from itertools import count
from pathlib import Path

import brute
import pytest
from scipy import stats

import exactverify as ev
from exactverify.crosschecks.powers_and_sizes import FORMULAS
from exactverify.planning import approximations

SMALL = {"max_n": 2, "hard": 0}


@cache
def fishers_region(trials, alternative, alpha):
    def pvalue(x):
        rows = [[x[0], trials[0] - x[0]], [x[1], trials[1] - x[1]]]
        return stats.fisher_exact(rows, alternative=alternative).pvalue

    return [x for x in brute.tables(trials) if pvalue(x) <= alpha * (1 + 1e-9)]


def fishers_power(chances, trials, alternative, alpha):
    region = fishers_region(tuple(trials), alternative, alpha)
    return brute.probability(region, trials, chances)


def binomial_power(chances, trials, alternative, alpha):
    (p,), (n,) = chances, trials
    return stats.binom.sf(stats.binom.isf(alpha, n, 0.2), n, p)


def binomial_size(chances, power, alternative, alpha, run=1):
    def reaches(n):
        return binomial_power(chances, [n], alternative, alpha) >= power

    return next(n for n in count(1) if all(map(reaches, range(n, n + run))))


@pytest.mark.sweep
def test_an_exact_power_passes_and_another_test_is_named():
    options = {"kind": "power", "alpha": "0.3", "max_n": 3, "hard": 0, "alternative": "greater"}
    right = ev.crosscheck(fishers_power, method="fisher", **options)
    assert (right.checked, right.failures) == (27, ())
    (failure,) = ev.crosscheck(fishers_power, **options).failures
    assert failure.is_convention and "(fisher, conditional)" in failure.explanation


ONE_GROUP = {"method": "binomial", "margin": "0.2", "alternative": "greater", "hard": 4}


def test_one_group_is_held_against_its_null():
    assert ev.crosscheck(binomial_power, kind="power", **ONE_GROUP).failures == ()
    assert ev.crosscheck(binomial_size, kind="sample-size", **ONE_GROUP).failures == ()


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda *case: binomial_size(*case) - 1, "one too small"),
        (lambda *case: binomial_size(*case, run=12), "stays above its target"),
        (lambda *case: math.inf, "no positive, finite size"),
    ],
)
def test_a_wrong_sample_size_gets_its_cause(function, cause):
    result = ev.crosscheck(function, kind="sample-size", **ONE_GROUP)
    assert result.failures and all(cause in failure.explanation for failure in result.failures)
    assert json.loads(json.dumps(result.to_json()))["failures"][0]["study"]["alpha"] == "0.05"


@pytest.mark.parametrize(
    "name", ["power_proportions_2indep", "samplesize_proportions_2indep_onetail"]
)
def test_statsmodels_follows_the_uncorrected_formula(name):
    assert ev.crosscheck(f"statsmodels:{name}", max_n=2, hard=5).failures == ()


@pytest.mark.sweep
def test_another_formula_is_named():
    target = "statsmodels:samplesize_proportions_2indep_onetail"
    (failure,) = ev.crosscheck(target, formula="casagrande-pike-smith", **SMALL).failures
    assert "a formula (uncorrected)" in failure.explanation
    assert "0.8, 0.1, 0.8, alpha=0.05" in failure.reproduction


@pytest.mark.parametrize(
    "formula", [f for named in FORMULAS.values() for f in named.values()], ids=lambda f: f.__name__
)
def test_a_formulas_n_is_the_least_with_its_power(formula):
    chances, tail = (Fraction(3, 10), Fraction(1, 5)), Fraction(1, 40)
    n = approximations.rounded_up(formula, chances, tail, Fraction(9, 10))
    short, enough = (
        float(approximations.power_of(formula, chances, tail, (k,))) for k in (n - 1, n)
    )
    assert short < 0.9 < enough


def connor(chances, power, alternative, alpha):
    z = stats.norm.isf([alpha / (2 if alternative == "two-sided" else 1), 1 - power])
    both, gap = sum(chances), chances[0] - chances[1]
    return (z[0] * both**0.5 + z[1] * (both - gap**2) ** 0.5) ** 2 / gap**2


def test_a_formula_implies_its_design():
    result = ev.crosscheck(connor, kind="sample-size", formula="connor")
    assert result.checked > 100 and result.failures == ()


def test_vectors_serve_a_program(run):
    options = "--kind power --method sign --alpha 0.2 --max-n 4 --hard 0"
    run(f"vectors {options} --output v.csv")
    rows = list(csv.DictReader(Path("v.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["p10", "p01", "pairs", "alternative", "alpha"]
    (row,) = [r for r in rows if list(r.values())[:4] == ["0.7", "0.2", "3", "greater"]]
    assert Fraction(row["lower"]) == Fraction(7, 10) ** 3
    Path("echo.py").write_text("\n".join(f"print({row['lower']})" for row in rows))
    run(f"crosscheck {options} --strict", "--command", f"'{sys.executable}' echo.py")


@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_rs_power_prop_test(tmp_path):
    program = """d <- read.csv(file("stdin"))
    sides <- ifelse(d$alternative == "two-sided", "two.sided", "one.sided")
    for (i in seq_len(nrow(d))) cat(power.prop.test(p1 = d$p1[i], p2 = d$p2[i], power = d$power[i],
        sig.level = d$alpha[i], alternative = sides[i], tol = 1e-9)$n, "\\n")"""
    (tmp_path / "n.R").write_text(program)
    command = ["Rscript", str(tmp_path / "n.R")]
    result = ev.crosscheck(command=command, kind="sample-size", formula="uncorrected")
    assert result.checked > 100 and result.failures == ()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--formula arcsine", "formula needs kind"),
        ("--kind size", "kind must be"),
        ("--kind power --design strata", "one group, two groups or pairs"),
        ("--kind power --formula arcsine --method fisher", "a formula takes no method"),
        ("--kind power --formula connor --design one-group", "for one group, formula"),
    ],
)
def test_a_refusal_names_its_cause(run, options, cause):
    assert cause in run(f"vectors {options}", status=2).output
    said = run("crosscheck scipy.stats:fisher_exact --kind power", status=2).output
    assert "gives no power" in said
