"""Columns of totals, and the levels of a variable against their group's size."""

import pytest
from manuscripts import cell, claims_of, queries_of, table

HEAD = "Characteristic, n (%) | Drug (n = 83) | Placebo (n = 79)"


def levels(heading, *rows):
    lines = [f"{name} | {cell(x, 83)} | {cell(y, 79)}" for name, x, y in rows]
    return table(HEAD, f"{heading} | | ", *lines)


def test_a_total_that_is_not_its_groups_sum():
    counts = [("Rash", 11, 17, 28), ("Cough", 31, 24, 55), ("Fever", 7, 13, 23), ("Pain", 4, 3, 7)]
    rows = [f"{name} | {cell(x, 83)} | {cell(y, 79)} | {cell(t, 162)}" for name, x, y, t in counts]
    claims = claims_of(table(f"{HEAD} | Total (n = 162)", *rows), kinds="total")
    assert [claim.verdict == "confirmed" for claim in claims] == [True, True, False, True]
    assert (claims[2].is_query, claims[2].counts, claims[2].lower) == (True, [[7, 13]], "20")


def test_levels_that_pass_their_group():
    (query,) = queries_of(levels("Stage", ("I", 30, 25), ("II", 33, 34), ("III", 24, 20)))
    assert (query.kind, query.printed, query.counts) == ("total", "83", [[30, 33, 24]])


@pytest.mark.parametrize(
    "heading, last",
    [("Stage", 17), ("Comorbidities", 24), ("Site (more than one is possible)", 24)],
)
def test_levels_that_may_be_missing_or_combined_are_no_query(heading, last):
    text = levels(heading, ("A", 30, 25), ("B", 33, 34), ("C", last, 20))
    claims = claims_of(text, kinds="total")
    assert [(claim.verdict, claim.is_query) for claim in claims] == [
        ("unmatched", False),
        ("confirmed", False),
    ]
