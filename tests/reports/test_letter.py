"""The paragraph for the authors, on a made-up article with an error of every kind."""

import re
from functools import cache
from pathlib import Path

import pytest

import exactverify as ev
from exactverify.reports.letter import paragraph_for, sentence_for

ARTICLE = Path(__file__).parents[1] / "cases" / "every_kind.md"


@cache
def queries():
    return ev.audit(ARTICLE)._queries()


@pytest.mark.parametrize(
    "sentence",
    [
        r"In Table 1 \(row “Relapse”, column “P value”\), the p-value is given as 0\.031, "
        r"whereas from 7/61 against 12/55 I obtain 0\.133\d* by Pearson's chi-square, .*",
        r".*“Pain”.* the p-value is given as 1\.463, but a p-value lies between 0 and 1\.",
        r".*“Rash”.* the percentage is given as 23\.8%, whereas 20 of 61 is 32\.(8|79)%\.",
        r"In “… .* 24 of 61 \(49\.3%\) had a response …” \(under “Results”\), the percentage .*",
        r".*“Headache”.* the total is given as 14, whereas the sum of the groups, 5 \+ 6, is 11\.",
        r".* given as 8\.59, whereas for 9/61 against 2/55 the crude odds ratio is 4\.5[89]\d*\.",
        r".*“Cough”.* the confidence interval is given as 1\.06 to 1\.99, "
        r"whereas from 26/61 against 19/55 I obtain .*0\.663\d* to 2\.98\d* by .*[Ww]ald.*",
        r".*“Fever”.* statistic is given as 3\.11, whereas .* 0\.1\d+ by Pearson's chi-square.*",
        r".* statistic is given as 1\.20, which gives about p = 0\.27 by the chi-square law .*"
        r"and not the p-value 0\.003 beside it\.",
        r".* the sample size is given as 40, but for the design as I read it \(40 a group, "
        r"30% against 50%, 80% power .*\) .*an exact power of 0\.4\d+ .* gives 93 a group\.",
    ],
)
def test_each_kind_says_where_what_is_printed_and_what_the_counts_give(sentence):
    assert sum(bool(re.fullmatch(sentence, sentence_for(entry))) for entry in queries()) == 1


def test_the_paragraph_is_plain_and_accuses_no_one():
    paragraph = paragraph_for(queries())
    assert all(f"({n}) {sentence_for(entry)}" in paragraph for n, entry in enumerate(queries(), 1))
    assert "\n" not in paragraph and paragraph.endswith("?") and "I may have misread" in paragraph
    assert not re.search(r"(?i)wrong|error|refut|false|incorrect|fraud|fabric|suspic", paragraph)
    assert "(1)" not in paragraph_for(queries()[:1]) and paragraph_for([]) == ""


def test_our_own_doubts_stay_out_of_it():
    entries = ev.audit(ARTICLE.parent / "articles" / "impossible_pvalues.md")._queries()
    assert entries and "unsure" not in paragraph_for(entries)


def test_a_table_in_named_columns_names_the_test_that_it_left_to_the_default():
    (entry,) = ev.audit([{"group1": "14/47", "group2": "48/283", "p": "0.038"}])._queries()
    assert "0.0611418 by the z-pooled test (exact unconditional, two-sided)" in sentence_for(entry)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"counts": "3,1,4 1,5,9"}, "by the fisher test (conditional, two-sided)"),
        ({"strata": "5/16 2/16 + 4/10 3/11"}, "by the mantel-haenszel test (conditional, "),
        (
            {"strata": "5/16 2/16 + 4/10 3/11", "method": "breslow-day", "correction": "true"},
            "with Tarone's correction",
        ),
        ({"group1": "3/9", "group2": "4/9", "margin": "-0.1"}, "two-sided, with a margin of -0.1)"),
    ],
)
def test_it_names_the_test_of_any_design_and_its_margin(row, words):
    (entry,) = ev.audit([row | {"p": "0.001"}], jobs=1)._queries()
    assert words in sentence_for(entry)
