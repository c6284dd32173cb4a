"""Two-stage designs, against R's clinfun and against trying every design in rationals."""

import csv
import json
import pickle
from fractions import Fraction
from itertools import product
from math import comb
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import exactverify as ev

CASES = list(csv.DictReader((Path(__file__).parents[1] / "cases" / "two_stage.csv").open()))


def law(r1, n1, n, p):
    """The chance of each final total, from both stages' counts."""
    chances = [0] * (n + 1)
    for x1 in range(n1 + 1):
        first = comb(n1, x1) * p**x1 * (1 - p) ** (n1 - x1)
        n2 = n - n1 if x1 > r1 else 0
        for x2 in range(n2 + 1):
            chances[x1 + x2] += first * comb(n2, x2) * p**x2 * (1 - p) ** (n2 - x2)
    return chances


def test_clinfuns_designs():
    assert len(CASES) == 102
    for optimal, minimax in zip(CASES[::2], CASES[1::2], strict=True):
        p0, power = optimal["p0"], 1 - Fraction(optimal["beta"])
        found = ev.two_stage(p0, optimal["p1"], alpha=optimal["alpha"], power=power)
        for row in (optimal, minimax):
            design = getattr(found, row["design"])
            assert design == ev.TwoStage(row["r1"], row["n1"], row["r"], row["n"])
            assert float(design.expected_n(p0)) == pytest.approx(float(row["en"]), abs=1e-6)
            assert float(design.early_stop(p0)) == pytest.approx(float(row["pet"]), abs=1e-6)


def least_expected_sizes(p0, p1, alpha, power, most):
    least = {}
    for n in range(2, most + 1):
        for n1 in range(1, n):
            for r1 in range(n1):
                null, wanted = law(r1, n1, n, p0), law(r1, n1, n, p1)
                if sum(wanted[r1 + 1 :]) < power:
                    break
                tails = ((sum(null[r + 1 :]), sum(wanted[r + 1 :])) for r in range(r1, n))
                if any(size <= alpha and reached >= power for size, reached in tails):
                    expected = n1 + (n - n1) * sum(null[r1 + 1 :])
                    least[n] = min(least.get(n, n), expected)
    return least


@pytest.mark.parametrize(
    "demands",
    [
        "0.1 0.5 0.05 0.8",
        "0.5 0.9 0.1 0.9",  # The first trial alone goes on with exactly the power.
        "0.5 0.875 0.125 0.765625",  # Sizes and powers tie with their bounds.
        "0.25 0.75 0.0625 0.5625",
        "0.3 0.6 0.2 0.7",
        "0.01 0.4 0.05 0.8",
        "0.6 1 0.05 0.9",
        "1e-20 0.5 0.05 0.8",  # Floats cannot tell the expected sizes apart.
    ],
)
def test_the_admissible_designs_are_those_of_brute_force(demands):
    p0, p1, alpha, power = map(Fraction, demands.split())
    found = ev.two_stage(p0, p1, alpha=alpha, power=power)
    least = least_expected_sizes(p0, p1, alpha, power, found.optimal.n + 4)
    # A design is admissible if it is a record, and no chord between two others passes below it.
    records = {n: e for n, e in least.items() if all(least[m] > e for m in least if m < n)}
    hull = [
        (n, e)
        for n, e in records.items()
        if not any(
            (b - n) * least[a] + (n - a) * least[b] < (b - a) * e
            for a, b in product(least, least)
            if a < n < b
        )
    ]
    assert [(d.n, d.expected_n(p0).lower) for d in found.admissible] == hull
    for d in found.admissible:
        assert sum(law(d.r1, d.n1, d.n, p0)[d.r + 1 :]) == d.power(p0).lower <= alpha
        assert sum(law(d.r1, d.n1, d.n, p1)[d.r + 1 :]) == d.power(p1).upper >= power


@pytest.mark.sweep
def test_a_small_difference_needs_no_cap():
    found = ev.two_stage("0.2", "0.25", power="0.9")
    assert (str(found.minimax), str(found.optimal)) == ("82/420, 135/596", "54/260, 154/690")
    for d in (found.minimax, found.optimal):
        x1 = np.arange(d.r1 + 1, d.n1 + 1)
        size, power = (
            stats.binom.pmf(x1, d.n1, p) @ stats.binom.sf(d.r - x1, d.n - d.n1, p)
            for p in (0.2, 0.25)
        )
        assert size <= 0.05 and power >= 0.9


@st.composite
def designs(draw):
    n1 = draw(st.integers(1, 8))
    r1, n = draw(st.integers(0, n1 - 1)), n1 + draw(st.integers(1, 8))
    return ev.TwoStage(r1, n1, draw(st.integers(r1, n - 1)), n)


def float_limits(d, total, below, above):
    def tail(p, start, chance):
        return sum(law(d.r1, d.n1, d.n, p)[start:]) - chance

    low = optimize.brentq(tail, 0, 1, (total, below), 1e-14) if total and below else 0
    high = (
        optimize.brentq(tail, 0, 1, (total + 1, 1 - above), 1e-14) if total < d.n and above else 1
    )
    return low, high


@given(designs(), st.data(), st.fractions(0, 1, max_denominator=9))
def test_pvalues_and_intervals(d, data, p):
    total = data.draw(st.integers(0, d.n))
    assert d.pvalue(total, null=p).lower == sum(law(d.r1, d.n1, d.n, p)[total:])
    assert (d.pvalue(total, p).lower <= d.power(p).lower) or total <= d.r
    for side, tails in (("two-sided", (0.05, 0.05)), ("greater", (0.1, 0)), ("less", (0, 0.1))):
        interval = d.confidence_interval(total, "0.9", alternative=side)
        for limit, true in zip(
            (interval.low, interval.high), float_limits(d, total, *tails), strict=True
        ):
            assert limit.lower - 1e-12 <= true <= limit.upper + 1e-12
            assert limit.upper - limit.lower < 1e-7


def float_coverage(d, limits):
    """The least and the mean coverage, from beside each limit and from a grid."""

    def covered(p):
        chances = law(d.r1, d.n1, d.n, p)
        return sum(c for c, (low, high) in zip(chances, limits, strict=True) if low <= p <= high)

    beside = [end + step for both in limits for end in both for step in (-1e-11, 1e-11)]
    least = min(covered(p) for p in [*beside, *np.linspace(0, 1, 50)] if 0 < p < 1)
    areas = (
        integrate.fixed_quad(lambda p, s=s: law(d.r1, d.n1, d.n, p)[s], *both, n=d.n)[0]
        for s, both in enumerate(limits)
    )
    return least, sum(areas), covered(0.3)


@pytest.mark.parametrize("d", [ev.TwoStage(1, 10, 5, 19), ev.TwoStage(2, 3, 3, 9)], ids=str)
def test_the_exact_interval_covers(d):
    found = d.coverage("0.9")
    expected = float_coverage(d, [float_limits(d, s, 0.05, 0.05) for s in range(d.n + 1)])
    ours = found.infimum, found.mean, found.probability("0.3")
    assert list(map(float, ours)) == pytest.approx(expected, abs=1e-7)
    assert found.keeps_level() and found.infimum.upper - found.infimum.lower < 1e-7
    assert d.coverage(alternative="greater").keeps_level()


@pytest.mark.sweep
def test_an_interval_whose_upper_limit_leaves_out_the_observed_total_covers_too_little():
    d = ev.TwoStage(3, 13, 12, 43)

    def limits(total):
        one_fewer = d.confidence_interval(max(total - 1, 0), "0.9")
        high = float(one_fewer.high) if total < d.n else 1
        return float(d.confidence_interval(total, "0.9").low), high

    found = d.coverage("0.9", method=limits)
    expected = float_coverage(d, [limits(total) for total in range(44)])[0]
    assert 0.5 < float(found.infimum) == pytest.approx(expected, abs=1e-7)
    assert not found.keeps_level()


def test_the_command(run):
    found = json.loads(run("two-stage --p 0.1 0.3 --json --plot a.png").output)
    assert [d["n"] for d in found["admissible"]] == [25, 26, 27, 29] and found["optimal"]["r"] == 5
    words = "two-stage --p 0.1 0.3 --design 1/10 5/29 --alpha 0.04 --power 0.8 --successes 0"
    found = json.loads(run(f"{words} --coverage --plot b.svg --json").output)
    assert (found["keeps_level"], found["has_power"]) == (False, True)
    assert found["pvalue"]["value"] == "1" and found["coverage"]["keeps_level"]
    assert "0/10, stopped after the first stage" in run(words).output


def test_results_can_be_pickled():
    found = ev.two_stage("0.1", "0.3")
    results = found, found.optimal.power("0.3"), found.optimal.confidence_interval(7)
    assert pickle.loads(pickle.dumps(results)) == results


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--p 0.3 0.1", "must be below p1"),
        ("--p 0 0.1", "strictly between"),
        ("--p 0.1", "as in --p 0.1 0.3"),
        ("--p 0.2 0.201", "got 990,"),
        ("--p 0.1 0.3 --power 0.01", "above alpha"),
        ("--p 0.1 0.3 --alpha 1e-30", "inverse of an error rate"),
        ("--p 1e-400 0.3", "digits of a probability"),
        ("--p 0.1 0.3 --successes 0", "needs a design"),
        ("--p 0.1 0.3 --design 1/10", "r1/n1 r/n"),
        ("--p 0.1 0.3 --design 1/10 5/9", "above n1"),
        ("--p 0.1 0.3 --design 10/10 12/29", "always stops"),
        ("--p 0.1 0.3 --design 1/10 29/29", "never rejects"),
        ("--p 0.1 0.3 --design 1/10 5/29000", "limit on"),
        ("--p 0.1 0.3 --design 1/10 5/29 --successes 30", "more successes"),
    ],
)
def test_bad_requests(run, words, message):
    assert message in run(f"two-stage {words}", status=2).output
