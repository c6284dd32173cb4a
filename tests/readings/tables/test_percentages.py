"""Percentages, against their counts and the wholes that a table offers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from manuscripts import cell, claims_of, queries_of, table

import exactverify as ev

HEAD = "Event, n (%) | Drug (n = 83) | Placebo (n = 79)"
RIGHT = [
    f"{name} | {cell(x, 83)} | {cell(y, 79)}"
    for name, x, y in [("Rash", 11, 17), ("Cough", 31, 24), ("Fever", 7, 13), ("Pain", 45, 38)]
]


@settings(max_examples=15)
@given(st.integers(1, 60), st.integers(1, 79), st.integers(8, 25))
def test_a_shifted_percentage_is_the_one_query(x, y, shift):
    wrong = f"{100 * x / 83 + shift:.1f}"
    claims = claims_of(table(HEAD, *RIGHT, f"Nausea | {x} ({wrong}) | {cell(y, 79)}"))
    (missed,) = [claim for claim in claims if claim.verdict != "confirmed"]
    assert (missed.kind, missed.printed, missed.counts) == ("percentage", wrong, [[x, 83 - x]])
    assert float(missed.lower) == pytest.approx(100 * x / 83)
    # A slightly smaller whole could be those with data.
    assert missed.is_query or 100 * x / float(wrong) > 0.88 * 83


@pytest.mark.parametrize(
    "last, why",
    [
        ("Nausea | 14 (16.8) | 9 (11.4)", "it is truncated"),
        ("Nausea | 14 (17.5) | 9 (11.4)", "three of the group may lack data"),
        ("Nausea | 14 (35.0) | 9 (24.3)", "the whole row is of a subgroup"),
        ("Nausea, Kaplan–Meier | 14 (25.0) | 9 (11.4)", "it is an estimate"),
        ("Stay, mean (SD) | 14 (3.1) | 9 (11.4)", "it is no count"),
    ],
)
def test_a_miss_with_an_innocent_cause_is_no_query(last, why):
    assert queries_of(table(HEAD, *RIGHT, last)) == [], why


def test_a_cell_with_its_own_denominator_is_held_against_that():
    (query,) = queries_of(table(HEAD, *RIGHT, "Nausea | 14/40 (16.9) | 9/36 (25.0)"))
    assert (query.verdict, query.counts) == ("refuted", [[14, 26]])


def test_percentages_of_a_row_are_confirmed_as_such():
    rows = [f"Site {x} | {cell(x, x + y)} | {cell(y, x + y)}" for x, y in [(11, 17), (31, 24)]]
    claims = claims_of(table(HEAD, *rows), kinds="percentage")
    assert [claim.counts[0] for claim in claims] == [[11, 17], [17, 11], [31, 24], [24, 31]]
    assert {claim.verdict for claim in claims} == {"confirmed"}


def test_two_columns_of_percentages_are_not_a_count_and_its_share(tmp_path):
    heads = [
        "<td></td><td>Young (n = 100)</td><td>Old (n = 130)</td>",
        "<td></td>" + "<td>%</td>" * 2,
    ]
    pairs = [(98, 98), (88, 88), (31, 31), (58, 58), (63, 41), (11, 11)]
    rows = [f"<tr><td>Item {a}</td><td>{a}</td><td>{b}</td></tr>" for a, b in pairs]
    header = "".join(f"<tr>{head}</tr>" for head in heads)
    path = tmp_path / "shares.html"
    path.write_text(f"<html><table><thead>{header}</thead>{''.join(rows)}</table></html>")
    assert ev.audit(path).claims == ()


def test_a_count_above_an_inferred_size_is_our_misreading():
    rows = ["Event, n (%) | Drug | Placebo", *RIGHT, "Nurses who agreed | 95 (93.1) | 9 (11.4)"]
    assert queries_of(table(*rows)) == []


def test_a_percentage_in_a_sentence():
    right, wrong = claims_of("Rash was seen in 11 of 83 patients (13.3%) and in 17 of 79 (31.5%).")
    assert (right.verdict, wrong.verdict, wrong.is_query) == ("confirmed", "refuted", True)
    assert wrong.counts == [[17, 62]]


def test_two_items_of_a_list_are_not_a_fraction_and_its_percentage():
    assert claims_of("The rates fell from 4.2% to none, 13 of 5,104 to none, and 9% to 1%.") == ()
