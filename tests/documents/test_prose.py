"""Prose is read as prose and a sheet as a sheet, whatever words and commas they hold."""

import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactverify as ev

RASH = "Rash was seen in 12 of 50 (24%) and 4 of 48 (8%), p = 0.036, by the chi-square test."
OTHERS = [
    "The sample size gave us power to find a large effect, and we give each p-value its method.",
    "Of the randomized, controlled, single, trials, pairs, successes, and n, none is a column.",
    "Visits fell on days 1, 3, 7, 14, 21, and 28, and doses were 5, 10, 20, or 40 mg [1,2,3,4].",
    "The volunteers came to the clinic and gave one sample, or two, of blood. " * 40,
    "We write P(A|B) for the chance of A | B, and |z| for the size of z.",
]
ROWS = [
    ["Outcome", "A (n = 30)", "B (n = 32)", "P value"],
    ["Cure", "5 (16.7)", "14 (43.8)", "0.028"],
    ["Death", "1 (3.3)", "2 (6.3)", "1.000"],
]
TABLES = {
    "tabs": "\n".join(map("\t".join, ROWS)),
    "commas": "\n".join(map(",".join, ROWS)),
    "aligned": "\n".join("".join(f"{cell:14}" for cell in row) for row in ROWS),
    "pasted": "\n".join(map(" ".join, ROWS)),
    "pipes": "\n".join(map("|".join, [ROWS[0], ["---"] * 4, *ROWS[1:]])),
}


def pvalues(path):
    return [(c.counts, c.verdict) for c in ev.audit(path).claims if c.kind == "pvalue"]


@pytest.mark.parametrize("name", ["a.md", "a.txt"])
def test_a_sentence_with_commas_is_no_row(tmp_path, name):
    (tmp_path / name).write_text(f"# A single gene\n\n{RASH}\n")
    assert pvalues(tmp_path / name) == [([[12, 38], [4, 44]], "confirmed")]


@given(
    st.lists(st.sampled_from(OTHERS), max_size=12),
    st.sampled_from(["a.md", "a.txt"]),
    st.sampled_from([None, *TABLES]),
    st.integers(45, 100) | st.just(10_000),
    st.integers(0, 12),
)
def test_an_article_keeps_its_sentences_and_tables(tmp_path, others, name, table, width, place):
    parts = [textwrap.fill(text, width) for text in [*others, RASH]]
    expected = [([[12, 38], [4, 44]], "confirmed")]
    if table is not None:
        parts.insert(place, f"Table 1. Outcomes\n\n{TABLES[table]}")
        expected[:0] = [([[5, 25], [14, 18]], "confirmed"), ([[1, 29], [2, 30]], "confirmed")]
    (tmp_path / name).write_text("\n\n".join(["Results of single trials", *parts]))
    assert pvalues(tmp_path / name) == expected


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
def test_a_sheet_under_many_lines_of_prose_is_still_a_sheet(tmp_path, mark):
    rows = ["x1 n1 x2 n2 pvalue a b c d e f", "14 47 48 283 0.061 a b c d e f"]
    (tmp_path / "a.txt").write_text(
        "\n".join([*OTHERS * 3, "", *(mark.join(r.split()) for r in rows)])
    )
    audit = ev.audit(tmp_path / "a.txt")
    assert [claim.verdict for claim in audit.claims] == ["confirmed"]


def test_a_row_that_ends_in_a_sentence_is_still_a_row(tmp_path):
    note = "as the authors of the trial gave it in a letter to us."
    (tmp_path / "a.csv").write_text(f"x1,n1,x2,n2,pvalue,note\n14,47,48,283,0.061,{note}\n")
    assert [claim.verdict for claim in ev.audit(tmp_path / "a.csv").claims] == ["confirmed"]
