"""Interim looks, against following every path in rationals."""

import json
import pickle
from collections import Counter
from fractions import Fraction
from itertools import product

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import exactverify as ev

OBRIEN_FLEMING = "--n 60 --looks 20 40 --critical 3.471 2.454 2.004 --alternative greater"


def is_past(table, trials, side, bound):
    (x1, x2), (n1, n2) = table, trials
    pooled = Fraction(x1 + x2, n1 + n2)
    variance = pooled * (1 - pooled) * (Fraction(1, n1) + Fraction(1, n2))
    square = brute.signed_square(Fraction(x1, n1) - Fraction(x2, n2), variance)
    return {"greater": square, "less": -square, "two-sided": abs(square)}[side] > bound * abs(bound)


def followed(looks, critical, futility, side, ps):
    """The chance of rejecting, and the expected trials."""
    going, before, power, expected = {(0, 0): 1}, (0, 0), 0, 0
    for trials, high, low in zip(looks, critical, [*futility, None], strict=True):
        more, reached = (trials[0] - before[0], trials[1] - before[1]), Counter()
        expected += sum(more) * sum(going.values())
        for (table, chance), step in product(going.items(), brute.tables(more)):
            reached[table[0] + step[0], table[1] + step[1]] += chance * brute.chance(step, more, ps)
        going, before = {}, trials
        for table, chance in reached.items():
            if high is not None and is_past(table, trials, side, high):
                power += chance
            elif low is None or is_past(table, trials, side, low):
                going[table] = chance
    return power, expected


@st.composite
def plans(draw):
    steps = st.tuples(st.integers(0, 3), st.integers(0, 3)).filter(any)
    first = draw(st.tuples(st.integers(1, 4), st.integers(1, 4)))
    looks = np.cumsum([first, *draw(st.lists(steps, max_size=3))], axis=0).tolist()
    critical = [draw(st.sampled_from([None, 1, Fraction(3, 2), 2])) for _ in looks]
    futility = [draw(st.sampled_from([None, -1, 0, 1])) for _ in looks[1:]]
    return looks, critical, futility, draw(st.sampled_from(["greater", "less", "two-sided"]))


@given(plans(), st.tuples(*[st.fractions(0, 1, max_denominator=7)] * 2))
def test_every_number_agrees_with_the_paths(case, ps):
    plan = ev.Sequential(*case[:3], alternative=case[3])
    assert (plan.power(*ps).lower, plan.expected_n(*ps).upper) == followed(*case, ps)
    size = plan.size()
    assert isinstance(size, ev.Size) and size.is_monotone is not False
    assert size.polynomial.eval(ps[0]) == followed(*case, (ps[0], ps[0]))[0] <= size.upper
    peak = followed(*case, (size.nuisance, size.nuisance))[0]
    assert float(size) == pytest.approx(peak, abs=1e-11)


@pytest.mark.parametrize(("method", "critical"), [("z-unpooled", "1.7"), ("boschloo", "0.08")])
def test_one_look_is_one_stage(method, critical):
    options = {"method": method, "alternative": "less"}
    region = ev.Test(ev.Independent(9, 14), **options).region(critical=critical)
    plan = ev.Sequential([(4, 4), (9, 14)], [None, critical], **options)
    assert str(plan.size()) == str(region.size())
    assert plan.power("0.2", "0.7").lower == region.power("0.2", "0.7").lower


def test_obrien_and_flemings_boundaries_exceed_their_level(run):
    found = json.loads(run(f"size {OBRIEN_FLEMING} --alpha 0.025 --json --plot a.png").output)
    assert found["value"] == "0.0305309146813" and found["keeps_level"] is False
    assert len(found["exceeds"]) > 0 and found["looks"] == [[20, 20], [40, 40], [60, 60]]
    assert "keeps its level" in run(f"size {OBRIEN_FLEMING} --alpha 0.031").output
    said = run(f"power {OBRIEN_FLEMING} --p 0.6 0.3 --futility -0.5 none").output
    assert "go on only if Z > -0.5" in said and "expected n" in said
    # With no looks, --critical has one value, and the probabilities may follow it.
    assert run("power --n 9 --critical 1.96 0.8 0.3").output.startswith("power")


def test_exact_values_and_pickles():
    plan = ev.Sequential([(1, 1), (2, 2)], [1, "inf"], ["-inf"], alternative="greater")
    size = pickle.loads(pickle.dumps(plan.size()))
    assert size.exact().value == Fraction(1, 4) and size.keeps_level("0.25")
    for result in (size, size.exact()):
        with pytest.raises(ev.InputError, match="looks"):
            result.certificate()


def test_a_boundary_that_is_not_monotone_proves_nothing_of_the_whole_null():
    plan = ev.Sequential([(2, 2), (3, 3)], [0, 0], method=lambda a, b: b - a, alternative="greater")
    assert plan.size().warnings
    with pytest.raises(ev.LimitError, match="not monotone"):
        plan.size().keeps_level("0.9")


@pytest.mark.sweep
def test_five_looks_up_to_500_agree_with_floats():
    critical = [4.562, 3.226, 2.634, 2.281, 2.04]
    plan = ev.Sequential(
        [(n, n) for n in range(100, 501, 100)], critical, [0] * 4, alternative="less"
    )
    size = plan.size()
    for ps, ours in (((0.5, 0.6), plan.power(0.5, 0.6)), ((size.nuisance,) * 2, size)):
        going, power = np.ones((1, 1)), 0
        for bound in critical:
            step = np.outer(*(stats.binom.pmf(range(101), 100, p) for p in ps))
            going = signal.fftconvolve(going, step)
            (x1, x2), n = np.indices(going.shape), len(going) - 1
            z = (x2 - x1) / np.sqrt((x1 + x2) * (2 * n - x1 - x2) / (2 * n) + 1e-99)
            power, going = power + going[z > bound].sum(), going * (z <= bound) * (z > 0)
        assert float(ours) == pytest.approx(power, abs=1e-11)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--n 60 --looks 20 40", "needs --critical"),
        ("--n 60 --looks 20 40 --critical 3 2", "3 in all; got 2"),
        ("--n 60 --looks 40 20 --critical 3 2 2", "must grow"),
        ("--n 60 --looks 20 --critical 3 2 --futility 0 0", "but the last"),
        ("--n 60 --looks 20 --critical 3 2 --futility 4", "must not be past"),
        ("--n 60 30 --looks 20 --critical 3 2", "20,10"),
        ("--n 60 --looks 20 --critical 3 2 --margin 0.1", "no meaning"),
        ("--n 60 --looks 20 --critical 3 2 --certificate a.json", "not offered"),
        ("--n 6 --looks 2 --critical 3 2 --method csm", "no critical value"),
        ("--n 60 --critical 2 --futility 0", "needs interim looks"),
        ("--n 6000 --looks 20 --critical 3 2", "limit on trials"),
    ],
)
def test_bad_requests(run, words, message):
    assert message in run(f"size {words}", status=2).output
