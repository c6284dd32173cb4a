"""A printed statistic, against its counts and against its own p-value."""

import pytest
from manuscripts import cell, claims_of, queries_of, table
from scipy import stats

COUNTS = {"Rash": (11, 17), "Cough": (31, 24), "Fever": (7, 13), "Pain": (45, 38)}


@pytest.mark.parametrize("correction", [False, True])
def test_chi_square_against_its_counts(correction):
    rows = []
    for name, (x, y) in COUNTS.items():
        peer = stats.chi2_contingency([[x, 83 - x], [y, 79 - y]], correction=correction)
        statistic = peer.statistic + 3 if name == "Fever" else peer.statistic
        rows.append(f"{name} | {cell(x, 83)} | {cell(y, 79)} | {statistic:.3f} | {peer.pvalue:.3f}")
    text = table("Event, n (%) | Drug (n = 83) | Placebo (n = 79) | χ2 | P", *rows)
    claims = claims_of(text, kinds="statistic")
    assert [claim.verdict == "confirmed" for claim in claims] == [True, True, False, True]
    assert [claim.is_query for claim in claims] == [False, False, True, False]


@pytest.mark.parametrize(
    "statistic, pvalue",
    [
        ("χ2 = 7.31, df = 2", stats.chi2.sf(7.31, 2)),
        ("χ2(3) = 2.75", stats.chi2.sf(2.75, 3)),
        ("z = 1.42", 2 * stats.norm.sf(1.42)),
    ],
)
def test_a_statistic_against_its_own_pvalue(statistic, pvalue):
    sentence = "The groups were compared on their smoking ({}, P = {:.3f})."
    (right,) = claims_of(sentence.format(statistic, pvalue), kinds="statistic")
    (wrong,) = claims_of(sentence.format(statistic, pvalue + 0.4), kinds="statistic")
    assert (right.verdict, right.is_query, wrong.is_query) == ("confirmed", False, True)


def test_without_degrees_of_freedom_only_too_small_a_pvalue_is_wrong():
    sentence = "The groups were compared on their smoking (χ2 = 2.75, P = {})."
    assert queries_of(sentence.format("0.432")) == []
    assert [claim.kind for claim in queries_of(sentence.format("0.001"))] == ["statistic"]
