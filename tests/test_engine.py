"""The lemmas, the exact layer's hard cases, and the arithmetic under them."""

import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import brute
import mpmath
import numpy as np
import pytest
import strategies as cases
import sympy
from flint import fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import exactverify as ev
from exactverify.arithmetic import balls
from exactverify.arithmetic.roots import real_roots
from exactverify.designs.curves import null_power
from exactverify.designs.null import SCALES, Null
from exactverify.designs.tables import Listed
from exactverify.orderings.score import Score
from exactverify.polynomials.lemmas import Lemmas

POSITIONS = st.lists(
    st.integers(0, 200).map(lambda k: Fraction(k, 200)), min_size=4, max_size=4, unique=True
)


@settings(max_examples=200)
@given(
    cases.with_margins(), st.booleans(), st.randoms(use_true_random=False), POSITIONS, st.booleans()
)
def test_the_lemmas_hold_for_any_set(case, has_margin, chance, positions, is_left):
    _, trials, _, given_null = case
    design = cases.design(trials)
    scale = SCALES[given_null.get("scale", "difference")]
    null = Null(design, scale, given_null["margin"]) if has_margin else Null(design)
    mask = np.array([chance.random() < 0.4 for _ in range(math.prod(design.shape))])
    curve = null_power(Listed(design, mask.reshape(design.shape)), null)
    ordered = sorted(positions)
    outside, left, inside, right = ordered if is_left else [ordered[-1], *ordered[:-1]]
    with balls.precision(80):
        lemmas, value = Lemmas(curve), balls.to_ball(curve.value(inside))
        ends, third = (lemmas.sample(left), lemmas.sample(right)), lemmas.sample(outside)
        assert not lemmas.upper(*ends) < value
        assert not lemmas.upper_near_one(*ends, third) < value
        assert not lemmas.lower(*ends, third) > value


@given(st.integers(130, 400), st.integers(130, 400), st.integers(1, 999), st.integers(0, 6))
def test_a_window_of_totals_encloses_the_whole_sum(n1, n2, thousandths, z):
    tables = ev.Test(ev.Independent(n1, n2), alternative="greater").region(critical=z)._tables
    curve, u = null_power(tables, Null(tables.design)), Fraction(thousandths, 1000)
    with balls.precision(64):
        assert curve.value(u) in balls.to_enclosure(curve.at(balls.to_ball(u / (1 - u))))


@given(cases.with_margins(8), st.data())
def test_statistics_fall_as_the_margin_rises(case, data):
    table, trials, _, null = case
    methods = ["mcnemar"] if isinstance(trials, int) else ["z-pooled", "likelihood-ratio"]
    options = {**null, "method": data.draw(st.sampled_from(methods)), "approach": "asymptotic"}
    margins = null["margin"], null["margin"] + Fraction(data.draw(st.integers(1, 40)), 100)
    low, high = (
        ev.pvalue(table, **cases.sizes(trials), **options | {"margin": m}) for m in margins
    )
    assert high.statistic <= low.statistic


@given(st.lists(st.integers(-30, 30), min_size=3, max_size=9).filter(lambda c: c[-1]))
def test_real_roots_agree_with_sympy(coefficients):
    for factor, _ in fmpz_poly(coefficients).factor()[1]:
        expected = sympy.Poly(
            [int(c) for c in factor.coeffs()[::-1]], sympy.Symbol("x")
        ).real_roots()
        assert [float(root) for root in real_roots(factor)] == pytest.approx(
            [float(r) for r in expected]
        )


def size_where(trials, rejects):
    return ev.Region.where(ev.Independent(*trials), rejects).size()


def test_the_papers_maximizer():
    result = ev.pvalue([3, 0], [4, 3], method="taillard", alternative="greater")
    assert result.exact().argmax == ((6 - 2 * sympy.sqrt(2)) / 7,)
    assert float(result) == pytest.approx(0.040181396262526, abs=1e-14)
    other = ev.pvalue([3, 0], [3, 2], method="taillard", alternative="greater").exact()
    assert (other.value, other.argmax) == (sympy.Rational(108, 3125), (sympy.Rational(3, 5),))


def test_equal_maxima_are_all_found():
    first, second = ev.pvalue([7, 12], [15, 15]).exact().argmax
    assert float(first) < 0.5 and float(first) + float(second) == pytest.approx(1, abs=1e-14)


def test_maxima_at_the_ends_repeated_roots_and_constants():
    assert size_where((3, 3), lambda a, b: a + b in (0, 6)).exact().argmax == (0, 1)
    assert size_where((3, 3), lambda a, b: a + b >= 3).exact().argmax == (1,)
    constant = size_where((2, 2), lambda a, b: True).exact()
    assert (constant.value, constant.argmax) == (1, (sympy.Interval(0, 1),))
    assert size_where((2, 2), lambda a, b: False).exact().value == 0
    # The derivative of this size has a triple root at 1/2.
    flat = size_where((2, 2), lambda a, b: (a + b) % 2 == 1).exact()
    assert (flat.value, flat.argmax) == (sympy.Rational(1, 2), (sympy.Rational(1, 2),))


def test_a_nearly_constant_curve_gets_its_digits():
    size = size_where((20, 20), lambda a, b: (a + b) % 2 == 1)
    assert Fraction(1, 2) in size and size.upper - size.lower < Fraction(1, 10**12)


def test_the_exact_layer_reaches_300_trials():
    result = ev.pvalue([70, 52], [150, 150], alternative="greater")
    assert float(result.exact().value) == pytest.approx(float(result), rel=1e-12)


def test_a_tiny_value_gets_relative_digits():
    result = ev.pvalue([1000, 0], [1000, 1000], alternative="greater", digits=40)
    assert Fraction(1, 4**1000) in result and result.upper < result.lower * (
        1 + Fraction(1, 10**40)
    )
    lower, upper = result.to_mpmath()
    assert lower <= mpmath.mpf(4) ** -1000 <= upper and str(result).endswith("e-603")


@pytest.mark.parametrize(
    "alpha", ["0.05", "1/20", "5%", Fraction(1, 20), Decimal("0.05"), 0.05, np.float32(0.05)]
)
def test_numbers_are_read_exactly(alpha):
    assert ev.Test(ev.Independent(4, 4)).region(alpha).to_json()["alpha"] == "0.05"


def test_threads_get_right_answers_at_different_precisions():
    def ask(digits):
        return ev.pvalue([14, 9], [20, 31], margin="0.05" if digits % 2 else None, digits=digits)

    wanted = [3, 60, 11, 90, 5, 40] * 4
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(ask, wanted)) == [ask(digits) for digits in wanted]


def greedy_csm(trials, alternative):
    """Barnard's construction in floats: each table's p-value."""
    left, region, values = set(brute.tables(trials)), [], {}
    is_paired = isinstance(trials, int)

    def members(x):
        mirror = x[::-1] if is_paired else tuple(n - k for k, n in zip(x, trials, strict=True))
        return {x, mirror} if alternative == "two-sided" else {x}

    def z(x):
        return brute.statistic("mcnemar" if is_paired else "z-pooled", x, trials)

    while left:
        free = [(a, b) for a, b in left if not {(a + 1, b), (a, b - 1)} & left]
        free = [x for x in free if alternative != "two-sided" or z(x) >= 0]
        sizes = {x: brute.supremum([*region, *members(x)], trials) for x in free}
        tied = [x for x in free if sizes[x] <= min(sizes.values()) * (1 + 1e-11)]
        joined = set().union(*(members(x) for x in tied if z(x) == max(map(z, tied))))
        left, region = left - joined, [*region, *joined]
        values |= dict.fromkeys(joined, brute.supremum(region, trials))
    return values


@pytest.mark.parametrize("trials", [(4, 4), (3, 6), (5, 4), 6])
@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_csm_agrees_with_a_plain_greedy_search(trials, alternative):
    test = ev.Test(cases.design(trials), method="csm", alternative=alternative)
    for table, expected in greedy_csm(trials, alternative).items():
        assert float(test.pvalue(table)) == pytest.approx(expected, rel=1e-9)


def test_information_agrees_with_scipy():
    def law(p1, p2):
        return np.convolve(stats.binom.pmf(range(11), 10, p1), stats.binom.pmf(range(6), 5, p2))

    other, found = law(0.3, 0.4), ev.margin_information([10, 5], 0.3, 0.4, margin=0.1)
    for value, step in ((found.null_to_alternative, 1), (found.alternative_to_null, -1)):
        best = optimize.minimize_scalar(
            lambda p, s=step: stats.entropy(*[law(p + 0.1, p), other][::s]),
            bounds=(0, 0.9),
            options={"xatol": 1e-10},
        )
        assert value == pytest.approx(best.fun, rel=1e-7)


@pytest.mark.parametrize("trials", [(5, 5), (4, 6)])
@pytest.mark.parametrize(("scale", "margin"), [("difference", "1/5"), ("odds-ratio", "3")])
@pytest.mark.parametrize("alternative", ["greater", "less"])
@pytest.mark.parametrize("error", [0, 1, -1])
def test_a_covering_holds_the_tail_however_wrong_floats_are(
    trials, scale, margin, alternative, error
):
    ordering = Score(Null(ev.Independent(*trials), SCALES[scale], Fraction(margin)), alternative)
    for table in [(3, 1), (1, 3), (4, 2)]:
        rough = float(ordering.evidence(table)) + error
        found = set(ordering.covering(ordering.extremeness(table), rough, proved=True))
        null = {"margin": float(Fraction(margin)), "scale": scale}
        tail = set(brute.tail("z-pooled", table, trials, alternative, **null))
        assert tail <= found and (error or tail == found)
