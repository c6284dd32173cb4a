"""Which figures become queries."""

import csv
from pathlib import Path

import pytest

import exactverify as ev

ARTICLES = Path(__file__).parents[1] / "cases" / "articles"
KEY = list(csv.DictReader((ARTICLES / "key.csv").read_text().splitlines()))


@pytest.fixture(scope="module")
def made_up():
    return ev.audit([ARTICLES / name for name in dict.fromkeys(row["file"] for row in KEY)]).claims


@pytest.mark.xdist_group("made-up articles")
@pytest.mark.parametrize("row", KEY, ids=lambda row: f"{row['file']} {row['printed']}")
def test_a_made_up_article(made_up, row):
    claims = [claim for claim in made_up if Path(claim.source).name == row["file"]]
    verdicts = row["verdict"].split()
    if row["printed"] == "kind=total":
        own = [claim for claim in claims if claim.kind == "total" and claim.verdict != "confirmed"]
        assert sorted(claim.counts for claim in own) == [[[12, 17]], [[33, 34, 19]]]
    else:
        own = [
            c for c in claims if row["printed"] in (c.printed, c.printed.split(" (")[0].rstrip("†"))
        ]
    assert own or "unchecked" in verdicts, row["why"]
    for claim in own:
        assert claim.verdict in verdicts, f"{row['why']}: {claim.explanation}"
        assert claim.is_query == (row["is_query"] == "yes"), claim.explanation
