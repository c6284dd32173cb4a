"""Extreme but valid input is answered, or is refused within seconds with advice that runs."""

import math
from fractions import Fraction

import extremes
import pytest
from flint import arb

import exactverify as ev
from exactverify.arithmetic import balls
from exactverify.designs.null import Null
from exactverify.orderings.z import PooledZ
from exactverify.power_functions.curves import EqualityCurve, LargeEqualityCurve

pytestmark = pytest.mark.usefixtures("ends_in_time")


@pytest.mark.sweep
@pytest.mark.parametrize("first_seed", [1, 11])
@pytest.mark.parametrize("command", extremes.numeric_commands())
def test_the_seeded_search_finds_no_fault(command, first_seed):
    findings = extremes.search(command, range(first_seed, first_seed + 10))
    assert {line: found.fault for line, found in findings.items() if found.fault} == {}
    assert any(found.is_answered for found in findings.values())


def test_the_search_notices_advice_that_does_not_run():
    words = ["size", "--n", "1000000000", "2"]
    refusal = extremes.Outcome(2, "too large; try method fisher", seconds=0)
    assert "and then" in extremes.fault_of_refusal(words, refusal)


def test_a_size_is_held_against_a_level_near_one(run):
    """Only 2/2 against 2/2 is kept. Its chance p⁴ is 1e-28 at p = 1e-7."""
    region = ev.Region.where(ev.Independent(2, 2), lambda x1, x2: x1 + x2 != 4)
    ((start, end),) = region.size().exceeds(1 - Fraction(1, 10**28))
    assert 0 in start and Fraction(1, 10**7) in end and end.upper < Fraction(10001, 10**11)
    said = run("size --pairs 1 --critical 1.96 --alpha 0.99999999999999 --method sign").output
    assert "EXCEEDS" in said


@pytest.mark.parametrize("method", ["sterne", "blaker"])
def test_a_tiny_confidence_level_keeps_the_p_whose_pvalue_is_one(method):
    """For Sterne, 3 of 3 must be a mode. For Blaker, it must have a chance of a half."""
    found = ev.confidence_interval(3, 3, method=method, confidence_level="1e-300")
    expected = 3 / 4 if method == "sterne" else 0.5 ** (1 / 3)
    assert math.isclose(float(found.low), expected, rel_tol=1e-5) and float(found.high) == 1


@pytest.mark.parametrize(("scale", "estimate"), [("odds-ratio", 4), ("ratio", 2)])
def test_a_tiny_confidence_level_closes_in_on_the_estimate(scale, estimate):
    options = {"method": "score", "scale": scale, "confidence_level": "1e-300"}
    found = ev.confidence_interval([2, 1], [3, 3], **options)
    assert [float(found.low), float(found.high)] == pytest.approx([estimate] * 2, rel=1e-5)


@pytest.mark.sweep
def test_one_null_point_of_large_groups_is_answered_as_it_was_in_0_2_1(run):
    assert "0.00153868490433" in run("pvalue 100/45000 150/45000 --nuisance-range 0.5:0.5").stdout


@pytest.mark.sweep
def test_a_size_of_one_exceeds_a_level_that_floats_cannot_tell_from_it(run):
    """Z ≥ 0 holds the table of no successes, which is sure at p = 0."""
    said = run(f"critical --n 20001 --alpha 0.{'9' * 30} --alternative greater").stdout
    assert "reject where Z > 0\n" in said


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("table", [(3, 1), (0, 0), (0, 4)])
def test_rounded_weights_give_the_curve_of_exact_ones(alternative, table):
    tail = PooledZ(Null(ev.Independent(7, 5)), alternative).tail(table)
    exact, large = EqualityCurve(tail), LargeEqualityCurve(tail)
    assert [large.value(Fraction(u)) for u in (0, 1)] == [exact.value(Fraction(u)) for u in (0, 1)]
    assert exact.value(Fraction(2, 3)) in balls.to_enclosure(large.at(arb(2)))


def test_weights_that_would_fill_the_memory_are_refused(run):
    said = run("pvalue 100 150 --pairs 100000 --nuisance-range 0.5:0.5", status=2).stderr
    assert "very narrow range" in said and "try approach asymptotic" in said


@pytest.mark.parametrize(
    ("data", "peaks"),
    [
        ("400/45000 500/46000", 2),
        ("400/45000 500/45000 --alternative less", 2),
        ("400/45000 500/46000 --alternative less", 1),
        ("50 90 --pairs 90000", 1),
    ],
)
def test_printing_a_large_maximum_needs_no_weights(run, data, peaks):
    (place,) = (line for line in run(f"pvalue {data}").stdout.split("\n") if "reached" in line)
    assert len(place.split(" and ")) == peaks


@pytest.mark.parametrize("trials", [(3, 3), (4, 3)])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_symmetric_edges_give_symmetric_weights(trials, alternative):
    design = ev.Independent(*trials)
    ordering = PooledZ(Null(design), alternative)
    tails = [ordering.tail(table) for table in design.tables()]
    shown = [tail.weights() for tail in tails if tail.has_symmetric_edges]
    assert bool(shown) == (alternative == "two-sided" or trials[0] == trials[1])
    assert all(weights == weights[::-1] for weights in shown)


def test_no_sample_size_is_sought_for_a_test_that_never_rejects(run):
    assert "below alpha" in run("sample-size --p 0.15 0.05 --gamma 0.05", status=2).stderr


def test_no_sample_size_is_sought_for_an_outcome_that_is_never_seen(run):
    said = run("sample-size --p 1e-300 0 --alpha 0.999 --alternative greater", status=2).stderr
    assert "too little power" in said


def test_a_range_of_one_point_has_a_certificate_of_zero(run):
    run("pvalue 1/5 1/1 --two-sided central --nuisance-range 0:0 --certificate z.json")
    assert "between 0 and 0" in run("verify --strict z.json").output


def test_the_mid_p_interval_is_advised_by_its_own_name(run):
    line = "interval 9/13 4/14 --scale odds-ratio --method"
    assert "use method mid-p" in run(f"{line} fisher --approach mid-p", status=2).stderr
    run(f"{line} mid-p")
