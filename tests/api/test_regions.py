"""Regions, sizes and powers against brute force."""

import pickle
from fractions import Fraction

import brute
import pytest
import strategies as cases
from hypothesis import given, settings
from hypothesis import strategies as st

import exactverify as ev

VALID = [
    *({"method": method} for method in [*cases.TWO_GROUPS, "fisher", "csm"]),
    {"gamma": "0.001"},
    {"approach": "estimate-maximize"},
    {"approach": "conditional"},
    {"two_sided": "central", "method": "boschloo"},
    {"margin": "0.2"},
    {"margin": "-0.1", "method": "z-unpooled"},
    {"margin": "-0.1", "method": "boschloo"},
    {"margin": "0.1", "gamma": "0.005"},
    {"margin": "0.1", "approach": "estimate-maximize"},
    {"margin": "1.5", "scale": "ratio"},
    {"margin": "0.5", "scale": "odds-ratio", "two_sided": "central"},
    {"margin": "2", "scale": "odds-ratio", "method": "fisher"},
    {"margin": "2", "scale": "odds-ratio", "approach": "conditional"},
    {"method": "bayes-posterior", "margin": "0.1"},
]
OTHERS = [
    {"method": "taillard"},
    {"method": "taillard", "approach": "estimate"},
    {"approach": "estimate"},
    {"approach": "estimate", "margin": "0.1"},
    {"approach": "estimate", "margin": "-0.2", "method": "boschloo"},
    {"approach": "asymptotic"},
    {"method": "fisher", "approach": "mid-p"},
    {"method": "yates", "approach": "mid-p"},
    {"nuisance_range": "0.2:0.6"},
]
FEW = settings(max_examples=8)


def check_region(test, trials, alpha):
    region = test.region(alpha)
    values = {x: test.pvalue(x) for x in brute.tables(trials)}
    assert {x for x, p in values.items() if p.upper <= alpha} <= set(region)
    assert all(values[x].lower <= alpha for x in region)
    assert len(region) == len(set(region)) == sum(x in region for x in values)
    if region.critical is not None:
        assert set(test.region(critical=region.critical)) == set(region)
    return region


@pytest.mark.parametrize("options", VALID + OTHERS, ids=lambda o: " ".join(o.values()))
@FEW
@given(cases.groups(7), cases.ALTERNATIVES, cases.LEVELS)
def test_a_region_holds_the_tables_with_small_pvalues(options, case, alternative, alpha):
    trials = case[1]
    test = ev.Test(ev.Independent(*trials), alternative=alternative, **options)
    region = check_region(test, trials, alpha)
    null = {"margin": float(options.get("margin", 0)), "scale": options.get("scale", "difference")}
    span = (0.2, 0.6) if "nuisance_range" in options else (0, 1)
    size = region.size()
    assert float(size) == pytest.approx(
        brute.supremum(list(region), trials, span, **null), rel=1e-9
    )
    assert size.keeps_level() or options not in VALID


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "sign"}, {"method": "sign", "approach": "maximize"}, {"method": "csm"},
     {"margin": "0.1"}, {"gamma": "0.001"}, {"approach": "estimate-maximize"}],
    ids=str,
)  # fmt: skip
@FEW
@given(st.integers(1, 10), cases.ALTERNATIVES, cases.LEVELS)
def test_paired_tests_keep_their_level(options, pairs, alternative, alpha):
    region = check_region(
        ev.Test(ev.Paired(pairs), alternative=alternative, **options), pairs, alpha
    )
    expected = brute.supremum(list(region), pairs, margin=float(options.get("margin", 0)))
    assert float(region.size()) == pytest.approx(expected, rel=1e-9)
    assert region.size().keeps_level()


@pytest.mark.parametrize("approach", ["maximize", "estimate", "conditional", "mid-p", "asymptotic"])
@FEW
@given(cases.groups(4, 3), cases.LEVELS)
def test_regions_of_several_groups(approach, case, alpha):
    region = check_region(ev.Test(ev.Independent(*case[1]), approach=approach), case[1], alpha)
    assert float(region.size()) == pytest.approx(brute.supremum(list(region), case[1]), rel=1e-9)


def test_an_equivalence_test_keeps_its_level_on_both_margins():
    test = ev.Test(ev.Independent(9, 8), alternative="equivalence", margin=("-0.6", "0.5"))
    region = check_region(test, (9, 8), Fraction(1, 10))
    expected = max(brute.supremum(list(region), (9, 8), margin=m) for m in (-0.6, 0.5))
    assert 0 < float(region.size()) == pytest.approx(expected, rel=1e-9)
    assert region.size().keeps_level()


@given(st.one_of(cases.groups(30), cases.pairs(50), cases.groups(4, 3)), st.data())
def test_the_power_of_any_region_is_the_sum_over_it(case, data):
    trials, modulus = case[1], data.draw(st.integers(1, 5))
    region = ev.Region.where(cases.design(trials), lambda *x: (x[0] * x[0] + x[-1]) % modulus == 0)
    ps = [Fraction(data.draw(st.integers(0, 5)), 10) for _ in case[0]]
    assert brute.probability(region, trials, ps) in region.power(*ps)


@given(cases.groups(6), st.integers(2, 5), st.sampled_from([(0, 1), (0.1, 0.9), (0.3, 0.3)]))
def test_the_extremes_of_any_region(case, modulus, span):
    trials = case[1]
    region = ev.Region.where(ev.Independent(*trials), lambda a, b: (a + 2 * b * b) % modulus == 1)
    for result, sign in (
        (region.size(nuisance_range=span), 1),
        (region.infimum(nuisance_range=span), -1),
    ):
        assert float(result) == pytest.approx(
            brute.supremum(list(region), trials, span, sign), rel=1e-9
        )
        assert float(result.exact().value) == pytest.approx(float(result), rel=1e-11)


def test_a_level_equal_to_a_pvalue_rejects():
    test = ev.Test(ev.Independent(3, 2), alternative="greater")
    assert (3, 0) in test.region(Fraction(108, 3125))
    assert len(test.region(Fraction(108, 3125) - Fraction(1, 10**70))) == 0


def test_a_large_region_ends_between_a_rejected_and_a_kept_table():
    test = ev.Test(ev.Independent(400, 330), alternative="greater")
    region = test.region("0.05")
    assert region.size().keeps_level()
    assert set(test.region(critical=region.critical)) == set(region)
    wider = test.region(critical=region.critical - Fraction(1, 100))
    assert not wider.size().keeps_level("0.05")


def test_a_region_that_is_not_monotone_says_so():
    odd = ev.pvalue([3, 1], [4, 4], method=lambda x1, x2: (x1 + x2) % 3, alternative="greater")
    assert odd.is_monotone is False and "not monotone" in odd.warnings[0]
    assert ev.pvalue([3, 1], [4, 4], alternative="greater", margin=0.1).is_monotone is True


def test_results_survive_pickling():
    region = ev.Test(ev.Independent(8, 7), method="boschloo").region(0.05)
    own = ev.Region.where(ev.Paired(5), lambda a, b: a > b + 2)
    for result in (ev.pvalue([3, 0], [4, 3], margin=0.1), region.size(), own.power(0.3, 0.1)):
        assert pickle.loads(pickle.dumps(result)).describe() == result.describe()
    assert set(pickle.loads(pickle.dumps(region))) == set(region)
