"""Cross-checks find planted bugs, and raise no false alarms."""

import csv
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import brute
import numpy as np
import pytest
from scipy import optimize, stats

import exactverify as ev

SMALL = {"max_n": 3, "hard": 0}
ONE = {"alternative": "greater"}


def loses_all_ties(x, n, alternative):
    return min(brute.supremum(brute.tail("z-pooled", tuple(x), tuple(n), alternative, True), n), 1)


def loses_some_ties(x, n, alternative):
    region = brute.tail("z-pooled", tuple(x), tuple(n), alternative, strict=True)
    return min(brute.supremum([*region, tuple(x)], n), 1)


def climbs_from_the_middle(x, n, alternative):
    region = brute.tail("z-pooled", tuple(x), tuple(n), alternative)
    options = {"bounds": (0.3, 0.7), "options": {"xatol": 1e-10}}
    found = optimize.minimize_scalar(lambda p: -brute.probability(region, n, (p, p)), **options)
    return min(-found.fun, 1) if 0.31 < found.x < 0.69 else ev.fast.pvalue(x, n, alternative)


def uses_a_grid(x, n, alternative):
    region, p = brute.tail("z-pooled", tuple(x), tuple(n), alternative), np.linspace(0, 1, 100)
    return min(brute.probability(region, n, (p, p)).max(), 1)


def transposes(x, n, alternative):
    if sum(x) in (0, sum(n)):
        return 1.0
    return ev.fast.pvalue([x[0], n[0] - x[0]], [sum(x), sum(n) - sum(x)], alternative)


def one_sided(x, n, alternative):
    return min(ev.fast.pvalue(x, n, side) for side in ("greater", "less"))


@pytest.mark.parametrize(
    ("function", "options", "explanation"),
    [
        (loses_all_ties, ONE, "tied tables left out, all"),
        (loses_some_ties, {}, "tied tables left out, some"),
        (climbs_from_the_middle, {"max_n": 7, "alternative": "two-sided"}, "a local maximum"),
        (uses_a_grid, ONE, "an even grid"),
    ],
)
def test_a_planted_fault_gets_its_explanation(function, options, explanation):
    result = ev.crosscheck(function, **SMALL | options)
    (group,) = result.groups
    assert explanation in group and result.summary["too_small"] == len(result.failures) > 1
    sizes = [sum(failure.trials) for failure in result.failures]
    assert sizes == sorted(sizes)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("function", "options", "explanation"),
    [
        (lambda x, n, a: ev.fast.pvalue(x, n, a, approach="estimate"), ONE, "the pooled estimate"),
        (lambda x, n, a: ev.fast.pvalue(x, n, a, two_sided="central"), {}, "other two-sided rule"),
        (lambda x, n, a: ev.fast.pvalue(x[::-1], n[::-1], a), ONE, "groups swapped"),
        (lambda x, n, a: ev.fast.pvalue(x, n, a, method="fisher"), ONE, "another method (fisher)"),
        (one_sided, {"alternative": "two-sided"}, "one side for two"),
        (transposes, {}, "rows and columns swapped"),
    ],
)
def test_another_convention_is_told_once(function, options, explanation):
    (failure,) = ev.crosscheck(function, **SMALL, **options).failures
    assert (
        "follows another convention" in failure.explanation and explanation in failure.explanation
    )


def misbehaves(x, n, alternative):
    print("noise")
    if n == [1, 2]:
        ways = {
            (0, 0): lambda: 1 / 0,
            (0, 1): lambda: math.nan,
            (0, 2): lambda: 1.5,
            (1, 0): lambda: time.sleep(60),
            (1, 1): lambda: os._exit(3),
            (1, 2): lambda: "0.5",
        }
        return ways[tuple(x)]()
    return ev.fast.pvalue(x, n, alternative)


@pytest.mark.parametrize("jobs", [1, 2])
def test_misbehaviour_is_a_finding(jobs):
    result = ev.crosscheck(misbehaves, max_n=2, hard=0, alternative="less", timeout=2, jobs=jobs)
    starts = [
        "raised ZeroDivisionError",
        "returned NaN",
        "hung",
        "returned a value outside",
        "crashed",
        "returned no number",
    ]
    assert [f.explanation[: len(s)] for f, s in zip(result.failures, starts, strict=True)] == starts
    assert result.checked == 25 and json.dumps(result.to_json(), allow_nan=False)


def test_a_function_that_always_hangs_is_given_up_on():
    result = ev.crosscheck(lambda *_: time.sleep(60), timeout="0.2", **SMALL)
    assert (result.checked, len(result.failures)) == (3, 3) and "not tried" in result.warnings[0]


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("exactverify.fast:pvalue", {"hard": 15}),
        ("exactverify.fast:pvalue", {"method": "boschloo", "two_sided": "central", "hard": 8}),
        ("exactverify.fast:pvalue", {"method": "mcnemar", "hard": 8}),
        ("exactverify.compat:barnard_exact", {"method": "z-unpooled", "rtol": "1e-14"}),
        ("exactverify.compat:boschloo_exact", {}),
        ("exactverify.compat:fisher_exact", {"hard": 8}),
        ("scipy.stats:fisher_exact", {"max_n": 6}),
        ("scipy.stats:boschloo_exact", {"alternative": "less", "max_n": 5}),
        ("statsmodels:mcnemar", {"max_n": 8}),
    ],
)
def test_right_functions_pass(target, options):
    result = ev.crosscheck(target, **SMALL | options)
    assert result.failures == () and result.checked > 40


@pytest.mark.sweep
def test_scipys_failures_are_real_whether_or_not_it_is_mended():
    result = ev.crosscheck(stats.barnard_exact, max_n=4, hard=0, alternative="two-sided")
    reported = {(failure.successes, failure.trials) for failure in result.failures}
    wrong = set()
    for n in brute.tables((4, 4)):
        for x in brute.tables(n) if min(n) else ():
            got = stats.barnard_exact([x, np.subtract(n, x)]).pvalue
            if got != pytest.approx(brute.pvalue(x, n, "z-pooled", "two-sided"), rel=1e-6):
                wrong.add((x, n))
    assert reported == wrong


def test_a_file_is_checked_and_its_line_reproduces_the_failure(run):
    Path("mine.py").write_text("def half(successes, trials, alternative):\n    return 0.4321\n")
    found = json.loads(run("crosscheck mine.py:half --max-n 1 --hard 0 --json").stdout)
    assert found["checked"] == len(found["failures"]) == 12
    line = found["failures"][0]["reproduction"]
    assert subprocess.check_output([sys.executable, "-c", line], text=True) == "0.4321\n"
    run("crosscheck mine.py:half --max-n 1 --hard 0 --strict", status=1)
    assert "cannot load" in run("crosscheck mine.py:none", status=2).output


PROGRAM = """
import csv, math, sys, time
print("pvalue")
for row in csv.DictReader(sys.stdin):
    x1, n1, x2, n2 = (int(row[name]) for name in ("x1", "n1", "x2", "n2"))
    if (x1, n1, x2, n2) == (1, 2, 2, 3):
        time.sleep(60) if sys.argv[1] == "hang" else sys.argv[1] == "crash" and sys.exit("oh no")
    ways = sum(math.comb(n1, k) * math.comb(n2, x1 + x2 - k) for k in range(x1, x1 + x2 + 1))
    print(ways / math.comb(n1 + n2, x1 + x2), flush=True)
"""


@pytest.mark.parametrize(
    ("mode", "expected"), [("$(touch gone)", []), ("hang", ["hung"]), ("crash", ["crashed"])]
)
def test_a_program_is_checked_without_a_shell(run, mode, expected):
    Path("fisher.py").write_text(PROGRAM)
    arguments = (
        "crosscheck --method fisher --alternative greater --max-n 3 --hard 0 --timeout 2 --json"
    )
    found = json.loads(run(arguments, "--command", f"'{sys.executable}' fisher.py '{mode}'").stdout)
    assert [failure["explanation"].split(":")[0] for failure in found["failures"]] == expected
    assert all(failure["successes"] == [1, 2] for failure in found["failures"])
    assert found["checked"] == 81 and not Path("gone").exists()
    assert "cannot run" in run("crosscheck --command ./no-such-program", status=2).output


def test_vectors_hold_the_true_values(run):
    run("vectors --method boschloo --max-n 2 --hard 0 --output v.csv")
    rows = list(csv.DictReader(Path("v.csv").read_text().splitlines()))
    for row in rows:
        table, trials = ((int(row[f"{k}1"]), int(row[f"{k}2"])) for k in "xn")
        expected = brute.pvalue(table, trials, "boschloo", row["alternative"])
        assert float(row["lower"]) == pytest.approx(expected) == float(row["upper"])
    vectors = json.loads(run("vectors --method boschloo --max-n 2 --hard 0 --json").stdout)[
        "vectors"
    ]
    assert [vector["lower"] for vector in vectors] == [row["lower"] for row in rows] and len(
        rows
    ) == 75
