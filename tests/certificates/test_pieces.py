"""The pieces of an inverted score test prove what they say, and the checker takes none on trust."""

import copy
import json
from fractions import Fraction
from pathlib import Path

import brute
import pytest
import strategies as cases
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev
from exactverify import checker, limits

STORED = Path(__file__).parents[1] / "stored" / "certificate-3"
DESIGNS = [((4, 3), "difference"), ((4, 4), "ratio"), ((3, 4), "odds-ratio"), (5, "difference")]


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def interval_claim(table, trials, scale, **more):
    sizes = {"pairs": trials} if isinstance(trials, int) else {"trials": list(trials)}
    method = "mcnemar" if isinstance(trials, int) else "z-pooled"
    claim = {"kind": "interval", "method": method, "alternative": "two-sided", "scale": scale}
    claim |= {"successes": list(table), "confidence_level": "0.95", "low": "0", "high": "1"}
    return checker.IntervalClaim(claim | sizes | more)


def brute_pvalue(table, trials, scale, margin):
    method = "mcnemar" if isinstance(trials, int) else "z-pooled"
    return brute.pvalue(table, trials, method, "two-sided", margin=margin, scale=scale)


def narrowed(document, end):
    edited, text = copy.deepcopy(document), document["claim"][end]
    step = Fraction(1, 1000) * (1 if end == "low" else -1)
    edited["claim"][end] = "1000000" if text == "inf" else str(Fraction(text) + step)
    # The last piece goes along, so that it is the mathematics that must refuse it.
    claim = checker.IntervalClaim(edited["claim"])
    for piece in edited["proof"][end][-1:]:
        piece["to"] = str(claim.low if end == "low" else claim.mirrored().low)
    return edited


def check_certificate(table, trials, **options):
    interval = ev.confidence_interval(table, **cases.sizes(trials), **options)
    document = interval.certificate()
    assert document["version"] == 3
    assert Fraction(document["claim"]["low"]) == interval.low.lower
    for end in ("low", "high"):
        with pytest.raises(checker.Rejected):
            checker.check(narrowed(document, end))


@pytest.mark.parametrize(("trials", "scale"), DESIGNS, ids=str)
def test_the_default_interval_has_a_certificate(trials, scale):
    check_certificate((3, 1), trials, scale=scale)


@pytest.mark.sweep
@pytest.mark.parametrize("two_sided", ["square", "central"])
@pytest.mark.parametrize(("trials", "scale"), [((2, 2), "odds-ratio"), (3, "difference")], ids=str)
def test_so_has_every_table_of_small_designs(trials, scale, two_sided):
    for table in brute.tables(trials):
        check_certificate(table, trials, scale=scale, two_sided=two_sided)


@pytest.mark.sweep
def test_and_a_curve_far_below_the_rounding_of_a_sum():
    """A chord's factor must stay too small to magnify the checker's rounding past the level."""
    interval = ev.confidence_interval([90, 66], [200, 200], alternative="greater", digits=1)
    assert interval.certificate()["version"] == 2


@pytest.mark.sweep
@pytest.mark.parametrize(("trials", "scale"), DESIGNS, ids=str)
def test_no_bound_on_a_piece_is_below_a_pvalue_within_it(trials, scale):
    claim = interval_claim((3, 1), trials, scale)
    start, middle, stop = (claim.least + Fraction(k, 20) for k in (13, 14, 17))
    pvalues = {m: brute_pvalue((3, 1), trials, scale, m) for m in (start, middle, stop)}
    breaks = [f"{1.1**k:.4f}" for k in range(-60, 61)]
    for way in ("expanded",) if isinstance(trials, int) else ("expanded", "summed"):
        piece = {"breaks": breaks, "curve": way}
        too_low = {"upper": f"{max(pvalues.values()) * (1 - 1e-6):.15e}"}
        with pytest.raises(checker.Rejected):
            checker.greatest_pvalue(claim, start, stop, piece | too_low)
        # Over a short piece the bound is sharp: it holds just above the p-value, and not below.
        short = claim, stop - Fraction(1, 10**6), stop
        checker.greatest_pvalue(*short, piece | {"upper": f"{pvalues[stop] * 1.03:.15e}"})
        with pytest.raises(checker.Rejected):
            checker.greatest_pvalue(*short, piece | {"upper": f"{pvalues[stop] * 0.999:.15e}"})


@given(cases.pairs(8), cases.DIFFERENCES, st.randoms())
def test_a_curve_of_pairs_is_their_probability(case, margin, random):
    n, u = case[1], Fraction(2, 7)
    tables = [x for x in brute.tables(n) if random.random() < 0.5]
    line = checker.Line(checker.Claim({"pairs": n}), margin)
    curve = checker.Curve.of(line, checker.by_total(set(tables)))
    assert set(curve.at(u)) == {brute.probability(tables, n, brute.line(n, margin)(u))}


@pytest.mark.parametrize(
    ("step", "change"),
    [
        (
            "may be in the tail",
            {"outside": [[5, 1]]},
        ),  # The observed table, with its groups swapped.
        ("may be in the tail", {"outside": [[6, 0]]}),
        ("does not give the upper bound", {"outside": []}),
        ("must be monotone", {"sets": "tails"}),
        ("not all rejected", {"upper": "0.051"}),
        ("not all rejected", {"upper": "2"}),
    ],
)
def test_an_edited_piece_is_rejected(step, change):
    document = stored("agresti-min")
    next(piece for piece in document["proof"]["high"] if "outside" in piece).update(change)
    with pytest.raises(checker.Rejected, match=step):
        checker.check(document)


def test_a_table_that_enters_the_tail_within_a_piece_is_seen():
    """At the ratio 1, 1/2 against 0/2 ties with 2/2 against 1/2. Below that its score is less."""
    claim, one = interval_claim((2, 1), (2, 2), "ratio"), Fraction(1)
    assert checker.stays_outside(claim, (1, 0), one / 2, one * 9 / 10)
    assert not checker.stays_outside(claim, (1, 0), one / 2, one * 4 / 3)


def test_the_factor_of_tails_that_are_not_monotone_is_counted():
    document = stored("odds-ratio")
    next(piece for piece in document["proof"]["low"] if "sets" in piece)["upper"] = "0.001"
    with pytest.raises(checker.Rejected, match="not all rejected"):
        checker.check(document)


def test_a_one_sided_proof_does_not_pass_for_a_square_one():
    options = {"alternative": "greater", "confidence_level": "0.95"}
    document = ev.confidence_interval([5, 1], [6, 7], **options).certificate()
    document["claim"]["alternative"] = "two-sided"
    with pytest.raises(checker.Rejected):
        checker.check(document)


def test_stored_certificates_of_version_3_still_open(run):
    assert run("verify --strict", STORED).output.count("square) at confidence") == 3


def test_too_many_pairs_are_refused_at_once(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS_CERTIFICATE", limits.Limit("pairs here", 2))
    with pytest.raises(ev.LimitError, match="pairs here"):
        ev.confidence_interval([2, 0], pairs=3, digits=1).certificate()
