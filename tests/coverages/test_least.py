"""The least coverage, against known values and stated levels."""

from fractions import Fraction

import pytest

import exactverify as ev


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
