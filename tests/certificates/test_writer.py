"""Every kind of result leaves a certificate that the checker accepts."""

import json
from fractions import Fraction

import pytest
import strategies as cases
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev
from exactverify import checker

pytestmark = pytest.mark.usefixtures("checks_once")

REBUILT = [
    *({"method": m} for m in ("z-pooled", "z-unpooled", "yates", "santner-snell", "boschloo")),
    {"method": "fisher"},
    {"method": "taillard"},
    {"method": "taillard", "approach": "estimate"},
    {"method": "taillard", "two_sided": "central"},
    {"approach": "estimate"},
    {"approach": "mid-p"},
    {"approach": "asymptotic", "method": "z-unpooled"},
    {"two_sided": "central"},
    {"two_sided": "central", "method": "fisher"},
    {"gamma": "0.001"},
    {"gamma": "0.01", "two_sided": "central"},
    {"nuisance_range": "0.1:0.4"},
    {"method": "boschloo", "margin": "-0.2"},
    {"method": "boschloo", "margin": "0.1", "approach": "estimate"},
    {"method": "boschloo", "margin": "2", "scale": "ratio"},
    {"method": "boschloo", "margin": "1/3", "scale": "odds-ratio"},
    {"method": "fisher", "margin": "3", "scale": "odds-ratio", "approach": "mid-p"},
    {"method": "z-unpooled", "margin": "0.25", "nuisance_range": "0:0.5"},
    {"method": "santner-snell", "margin": "-0.7", "gamma": "0.3"},
    {"method": "santner-snell", "margin": "0.7", "gamma": "0.3"},
    {"margin": "0.1"},
    {"margin": "1/2", "approach": "asymptotic"},
    {"margin": "2", "scale": "ratio"},
    {"margin": "2", "scale": "ratio", "approach": "estimate"},
    {"margin": "2", "scale": "odds-ratio", "gamma": "0.01"},
    {"margin": "3", "scale": "odds-ratio", "approach": "mid-p"},
]
LISTED = [
    {"method": "likelihood-ratio"},
    {"method": "likelihood-ratio", "approach": "mid-p"},
    {"method": "csm", "two_sided": "central"},
    {"approach": "estimate-maximize"},
    {"method": "bayes-posterior"},
]


def verified(result):
    document = json.loads(json.dumps(result.certificate()))
    words = checker.check(document)
    if isinstance(result, ev.Result):
        claim = document["claim"]
        assert (Fraction(claim["lower"]), Fraction(claim["upper"])) == (result.lower, result.upper)
    return words


def check_all_kinds(test, table, alpha, is_listed=False):
    region = test.region(alpha)
    results = [
        test.pvalue(table),
        region.size(),
        region.power(*["0.3", "0.6", "1/3"][: len(table)]),
    ]
    if region.critical is not None:
        results.append(test.region(critical=region.critical).size(nuisance_range=(0.2, 0.5)))
    for result in results:
        assert ("LISTED" in verified(result)) == is_listed


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(options, marks=[pytest.mark.sweep] if index % 3 else [])
        for index, options in enumerate(REBUILT + LISTED)
    ],
    ids=lambda o: " ".join(o.values()),
)
@settings(max_examples=6)
@given(cases.groups(6), cases.ALTERNATIVES, cases.LEVELS)
def test_two_groups(options, case, alternative, alpha):
    test = ev.Test(ev.Independent(*case[1]), alternative=alternative, **options)
    check_all_kinds(test, case[0], alpha, options in LISTED)


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "sign"}, {"approach": "estimate"}, {"approach": "asymptotic"},
     {"gamma": "0.01"}, {"method": "sign", "approach": "maximize", "margin": "0.2"},
     {"margin": "-0.1", "gamma": "0.01"}],
    ids=str,
)  # fmt: skip
@settings(max_examples=6)
@given(cases.pairs(8), cases.ALTERNATIVES, cases.LEVELS)
def test_pairs(options, case, alternative, alpha):
    test = ev.Test(ev.Paired(case[1]), alternative=alternative, **options)
    check_all_kinds(test, case[0], alpha)


@pytest.mark.parametrize("approach", ["maximize", "estimate", "conditional", "mid-p", "asymptotic"])
@settings(max_examples=6)
@given(st.one_of(cases.groups(6), cases.groups(4, 3)), cases.LEVELS)
def test_chi_square(approach, case, alpha):
    check_all_kinds(
        ev.Test(ev.Independent(*case[1]), method="chi-square", approach=approach), case[0], alpha
    )


@pytest.mark.parametrize("approach", ["exact", "mid-p", "asymptotic"])
@settings(max_examples=8)
@given(cases.groups(30, 1), cases.ALTERNATIVES, cases.LEVELS, st.sampled_from(["1/2", "0.3"]))
def test_one_group(approach, case, alternative, alpha, margin):
    test = ev.Test(ev.Single(*case[1]), alternative=alternative, approach=approach, margin=margin)
    region = test.region(alpha)
    for result in (test.pvalue(case[0]), region.size(), region.power("0.6")):
        assert "LISTED" not in verified(result)


@pytest.mark.parametrize(
    ("method", "approach"),
    [("fisher", "conditional"), ("fisher", "mid-p"), ("pearson", "conditional"), ("pearson", None)],
)
@settings(max_examples=10)
@given(ev.testing.cross_tables(8, rows=3) | ev.testing.cross_tables(9, rows=3, columns=2))
def test_cross_tables(method, approach, counts):
    assert "LISTED" not in verified(ev.pvalue(counts, method=method, approach=approach))


def test_a_margin_at_150_a_group():
    result = ev.pvalue([120, 118], [150, 150], margin="-0.05", alternative="greater")
    assert "LISTED" not in verified(result)


def test_a_size_says_whether_it_is_over_the_whole_null():
    design = ev.Independent(5, 5)
    assert "whole null" in verified(ev.Test(design, alternative="less").region("0.1").size())
    ragged = ev.Region.where(design, lambda a, b: b == 5, alternative="greater")
    assert "boundary only" in verified(ragged.size())


def test_equivalence():
    options = {"method": "santner-snell", "alternative": "equivalence", "margin": "-0.6:0.5"}
    check_all_kinds(ev.Test(ev.Independent(8, 9), **options), (4, 5), "0.1")


@given(
    cases.groups(8), st.sampled_from(["z-pooled", "taillard"]), cases.ALTERNATIVES, st.booleans()
)
def test_an_exact_result_adds_its_maximizers(case, method, alternative, has_margin):
    options = {"method": "boschloo", "margin": "0.25"} if has_margin else {"method": method}
    assert "p-value" in verified(ev.pvalue(*case, alternative=alternative, **options).exact())


def test_the_maximizer_of_the_papers_example():
    result = ev.pvalue([3, 0], [4, 3], method="taillard", alternative="greater")
    (maximizer,) = result.exact().certificate()["proof"]["parts"][0]["maximizers"]
    assert maximizer["polynomial"] == ["4", "-12", "7"]


@pytest.mark.parametrize(
    "result",
    [
        lambda: ev.pvalue([100, 0], [100, 90], digits=60),
        lambda: ev.pvalue([49, 50], [100, 100]),
        lambda: ev.pvalue([5, 2, 2, 4, 7], [400, 200, 200, 200, 200], approach="conditional"),
        lambda: ev.pvalue([400, 3], [500, 500], approach="asymptotic"),
        lambda: ev.pvalue([344, 300], [1000, 1000], method="fisher"),
        lambda: ev.pvalue([30, 20], [60, 50], approach="estimate"),
        lambda: ev.Region.where(ev.Independent(5, 5), lambda a, b: a == 2).size(),
        lambda: ev.Region.where(ev.Paired(5), lambda a, b: a > b).power(0.5, 0.5),
        lambda: ev.pvalue([3, 1], [4, 4], method=lambda a, b: a * a - b),
    ],
)
def test_hard_cases(result):
    assert "is between" in verified(result())


def test_a_certificate_for_150_a_group_is_small():
    assert len(json.dumps(ev.pvalue([70, 52], [150, 150]).certificate())) < 100_000


def test_what_cannot_be_checked_is_refused():
    with pytest.raises(ev.LimitError, match="5,000 trials"):
        ev.pvalue([781, 23171], [5744, 2478172], method="fisher").certificate()
    with pytest.raises(ev.InputError, match="only p-values"):
        ev.Test(ev.Independent(5, 5)).region(0.05).infimum().certificate()


@pytest.mark.parametrize(
    "data", ["13/16 --correction", "6 16 --pairs 161 --correction", "3,1,4 1,5,9 --method yates"]
)
def test_a_correction_past_two_groups_is_refused_in_the_users_words(run, data):
    said = run(f"pvalue {data} --approach asymptotic --certificate z.json", status=2).stderr
    assert "continuity correction" in said
