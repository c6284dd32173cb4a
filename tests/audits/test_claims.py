"""The order of an article's claims, the choice of kinds, and what counts as a failure."""

import csv
import json
from pathlib import Path

import pytest
from manuscripts import table

import exactverify as ev

EVERY_KIND = Path(__file__).parents[1] / "cases" / "every_kind.md"
DERIVED = {"percentage", "total", "estimate", "statistic", "sample-size"}


def test_the_derived_kinds_come_last_and_are_never_unchecked():
    claims = ev.audit(EVERY_KIND).claims
    is_derived = [claim.kind in DERIVED for claim in claims]
    assert is_derived == sorted(is_derived)
    assert {claim.kind for claim in claims if claim.is_query} >= DERIVED
    assert all(claim.verdict != "unchecked" for claim in claims if claim.kind in DERIVED)
    chosen = ev.audit(EVERY_KIND, kinds=["pvalue", "total"]).claims
    assert list(chosen) == [claim for claim in claims if claim.kind in ("pvalue", "total")]


def test_json_and_csv_agree_on_the_queries(run):
    claims = json.loads(run("audit --json --output all.csv", EVERY_KIND).stdout)["claims"]
    rows = csv.DictReader(Path("all.csv").read_text(encoding="utf-8-sig").splitlines())
    in_csv = [row["is_query"].lower() in ("true", "yes") for row in rows]
    assert in_csv == [claim["is_query"] for claim in claims] and any(in_csv)


def test_an_unknown_kind_is_named(run):
    assert "percentages" in run("audit --kinds percentages", EVERY_KIND, status=2).stderr


@pytest.mark.parametrize("printed, status", [("16.9", 0), ("16.8", 0), ("26.9", 1)])
def test_strict_fails_on_a_percentage_only_if_it_is_a_query(run, printed, status):
    rows = ["Rash | 11 (13.3) | 17 (21.5)", "Cough | 31 (37.3) | 24 (30.4)"]
    rows.append(f"Nausea | 14 ({printed}) | 9 (11.4)")
    Path("paper.md").write_text(table("Event, n (%) | Drug (n = 83) | Placebo (n = 79)", *rows))
    run("audit paper.md --strict", status=status)
