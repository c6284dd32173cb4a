"""A theorem says what its certificate claims. These tests need no Coq."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev
from exactverify import limits
from exactverify.theorems.statements import Uncovered, number, theorem_of

ROOT = Path(__file__).parents[2]


def stored(name):
    return json.loads((ROOT / "tests" / "stored" / f"certificate-{name}.json").read_text())


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("1/plain", "pvalue (Groups 6 5) (Maximized PooledZ) Square (5, 1)%nat"),
        ("1/central", "pvalue (Groups 6 5) (Maximized ConditionalP) Central (5, 1)%nat"),
        ("1/fisher", "pvalue (Groups 6 5) Conditional Square (5, 1)%nat"),
        ("1/exact", "pvalue (Groups 4 3) Taillard Greater (3, 0)%nat"),
        ("1/pairs", "pvalue (Pairs 8) (Maximized McNemarZ) Square (5, 1)%nat"),
        ("1/critical", "size (Groups 6 5) (Critical PooledZ Less 1.5)"),
        ("1/size", "size (Groups 6 5) (Level (Maximized PooledZ) Square 0.1)"),
        ("1/power", "power (Pairs 8) (Level (Maximized McNemarZ) Square 0.1) 0.6 0.1"),
    ],
)
def test_the_statement_is_the_claim(name, quantity):
    document = stored(name)
    lower, middle, upper = theorem_of(document).statement.split(" <= ")
    assert middle == quantity
    claimed = [document["claim"][end] for end in ("lower", "upper")]
    assert [lower.replace(" ", ""), upper.replace(" ", "")] == claimed


def test_the_statement_of_an_interval():
    assert theorem_of(stored("2/clopper-pearson")).statement == (
        "forall p, clopper_pearson 10 3 Central 0.95 p -> 0.0667395106587 <= p <= 0.65245285195"
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("1/margin", "a margin"),
        ("1/gamma", "gamma"),
        ("1/range", "nuisance_range"),
        ("1/normal", "approach asymptotic"),
        ("1/listed", "method likelihood-ratio"),
        ("1/given", "method given"),
        ("1/several", "more than two groups"),
        ("2/table", "r×c"),
        ("2/single", "one group"),
        ("2/chan-zhang", "any interval but"),
        ("2/odds-ratio", "any interval but"),
    ],
)
def test_no_option_is_dropped_in_silence(name, cause):
    with pytest.raises(Uncovered, match=cause):
        theorem_of(stored(name))


@pytest.mark.parametrize(
    "change", [{"size_range": ["0", "0.99"]}, {"approach": "mid-p"}, {"gamma": "0.001"}]
)
def test_nor_is_an_option_of_a_region(change):
    document = stored("1/size")
    with pytest.raises(Uncovered):
        theorem_of(document | {"claim": document["claim"] | change})


def test_a_design_past_the_limit_is_refused():
    document = stored("1/fisher")
    document["claim"]["trials"] = [limits.THEOREM.most, 1]
    with pytest.raises(ev.LimitError, match="Coq"):
        theorem_of(document)


def test_a_bad_hint_is_left_out():
    document = stored("1/plain")
    document["proof"]["parts"][0]["witness"] = "1]. Admitted. (*"
    assert "Admitted" not in theorem_of(document).source()


@given(st.fractions() | st.decimals(-9, 9, places=30).map(Fraction))
def test_numbers_are_written_exactly(value):
    assert Fraction(number(value).replace(" ", "")) == value


def test_every_finding_about_two_groups_or_pairs_has_a_theorem():
    covered = 0
    for path in (ROOT / "proofs").rglob("*.json"):
        document = json.loads(path.read_text())
        if len(document["claim"].get("trials", [])) <= 2:
            assert theorem_of(document).witnesses
            covered += 1
    assert covered > 90
