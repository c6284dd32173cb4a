"""An audit in the terminal."""

from pathlib import Path


def test_claims_that_one_fault_stops_are_listed_once(run):
    Path("t.csv").write_text("x1,n1,x2,n2,p\n11,10,9,12,0.03\n11,10,9,12,0.03\n")
    claim = '[[claims]]\ncolumn = "p"\nkind = "pvalue"\nmethod = "{}"\n'
    Path("t.toml").write_text("version = 1\n" + claim.format("fisher") + claim.format("yates"))
    said = run("audit t.csv").output
    assert "Unchecked: 4" in said
    assert said.count("more successes") == said.count("(2 claims)") == 2  # One for each row.
