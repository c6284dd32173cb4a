"""The least coverage, against known values and stated levels."""

from fractions import Fraction

import pytest

import exactverify as ev
from exactverify.coverages import least
from exactverify.coverages.limits_table import Bounds, Limits, LimitsTable
from exactverify.designs.null import PROBABILITY
from exactverify.intervals.estimator import IntervalRule


@pytest.mark.parametrize(
    ("method", "trials", "least", "error"),
    [
        ("wilson", [50], 0.837548, 2e-6),
        ("jeffreys", [50], 0.883830, 2e-6),
        ("agresti-coull", [20], 0.929162, 2e-6),
        ("mid-p", [20], 0.929313, 2e-6),
        ("clopper-pearson", [20], 0.957970, 2e-6),
        ("wald", [13], 0, 0),
        ("newcombe", [10, 10], 0.8350, 2e-4),
        ("agresti-caffo", [10, 10], 0.9032, 2e-4),
    ],
)
def test_least_coverages_of_a_float_search(method, trials, least, error):
    found = ev.coverage(trials, method=method)
    assert float(found.infimum) == pytest.approx(least, abs=error)
    assert found.keeps_level() == (least >= 0.95)


@pytest.mark.parametrize(
    ("trials", "options"),
    [
        ([15], {"method": "clopper-pearson"}),
        ([15], {"method": "blaker"}),
        ([15], {"method": "sterne"}),
        ([2, 3], {"method": "chan-zhang"}),
        ([4, 3], {"method": "fisher", "scale": "odds-ratio"}),
    ],
    ids=str,
)
def test_our_exact_intervals_keep_their_level(trials, options):
    assert ev.coverage(trials, **options).infimum.upper >= Fraction(19, 20)


def test_an_infimum_that_equals_the_level_keeps_it():
    def halves(x):
        return ("1/4", 1) if x else (0, "3/4")

    assert ev.coverage([1], method=halves, confidence_level="0.75").keeps_level()
    assert not ev.coverage([1], method=halves, confidence_level="0.750000000001").keeps_level()


def test_a_small_fault_in_an_exact_method_would_show(monkeypatch):
    """Only the lower bound leans on the test's level. The upper one is the coverage at a point."""
    right = IntervalRule.lower
    assert ev.coverage([15], method="blaker").keeps_level()

    def narrowed(rule, design, table):
        return tuple(end * (1 + Fraction(1, 10**5)) for end in right(rule, design, table))

    monkeypatch.setattr(IntervalRule, "lower", narrowed)
    assert not ev.coverage([15], method="blaker").keeps_level()


def test_limits_with_equal_bounds_are_not_taken_as_equal():
    """At 1/2 a fair coin's 0 leaves, and its 2 and 3 enter, perhaps one before the other."""
    zero, one = Bounds(Fraction(0), Fraction(0)), Bounds(Fraction(1), Fraction(1))
    doubt = Bounds(Fraction(1, 2) - Fraction(1, 10**9), Fraction(1, 2) + Fraction(1, 10**9))
    limits = Limits(zero, doubt), Limits(zero, one), Limits(doubt, one), Limits(doubt, one)
    by_table = {(x,): both for x, both in enumerate(limits)}
    table = LimitsTable(ev.Single(3), PROBABILITY, by_table)
    slivers = [p for p in least._possible_pieces(table, Fraction(45, 100)) if p.ends == doubt]
    assert [False, True, False, True] in [piece.covering.tolist() for piece in slivers]
