"""The quick bounds behind large sample sizes, against sums over every table."""

import math
import re
from fractions import Fraction
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import exactverify as ev
from exactverify.api.sample_sizes import read_study
from exactverify.planning import screens
from exactverify.planning.power_bound import greatest_power
from exactverify.planning.runs import Run, ZStatistic, chance_past

STATISTICS = [ZStatistic(), ZStatistic(is_pooled=False), ZStatistic(is_corrected=True)]
SIDES = ["greater", "less", "two-sided"]


def law(n, p):
    """The counts that are not negligible, and their chances."""
    reach = 9 * math.sqrt(n * p * (1 - p)) + 30
    counts = np.arange(max(int(n * p - reach), 0), min(int(n * p + reach), n) + 1)
    return counts, stats.binom.pmf(counts, n, float(p))


def summed(statistic, alternative, critical, trials, chances):
    """The chance that the textbook's Z is past a value."""
    (n1, n2), ((x1, first), (x2, second)) = trials, map(law, trials, chances)
    u, v = x1[:, np.newaxis] / n1, x2 / n2
    pooled = (u * n1 + v * n2) / (n1 + n2)
    variance = pooled * (1 - pooled) * (1 / n1 + 1 / n2)
    if not statistic.is_pooled:
        variance = u * (1 - u) / n1 + v * (1 - v) / n2
    lead = {"greater": u - v, "less": v - u, "two-sided": abs(u - v)}[alternative]
    lead = lead - statistic.is_corrected * (1 / n1 + 1 / n2) / 2
    return first @ (lead > critical * np.sqrt(abs(variance)) + 1e-13) @ second


@given(
    st.sampled_from(STATISTICS),
    st.sampled_from(SIDES),
    st.sampled_from([0.31, 1.6449, 1.96, 3.1]),
    st.tuples(st.integers(1, 300), st.integers(1, 300)),
    st.tuples(st.integers(0, 3), st.integers(0, 3)),
    st.tuples(*[st.fractions(0, 1, max_denominator=20)] * 2),
)
def test_a_run_is_bounded_and_one_design_tightly(statistic, side, critical, least, more, chances):
    most = least[0] + more[0], least[1] + more[1]

    def bounds(run):
        return [chance_past(statistic, side, critical, run, chances, up) for up in (False, True)]

    low, high = bounds(Run(least, most))
    for n1 in range(least[0], most[0] + 1):
        for n2 in range(least[1], most[1] + 1):
            assert (
                low - 1e-12 <= summed(statistic, side, critical, (n1, n2), chances) <= high + 1e-12
            )
    assert bounds(Run(most, most)) == pytest.approx(
        [summed(statistic, side, critical, most, chances)] * 2, abs=1e-9
    )


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("chances", "options"),
    [
        (("0.6", "0.25"), {}),
        (("0.02", "0.3"), {"ratio": "0.4"}),
        (("0.95", "0.6"), {"alternative": "greater", "ratio": "2.5"}),
        (("0.3", "0.7"), {"two_sided": "central", "method": "z-unpooled"}),
        (("0.3", "0.7"), {"two_sided": "central", "ratio": 2}),
        (("0.7", "0.3"), {"method": "yates"}),
        (("0.3", "0"), {"method": "pearson", "ratio": "0.1"}),
        (("0.6", "0.25"), {"method": "pearson", "correction": True}),
        (("0.6", "1"), {"method": "z-unpooled", "approach": "asymptotic", "alternative": "less"}),
        (("0.25", "0.7"), {"method": "boschloo"}),
    ],
)
def test_screens_change_no_answer(monkeypatch, chances, options):
    for kind in screens.Screen.__subclasses__():
        monkeypatch.setattr(kind, "pays_from", 1)
    found = ev.sample_size(*chances, look_ahead=3, **options)
    keywords = {name: value for name, value in options.items() if name != "ratio"}
    study = read_study(list(chances), "0.8", "0.05", options.get("ratio", 1), False, keywords)
    short = [n for n in range(1, found.n + 4) if not study._region_reaches(n)]
    assert short == [*range(1, found.n), *found.dips]


@pytest.mark.parametrize("n", [5, 40, 400])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_bound_on_symmetric_tests_is_that_of_the_best_one(n, sign):
    p0, step = Fraction(3, 10), sign * Fraction(1, 2 * math.isqrt(n) + 3)
    cells = [[p, 1 - p] for p in (p0 + step, p0 - step)]
    high, low, null = (stats.binom.pmf(range(n + 1), n, float(p0 + k * step)) for k in (1, -1, 0))
    mixed, under_null = (np.outer(high, low) + np.outer(low, high)) / 2, np.outer(null, null)
    order = np.argsort(-(mixed / (under_null + 1e-300)).ravel())
    best = np.interp(0.05, under_null.ravel()[order].cumsum(), mixed.ravel()[order].cumsum())
    divergence = sum(n * stats.entropy(np.array(cell, float), [0.3, 0.7]) for cell in cells)
    bound = greatest_power((n, n), cells, [[p0, 1 - p0]] * 2, Fraction(1, 20), divergence, True)
    assert best <= bound < best + (0.1 if n < 400 else 0.001)


def test_an_ab_test_by_pearson():
    found, z = ev.sample_size("0.03", "0.02", method="pearson"), NormalDist().inv_cdf(0.975)
    powers = [summed(ZStatistic(), "two-sided", z, (n, n), (0.03, 0.02)) for n in range(3700, 3799)]
    assert found.n == 3798 and max(powers[:-1]) < 0.8
    assert float(found.power) == pytest.approx(powers[-1], abs=1e-10) and powers[-1] > 0.8


@pytest.mark.sweep
def test_larger_ab_tests(run):
    found, z = ev.sample_size("0.1", "0.105", method="pearson"), NormalDist().inv_cdf(0.975)
    before, at = (
        summed(ZStatistic(), "two-sided", z, (n, n), (0.1, 0.105)) for n in (57755, 57756)
    )
    assert found.n == 57756 and before < 0.8 < at == pytest.approx(float(found.power), abs=1e-10)
    assert ev.sample_size("0.03", "0.02").n == 3824
    expected = summed(ZStatistic(), "two-sided", z, (57763, 57763), (0.1, 0.105))
    said = run("power --n 57763 --p 0.1 0.105 --method z-pooled --approach asymptotic").output
    assert float(said.split()[1]) == pytest.approx(expected, abs=1e-10)
    assert "EXCEEDS its level of 0.05\n" in run("size --n 20001 --method pearson").output


@pytest.mark.parametrize(
    ("command", "usual"),
    [
        ("--p 0.01 0.0105 --method pearson", "637,010"),
        ("--p 0.1 0.105 --method fisher", "57,763"),
        ("--p 0.1 0.105 --ratio 9", "32,309"),
        ("--p 0.505 --single --margin 0.5", "78,487"),
    ],
)
def test_a_refusal_gives_the_usual_formulas_n(run, command, usual):
    assert f"The usual formula gives n = {usual}" in run(f"sample-size {command}", status=2).output


@pytest.mark.parametrize(("p", "margin"), [(0.8, 0.001), (0.35, 0.0001), (0.02, 0.0002)])
def test_a_refusal_for_a_narrow_margin_is_near_blackwelders_formula(p, margin):
    z = NormalDist().inv_cdf(0.95) + NormalDist().inv_cdf(0.8)
    with pytest.raises(ev.LimitError) as refusal:
        ev.sample_size(p, p, margin=-margin, alternative="greater")
    given = re.search(r"formula gives n = ([\d,]+),", str(refusal.value))[1]
    assert int(given.replace(",", "")) == pytest.approx(2 * p * (1 - p) * (z / margin) ** 2, 1e-3)


@pytest.mark.parametrize(
    "command",
    [
        "power --n 157763 --p 0.1 0.105 --method z-pooled --approach asymptotic",
        "power --n 57763 --p 0.1 0.105 --method likelihood-ratio --approach asymptotic",
        "size --n 157763",
        "size --pairs 900000 --approach asymptotic",
    ],
)
def test_a_region_is_not_advised_to_do_what_only_a_pvalue_can(run, command):
    said = run(command, status=2).output
    assert "the limit on" in said and "try" not in said
