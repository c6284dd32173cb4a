"""Tables of two-stage designs in named columns."""

from pathlib import Path

import lxml.html
import pytest

import exactverify as ev

CLINFUN = Path(__file__).parents[1] / "cases" / "two_stage.csv"


def audited(tmp_path, text, **options):
    (tmp_path / "t.csv").write_text(text)
    return ev.audit(tmp_path / "t.csv", **options).claims


@pytest.mark.sweep
def test_clinfuns_table_is_confirmed():
    assert [claim.verdict for claim in ev.audit(CLINFUN, jobs=1).claims] == ["confirmed"] * 306


def test_each_figure_of_a_design_is_judged(tmp_path):
    claims = audited(
        tmp_path,
        "Design,r1/n1,r/n,EN(p0),PET(p0),size,power\n"
        "Optimal,1/10,5/29,15.0,0.74,0.047,80.5%\n"
        "Minimax,1/12,5/26,16.9,0.65,0.037,0.81\n",
        set={"p0": "0.1", "p1": "0.3", "alpha": "0.05", "beta": "0.2"},
    )
    assert [claim.kind for claim in claims[:5]] == [
        "design",
        "expected-n",
        "early-stop",
        "size",
        "power",
    ]
    assert [claim.verdict for claim in claims] == ["confirmed"] * 5 + ["refuted"] * 5
    assert "minimax is 1/15, 5/25" in claims[5].explanation


@pytest.mark.parametrize(
    ("row", "verdict", "words"),
    [
        ("admissible,1,12,5,26", "confirmed", ""),
        ("admissible,1,13,5,26", "refuted", "1/12, 5/26"),
        ("optimal,1,10,4,29", "refuted", "its size is"),
        ("optimal,1,10,6,29", "refuted", "its power is"),
        ("mine,1,10,5,29", "unchecked", "optimal, minimax, admissible"),
        ("optimal,1,30,5,29", "unchecked", "above n1"),
    ],
)
def test_claims_to_be_best(tmp_path, row, verdict, words):
    (claim,) = audited(tmp_path, f"design,r1,n1,r,n,p0,p1,alpha,target\n{row},.1,.3,.05,.8\n")
    assert claim.verdict == verdict and words in claim.explanation


def test_a_pvalue_that_ignores_the_stopping_rule_is_refuted(tmp_path):
    # The binomial tail of 6 in 29 is 0.0637.
    header = "r1,n1,r,n,p0,successes,p value,ci_low\n"
    claims = audited(tmp_path, header + "1,10,5,29,0.1,7,0.018,0.107\n1,10,5,29,0.1,6,0.064,\n")
    assert [claim.verdict for claim in claims] == ["confirmed", "confirmed", "refuted"]
    assert claims[2].changes_decision


def test_other_tables_keep_such_columns_as_labels(tmp_path):
    (claim,) = audited(tmp_path, "design,R1,beta,x1,n1,x2,n2,pvalue\na,1,2,14,47,48,283,0.061\n")
    assert (claim.verdict, claim.label) == ("confirmed", "a")


@pytest.mark.parametrize("stages", ["r1,n1,r,n\n1,10,5,29", "r1/n1,r,n\n1/10,5,29"])
def test_the_report_names_the_design_and_its_null(run, stages):
    header, row = stages.split("\n")
    Path("t.csv").write_text(f"p0,p1,successes,size,power,p,{header}\n.1,.3,6,.2,.5,.064,{row}\n")
    run("audit t.csv --report r.html")
    letter = lxml.html.parse("r.html").findtext(".//blockquote")
    assert "for the design 1/10, 5/29, p0 .1, p1 .3, successes 6 I obtain 0.805063." in letter
    assert "0.0470863 by the stagewise ordering" in letter and "z-pooled" not in letter
