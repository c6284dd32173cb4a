"""The audit of the five papers, against independently computed samples and the docs."""

import os
import re
from fractions import Fraction
from pathlib import Path

import pytest

import exactverify as ev
from exactverify.reports.brief import brief_text
from exactverify.reports.tallies import summary_rows

pytestmark = pytest.mark.xdist_group("published")


@pytest.fixture(scope="module")
def audit():
    """In .ci/run the wheel has just made this audit, and its results are in a journal."""
    return ev.audit_published(jobs=2, resume=os.environ.get("PUBLISHED_JOURNAL"))


def select(audit, table, **fields):
    return [
        claim
        for claim in audit.claims
        if claim.table == table and all(getattr(claim, k) == v for k, v in fields.items())
    ]


def value(claim):
    return float(Fraction(claim.lower))


@pytest.mark.sweep
def test_nothing_is_undecided_and_every_line_is_read(audit):
    assert audit.summary["undecided"] == 0 and audit.warnings == []
    for claim in audit.claims:
        if claim.verdict == "unchecked":
            assert claim.kind == "unreadable" or "more successes" in claim.explanation


@pytest.mark.sweep
def test_taillard(audit):
    couples = select(audit, "taillard_table2", kind="significant")
    wrong = [claim.case.split(",")[0] for claim in couples if claim.verdict == "refuted"]
    assert len(couples) == 715 and wrong == ["10/10 against 5/7", "6/7 against 6/12"]
    text = {claim.case: claim for claim in select(audit, "taillard_text")}
    assert value(text["§3.1.1: the maximum for 4/4 against 56/100"]) == pytest.approx(
        0.0598882903544
    )
    assert value(text["§3.1.1: 4/4 against 56/100 at the pooled estimate"]) == pytest.approx(
        0.0446257
    )
    for n, size in ((10, 0.0578880), (30, 0.0966736)):
        claim = text[f"§3.1: the test has level 0.05, one-sided, for n = {n}"]
        assert (claim.verdict, value(claim)) == ("refuted", pytest.approx(size))
    assert {c.verdict for c in select(audit, "taillard_text", kind="contains")} == {"confirmed"}


@pytest.mark.sweep
def test_suissa(audit):
    sizes = select(audit, "suissa_table_a1", column="size")
    assert value(sizes[0]) == pytest.approx(0.0474390, abs=5e-8)
    (wrong,) = [claim for claim in sizes if claim.verdict == "refuted"]
    assert "121" in wrong.case and wrong.printed == ".0520" and round(value(wrong), 5) == 0.04952
    (level,) = select(audit, "suissa_table_a1", row=2, column="z_unpooled", kind="keeps-level")
    assert (level.verdict, round(value(level), 5)) == ("refuted", 0.05024)
    for table, column in (("suissa_table_a2", "power"), ("suissa_table_a3", "n_e")):
        assert [claim.verdict for claim in select(audit, table, column=column)] == [
            "confirmed"
        ] * 51


def test_krishnamoorthy_and_peng():
    audit = ev.audit_published("krishnamoorthy")
    row = {claim.column: claim for claim in select(audit, "krishnamoorthy_table1", row=2)}
    assert [round(value(row[name]), 4) for name in ("conditional", "mid_p", "au")] == [
        0.2247,
        0.2119,
        0.2066,
    ]
    assert "tied tables" in row["conditional"].explanation
    assert f"{ev.pvalue([4, 3, 2, 9], [5, 9, 3, 12]):.5f}" == "0.21258"
    assay = select(audit, "krishnamoorthy_table2", row=2)
    assert [round(value(claim), 5) for claim in assay[:3]] == [0.21896, 0.23927, 0.22586]
    assert [claim.verdict for claim in assay] == ["refuted"] * 3 + ["plausible", "confirmed"]


def test_irony_and_pereira():
    claims = select(ev.audit_published("irony"), "irony_table7")
    assert claims
    for claim in claims:
        assert claim.verdict == ("plausible" if claim.column.startswith("sim_") else "confirmed")
        assert all(float(z) <= 2.2 for z in re.findall(r"([0-9.]+) standard", claim.explanation))


def test_takahashi_and_uematsu():
    claims = select(ev.audit_published("takahashi"), "takahashi_figures13_14")
    assert (len(claims), sum(claim.verdict == "plausible" for claim in claims)) == (256, 253)
    assert all("without a bound" in claim.explanation for claim in claims)


@pytest.mark.sweep
def test_the_findings_take_their_counts_from_the_audit(audit):
    page = (Path(__file__).parents[2] / "docs" / "findings.md").read_text()
    for row in summary_rows(audit):
        assert f"| {' | '.join(row)} |" in page
    cited = re.findall(r"([0-9]+)<!-- (\S+) (\S+) (\S+) -->", page)
    assert len(cited) > 10
    for count, table, column, kind in cited:
        claims = [
            c for c in audit.claims if c.verdict == "refuted" and re.fullmatch(table, c.table)
        ]
        found = [c for c in claims if re.fullmatch(column, c.column) and re.fullmatch(kind, c.kind)]
        assert (table, column, kind, int(count)) == (table, column, kind, len(found))


@pytest.mark.sweep
def test_make_audit_fits_a_screen_and_leads_with_what_matters(audit):
    lines = brief_text(audit, "build/audit.html", width=80).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    assert "taillard" in lines[1] and "the size is 0.192688" in lines[2]


def test_one_paper_can_be_run(run):
    said = run("audit --published irony").output
    assert "irony_table7" in said and "suissa" not in said and "as transcribed" in said
    assert "paper must be one of" in run("audit --published nobody", status=2).output
