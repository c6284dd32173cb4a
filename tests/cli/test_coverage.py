"""The coverage command."""

import csv
from pathlib import Path

import exactverify as ev


def test_tables_pictures_and_audits(run):
    said = run("coverage --single 20 --method wilson --method mid-p --plot one.png").output
    assert "0.929313" in said or "0.929312" in said
    run("coverage --n 4 4 --method newcombe --plot two.png")
    assert all(Path(name).stat().st_size > 1000 for name in ("one.png", "two.png"))
    run("coverage --single 48:50 --method wilson --output all.csv")
    assert len(list(csv.reader(Path("all.csv").read_text().splitlines()))) == 4
    Path("t.csv").write_text("single,method,least\n50,wilson,0.838\n50,jeffreys,0.91\n")
    Path("t.toml").write_text('version = 1\n[[claims]]\ncolumn = "least"\nkind = "least-coverage"')
    assert [claim.verdict for claim in ev.audit("t.csv").claims] == ["confirmed", "refuted"]
