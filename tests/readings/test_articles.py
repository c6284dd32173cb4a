"""Tables as papers lay them out, sentences, and what programs write."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import exactverify as ev

CASES = Path(__file__).parents[1] / "cases"


def rows_of(name):
    return list(csv.DictReader((CASES / name).read_text().splitlines()))


@pytest.fixture(scope="module")
def layouts():
    return ev.audit(CASES / "layouts").claims


@pytest.mark.parametrize(
    "row", rows_of("layouts/key.csv"), ids=lambda r: f"{r['file']} {r['printed']}"
)
def test_a_made_up_table(layouts, row):
    own = [c for c in layouts if c.source.endswith(row["file"]) and c.printed == row["printed"]]
    assert own[0].verdict in row["verdict"].split(), row["why"]


def share(x, n):
    return f"{100 * x / n:.1f}"


def in_columns(cell, heads=("Drug (n = {n})", "Placebo (n = {m})")):
    def table(x, n, y, m, p):
        header = ["Outcome", *(head.format(n=n, m=m) for head in heads), "P value"]
        return [header, ["Response", *cell(x, n), *cell(y, m), p]]

    return table


def both(x, n):
    return f"{x} ({share(x, n)})"


#: Each prints x/n against y/m, with the p-value p. A layout added here is tested on random counts.
LAYOUTS = {
    "n (%)": in_columns(lambda x, n: [both(x, n)]),
    "% (n)": in_columns(lambda x, n: [f"{share(x, n)}% ({x})"]),
    "x/n (%)": in_columns(lambda x, n: [f"{x}/{n} ({share(x, n)})"], ("Drug", "Placebo")),
    "x of n": in_columns(lambda x, n: [f"{x} of {n}"], ("Drug", "Placebo")),
    "yes/no": in_columns(lambda x, n: [f"{x}/{n - x}"]),
    "n and %": in_columns(
        lambda x, n: [str(x), share(x, n)], ("Drug (n = {n})", "%", "Placebo (n = {m})", "%")
    ),
    "sizes in a row": lambda x, n, y, m, p: [
        ["", "Drug", "Placebo", "p"],
        ["N", str(n), str(m), ""],
        ["Response", both(x, n), both(y, m), p],
    ],
    "a total": lambda x, n, y, m, p: [
        ["", f"All (n={n + m})", f"A (n={n})", f"B (n={m})", "p"],
        ["Response", both(x + y, n + m), both(x, n), both(y, m), p],
    ],
    "levels": lambda x, n, y, m, p: [
        ["", "Drug", "Placebo", "p"],
        ["Sex", "", "", p],
        ["Female", both(x, n), both(y, m), ""],
        ["Male", both(n - x, n), both(m - y, m), ""],
    ],
    "groups in rows": lambda x, n, y, m, p: [
        ["Group", "Response, n (%)", "p"],
        [f"Drug (n = {n})", both(x, n), p],
        [f"Placebo (n = {m})", both(y, m), ""],
    ],
}
GROUP = st.integers(12, 400).flatmap(lambda n: st.tuples(st.integers(1, n - 1), st.just(n)))


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=20)
@given(GROUP, GROUP)
def test_random_counts_are_read_back(layout, first, second):
    counts = [[x, n - x] for x, n in (first, second)]
    value = stats.fisher_exact(counts).pvalue
    claim, *derived = ev.audit(
        LAYOUTS[layout](*first, *second, f"{value:.5f}" if value > 0.001 else "<0.001")
    ).claims
    assert (claim.counts, claim.verdict) == (counts, "confirmed") and "fisher" in claim.tests
    assert all(other.verdict == "confirmed" for other in derived)
    shares = [other.counts[0] for other in derived if other.kind == "percentage"]
    assert layout in ("x of n", "yes/no") or all(group in shares for group in counts)


def test_only_a_stated_test_refutes():
    table = LAYOUTS["n (%)"](5, 30, 14, 32, "0.412")
    assert ev.audit(table).claims[0].verdict == "unmatched"
    assert ev.audit(table, test="chi-square or Fisher's exact test").claims[0].verdict == "refuted"


@pytest.mark.parametrize(
    ("head", "cell", "verdict"),
    [
        ("OR (95% CI)", "0.34 (0.15–0.81)", "confirmed"),
        ("Risk difference (90% CI)", "0.21 (0.08, 0.35)", "confirmed"),
        ("Difference, % (95% CI)", "−21.2 (−37.1 to −5.2)", "confirmed"),
        ("OR (95% CI)", "2.92 (1.24–8.67)", "unmatched"),
        ("Adjusted OR (95% CI)", "2.92 (1.24–6.87)", "unchecked"),
        ("OR (95% CI)", "2.15 (1.02–4.51)", "unchecked"),
    ],
)
def test_an_effect_with_its_interval(head, cell, verdict):
    claims = ev.audit(
        [["Outcome", "Drug", "Control", head], ["Response", "24/61", "10/55", cell]]
    ).claims
    expected = [("ci_low", verdict), ("ci_high", verdict)]
    if verdict != "unchecked":
        expected.append(("estimate", "confirmed"))
    assert [(c.kind, c.verdict) for c in claims] == expected


def test_a_rate_with_its_interval_in_one_cell():
    table = [["", "Drug (n = 61)", "Control (n = 55)"]]
    table += [["Response, n (%) [95% CI]", "24 (39.3) [27.1, 52.7]", "10 (18.2) [9.1, 30.9]"]]
    assert [claim.tests for claim in ev.audit(table).claims] == [["clopper-pearson"]] * 4 + [[]] * 2


@pytest.mark.parametrize("row", rows_of("sentences.csv"), ids=lambda row: row["sentence"][:30])
def test_a_sentence(tmp_path, row):
    (tmp_path / "a.md").write_text(f"# Results\n\n{row['sentence']}\n")
    judged = [c for c in ev.audit(tmp_path / "a.md").claims if c.verdict != "unchecked"]
    counts = [list(map(int, group.split(","))) for group in row["counts"].split()]
    assert [claim.counts for claim in judged[:1]] == ([counts] if counts else [])
    assert all(claim.verdict in row["verdict"].split() for claim in judged[:1])


@pytest.mark.parametrize("form", ["csv", "html", "tex", "md"])
def test_what_tableone_writes(tmp_path, form):
    from tableone import TableOne

    chance = np.random.default_rng(1)
    levels = {"arm": ["A", "B"], "sex": ["F", "M"], "stage": ["I", "II", "III"]}
    data = pd.DataFrame({name: chance.choice(own, 150) for name, own in levels.items()})
    data["age"] = chance.normal(60, 9, 150)
    table = TableOne(data, categorical=["sex", "stage"], groupby="arm", pval=True)
    texts = {"csv": table.to_csv, "html": table.to_html, "tex": table.to_latex}
    text = texts[form]() if form in texts else table.tabulate(tablefmt="github")
    (tmp_path / f"t.{form}").write_text(text)
    found = [(c.verdict, c.counts) for c in ev.audit(tmp_path / f"t.{form}", kinds="pvalue").claims]
    right = [
        ("confirmed", pd.crosstab(data.arm, data[name]).values.tolist())
        for name in ("sex", "stage")
    ]
    assert found == [*right, ("unchecked", None)]


def test_the_shapes_of_gtsummary_and_arsenal(tmp_path):
    value = f"{stats.chi2_contingency([[35, 33, 30], [33, 36, 33]]).pvalue:.3f}"
    cells = [("I", 35, 33), ("II", 33, 36), ("III", 30, 33)]
    gtsummary = "| **Characteristic** | **Drug A**, N = 98 | **Drug B**, N = 102 | **p-value** |\n"
    gtsummary += f"|---|---|---|---|\n| Grade | | | {value} |\n"
    gtsummary += "".join(
        f"| {g} | {x} ({x / 98:.0%}) | {y} ({y / 102:.0%}) | |\n" for g, x, y in cells
    )
    arsenal = "| | A (N=98) | B (N=102) | Total (N=200) | p value|\n|:--|:-:|:-:|:-:|--:|\n"
    arsenal += f"|**Grade** | | | | {value}|\n"
    for g, x, y in cells:
        arsenal += f"|&nbsp;&nbsp;&nbsp;{g} | {x} ({x / 98:.1%}) | {y} ({y / 102:.1%}) "
        arsenal += f"| {x + y} ({(x + y) / 200:.1%}) | |\n"
    (tmp_path / "t.md").write_text(f"{gtsummary}\nAnd again:\n\n{arsenal}")
    claims = ev.audit(tmp_path / "t.md").claims
    assert [claim.tests[-1] for claim in claims[:2]] == ["pearson"] * 2
    assert Counter((claim.kind, claim.verdict) for claim in claims[2:]) == {
        ("percentage", "confirmed"): 15,
        ("total", "confirmed"): 7,
    }


def test_the_background_of_an_enrichment_table_holds_the_study_set():
    greater, both_sides = (
        stats.hypergeom.sf(6, 4210, 130, 40),
        stats.fisher_exact([[7, 33], [123, 4047]]).pvalue,
    )
    tables = [
        {"GeneRatio": "7/40", "BgRatio": "130/4210", "pvalue": f"{greater:.5g}", "p.adjust": "0.2"},
        {
            "ratio_in_study": "7/40",
            "ratio_in_pop": "130/4210",
            "p_uncorrected": f"{both_sides:.5g}",
        },
        {"Count": "7", "List Total": "40", "Pop Hits": "130", "Pop Total": "4210"}
        | {"PValue": f"{stats.hypergeom.sf(5, 4210, 130, 39):.5g}"},
    ]
    found = [[c.verdict for c in ev.audit([{"Term": "a"} | row]).claims] for row in tables]
    assert found == [["confirmed", "unchecked"], ["confirmed"], ["confirmed"]]


def test_a_wrong_reading_can_be_corrected(run):
    Path("t.csv").write_text("Outcome,Drug,Placebo,P\nResponse,5,14,0.028\n")
    assert ev.audit("t.csv").claims[0].verdict == "unchecked"
    run("audit --init t.csv")
    assert "[[tables]]" in Path("t.toml").read_text()
    Path("t.toml").write_text('version = 1\n[[tables]]\nlabel = "t"\nsizes = [30, 32]\n')
    assert ev.audit("t.csv").claims[0].verdict == "confirmed"


def test_a_pvalue_that_may_be_for_the_rows_below_is_not_refuted():
    table = [["", "A (n = 83)", "B (n = 67)", "P"], ["Parity 0", "53 (63.9)", "44 (65.7)", "0.385"]]
    assert ev.audit(table, test="chi-square").claims[0].verdict == "refuted"
    table += [["Earlier births", "", "", ""], ["One", "23 (27.7)", "20 (29.9)", ""]]
    assert ev.audit(table, test="chi-square").claims[0].verdict == "unmatched"


def test_a_zero_among_fractions_does_not_make_them_parts():
    (claim,) = ev.audit([["", "A", "B", "C", "P"], ["Cure", "3/4", "1/4", "0/3", "0.2"]]).claims
    assert claim.counts == [[3, 1], [1, 3], [0, 3]]


def test_a_lone_pvalue_under_a_head_of_some_groups_is_not_refuted(tmp_path):
    groups = "".join(f"<th>{name} (n = 30)" for name in "WXYZ")
    (tmp_path / "t.html").write_text(
        f"<table><tr><th><th><th><th colspan=3>The patients<tr><th>{groups}<th>P value"
        "<tr><td>Sex, male/female<td>8/22<td>14/16<td>16/14<td>16/14<td>0.12</table>"
    )
    (claim,) = ev.audit(tmp_path / "t.html", test="chi-square").claims
    assert claim.verdict == "unmatched" and "other groups" in claim.explanation
