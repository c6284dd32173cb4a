"""An audit in the terminal."""

import re
import shutil
from pathlib import Path

import exactverify as ev
from exactverify.reports.text import audit_text

EVERY_KIND = Path(__file__).parents[1] / "cases" / "every_kind.md"


def test_claims_that_one_fault_stops_are_listed_once(run):
    Path("t.csv").write_text("x1,n1,x2,n2,p\n11,10,9,12,0.03\n11,10,9,12,0.03\n")
    claim = '[[claims]]\ncolumn = "p"\nkind = "pvalue"\nmethod = "{}"\n'
    Path("t.toml").write_text("version = 1\n" + claim.format("fisher") + claim.format("yates"))
    said = run("audit t.csv").output
    assert "Unchecked: 4" in said
    assert said.count("more successes") == said.count("(2 claims)") == 2  # One for each row.


def test_each_kind_reads_as_one_phrase(run):
    said = run("audit", EVERY_KIND).output
    for words in (
        "printed 23.8%: 20 of 61 is 32.79%\n",
        "printed 14: the sum of the groups, 5 + 6, is 11\n",
        "gives about p = 0.27, and not the p-value 0.003 beside it\n",
        "printed 40: for 40 a group, 30% against 50%",
    ):
        assert words in said
    assert "\nChecked: 25 percentages, 8 p-values, " in said
    *verdicts, queries = map(int, re.search(r"(?m)^all(.*)", said)[1].split())
    assert f"figures found: {sum(verdicts)};" in said
    assert queries == said.count(" printed ")


def test_counts_of_several_outcomes_do_not_look_like_one_number(run):
    said = run("audit --all", EVERY_KIND.parents[2] / "data" / "article.nxml").output
    assert "(20, 26, 15) against (21, 19, 15), printed" in said


def test_articles_are_counted_with_the_most_queries_first(run):
    Path("a.csv").write_text("Outcome,A (n = 61),B (n = 55),P\nNausea,9 (14.8),2 (3.6),0.057\n")
    said = run("audit a.csv", EVERY_KIND).output
    assert said.index("\nevery_kind  ") < said.index("\na  ") < said.index("\nall  ")


def test_lines_are_wrapped_to_a_terminal_and_keep_their_words():
    audit = ev.audit(EVERY_KIND)
    wrapped, whole = (audit_text(audit, False, width).split("\ntable ")[0] for width in (60, None))
    assert max(map(len, wrapped.splitlines())) <= 60 and wrapped.split() == whole.split()


def test_files_of_one_name_are_told_apart(run):
    for folder in ("first", "second"):
        Path(folder).mkdir()
        shutil.copy(EVERY_KIND, Path(folder, "main.md"))
    said = run("audit first second --report r.html").output
    for name in (Path("first", "main.md"), Path("second", "main.md")):
        assert f"\n  {name}, " in said and f"<strong>{name}</strong>" in Path("r.html").read_text()
