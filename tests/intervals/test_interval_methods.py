"""Every interval method, from its table: against peers, against its test, and against itself."""

import csv
import json
import math
import shlex
from fractions import Fraction
from pathlib import Path

import brute
import numpy as np
import pytest
import strategies as cases
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import contingency
from statsmodels.stats import proportion

import exactverify as ev
from exactverify.intervals import interval_methods, inversion
from exactverify.significance import methods

VALUES = list(
    csv.DictReader((Path(__file__).parents[1] / "cases/methods.csv").read_text().splitlines())
)
STRATA = ((2, 1), (1, 2))
DESIGNS = {
    methods.ONE: ((7,), brute.tables((7,))),
    methods.TWO: ((3, 2), brute.tables((3, 2))),
    methods.PAIRS: (3, brute.tables(3)),
    methods.WHOLE_PAIRS: (4, brute.tables(3)),
    methods.STRATA_OF_ONE: (((2,), (3,)), [((x,), (y,)) for x, y in brute.tables((2, 3))]),
    methods.STRATA: (STRATA, [(a, b) for a in brute.tables(STRATA[0]) for b in [(0, 1), (1, 1)]]),
}


def combinations():
    for row in interval_methods.ROWS:
        named = {"approach": row.approach, "two_sided": row.two_sided} if row.approach else {}
        for scale in row.scales:
            for correction in (False, True)[: 1 + row.takes_correction]:
                options = {"method": row.name, "scale": scale, "correction": correction, **named}
                options |= {"both": 1} if row.design == methods.WHOLE_PAIRS else {}
                yield row.design, options, row.keeps_level, []
    for kind, row in ((k, row) for k, entry in methods.DESIGNS.items() for row in entry.methods):
        if row.name in inversion.TESTS and row.name != "fisher" and "maximize" in row.approaches:
            for scale in row.scales:
                for rule in ("central", "square")[: 1 + (row.name != "boschloo")]:
                    options = {"method": row.name, "scale": scale, "two_sided": rule}
                    yield kind, options, True, [pytest.mark.sweep]


def limits(table, trials, options, level="0.8"):
    try:
        found = ev.confidence_interval(
            table, **cases.sizes(trials), confidence_level=level, **options
        )
    except ev.InputError as error:
        assert not isinstance(error, ev.LimitError)
        assert 0 in np.ravel([table, np.subtract(trials, table)]) or trials == STRATA
        return None  # With an empty cell a formula may have no limit.
    return found.low.lower, found.high.upper


def contrast(scale, ps, is_paired):
    if scale == "probability":
        return ps[0]
    if scale == "difference":
        return ps[0] - ps[1]
    return ps[0] / ps[1] * (1 if scale == "ratio" or is_paired else (1 - ps[1]) / (1 - ps[0]))


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.parametrize(
    ("kind", "options", "keeps_level"),
    [pytest.param(*c, marks=marks, id=f"{c[0]} {c[1]}") for *c, marks in combinations()],
)
def test_a_method(kind, options, keeps_level):
    (trials, tables), scale = DESIGNS[kind], options["scale"]
    found = {table: limits(table, trials, options) for table in tables}
    assert any(found.values())
    turn = {"probability": lambda m: 1 - m, "difference": lambda m: -m}.get(
        scale, lambda m: 1 / m if m else math.inf
    )
    for table, ends in ((table, ends) for table, ends in found.items() if ends):
        wider = limits(table, trials, options, "0.95")
        assert ends[0] <= ends[1], table
        if options["method"] == "summary-score":  # Its centre moves with the level.
            assert ends[1] - ends[0] < wider[1] - wider[0], table
        else:
            assert wider[0] - 1e-5 <= ends[0] and ends[1] <= wider[1] + 1e-5, table
        if kind == methods.TWO:
            swapped = limits(table[::-1], trials[::-1], options)
            assert [float(turn(end)) for end in swapped[::-1]] == pytest.approx(
                list(map(float, ends)), rel=1e-5, abs=1e-8
            )
    if keeps_level and kind != methods.STRATA:
        grid, is_paired = [Fraction(k, 23) for k in range(1, 23)], kind == methods.PAIRS
        for ps in (
            [(p,) for p in grid] if kind == methods.ONE else [(p, q) for p in grid for q in grid]
        ):
            if not is_paired or sum(ps) <= 1:
                true = contrast(scale, ps, is_paired)
                covering = [x for x, (low, high) in found.items() if low <= true <= high]
                assert brute.probability(covering, trials, ps) >= Fraction(4, 5), ps


@pytest.mark.parametrize("row", [r for r in VALUES if r["low"]], ids=lambda row: row["command"])
def test_known_limits(run, row):
    found = json.loads(run(*shlex.split(row["command"]), "--json").stdout)
    for end in ("low", "high"):
        assert float(found[end]["lower"]) == pytest.approx(float(row[end]), rel=2e-6, abs=1e-9)


@pytest.mark.parametrize("row", [r for r in VALUES if r["pvalue"]], ids=lambda row: row["command"])
def test_known_pvalues(run, row):
    found = json.loads(run(*shlex.split(row["command"]), "--json").stdout)
    assert float(found["lower"]) == pytest.approx(float(row["pvalue"]), rel=1e-6)


ONE = {"wald": "normal", "wilson": "wilson", "agresti-coull": "agresti_coull"}
ONE |= {"clopper-pearson": "beta", "jeffreys": "jeffreys"}
TWO = [
    ("wald", "difference", "wald"),
    ("newcombe", "difference", "newcomb"),
    ("agresti-caffo", "difference", "agresti-caffo"),
    ("wald", "ratio", "log"),
    ("wald", "odds-ratio", "logit"),
]
INNER = st.integers(2, 3000).flatmap(lambda n: st.tuples(st.integers(1, n - 1), st.just(n)))


@given(INNER, st.sampled_from(list(ONE)))
def test_one_group_agrees_with_statsmodels(group, method):
    ours = ev.confidence_interval(*zip(group), method=method)
    theirs = proportion.proportion_confint(*group, method=ONE[method])
    ev.testing.assert_agrees(theirs, ours, rtol="1e-7")


@given(INNER, INNER, st.sampled_from(TWO))
def test_two_groups_agree_with_statsmodels(first, second, names):
    method, scale, own = names
    ours = ev.confidence_interval(*zip(first, second, strict=True), method=method, scale=scale)
    compare = "diff" if scale == "difference" else scale
    theirs = proportion.confint_proportions_2indep(*first, *second, method=own, compare=compare)
    ev.testing.assert_agrees(np.clip(theirs, -1, 1) if compare == "diff" else theirs, ours)


@given(cases.groups(60))
def test_the_conditional_odds_ratio_agrees_with_scipy(case):
    theirs = contingency.odds_ratio([[x, n - x] for x, n in zip(*case, strict=True)])
    ours = ev.confidence_interval(*case, method="fisher", scale="odds-ratio")
    ev.testing.assert_agrees(theirs.confidence_interval(), ours, rtol="1e-6")


def test_all_intervals_side_by_side(run):
    said = run("interval 7/34 1/34 --scale odds-ratio --all --plot forest.png").output
    assert "miettinen-nurminen" in said and Path("forest.png").stat().st_size > 1000


def test_sternes_limit_is_the_outermost_crossing():
    high = float(ev.confidence_interval([1], [152], method="sterne").high)
    inside, gap, outside = (
        stats.binomtest(1, 152, p).pvalue for p in (high - 1e-6, 0.036, high + 1e-6)
    )
    assert max(gap, outside) < 0.05 < inside


def test_the_odds_ratio_of_pairs_is_exact_by_default():
    found = ev.confidence_interval([6, 16], pairs=161, scale="odds-ratio")
    limits = stats.binomtest(6, 22).proportion_ci()
    assert [float(found.low), float(found.high)] == pytest.approx(
        [p / (1 - p) for p in limits], rel=1e-5
    )
