"""An audit in one screen."""

from pathlib import Path

EVERY_KIND = Path(__file__).parents[1] / "cases" / "every_kind.md"


def test_it_leads_with_a_changed_decision_and_ends_with_the_report(run):
    lines = run("audit --brief --report r.html", EVERY_KIND).output.splitlines()
    assert "Relapse" in lines[1] and len(lines) <= 24
    assert lines[-1] == "The full report is r.html" and Path("r.html").exists()
    assert "not both" in run("audit --brief --all", EVERY_KIND, status=2).output


def test_a_file_with_many_queries_crowds_out_no_other(run):
    header = "x1,n1,x2,n2,method,p\n"
    rows = "".join(f"3,10,4,{n},fisher,0.0{n}\n" for n in range(11, 20))
    Path("many.csv").write_text(header + rows)
    Path("one.csv").write_text(header + "3,10,4,10,fisher,0.50\n")
    Path("empty.csv").touch()
    said = run("audit --brief many.csv one.csv empty.csv").output
    assert said.startswith("Queries: 10. Those that change a decision: 9.")
    assert "  one, row 1" in said and "could not be read: 1" in said
