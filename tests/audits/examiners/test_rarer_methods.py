"""Audits of the rarer methods: in named columns, and where an article names them."""

import pytest

import exactverify as ev

STRATA = "20/40 25/49 + 8/12 4/10"


def verdicts(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    claims = ev.audit(tmp_path / name, kinds=["pvalue", "ci_low", "ci_high"]).claims
    return [(claim.verdict, *claim.tests) for claim in claims], claims


def test_strata_and_whole_pairs_in_named_columns(tmp_path):
    rows = [
        "strata,counts,x10,x01,both,pairs,method,scale,margin,alternative,pvalue,ci_low",
        f"{STRATA},,,,,,miettinen-nurminen,difference,-0.15,greater,0.0202,",
        f"{STRATA},,,,,,newcombe,difference,,,,-0.1378",
        f"{STRATA},,,,,,breslow-day,,,,0.2546,",
        ',"3,1,4 1,5,9",,,,,fisher,,,,0.241,',
        ",,6,16,59,161,mover,ratio,,,,0.7592",
        ",,6,16,,161,mover,ratio,,,,0.7592",
    ]
    found, claims = verdicts(tmp_path, "named.csv", "\n".join(rows))
    expected = ["confirmed", "confirmed", "refuted", "confirmed", "confirmed", "unchecked"]
    assert [verdict for verdict, *_ in found] == expected
    assert "needs both" in claims[-1].explanation


def test_a_column_of_labels_may_be_headed_strata(tmp_path):
    text = "Strata,x1,n1,x2,n2,method,pvalue\nWomen,3,4,0,3,fisher,0.143\n"
    assert verdicts(tmp_path, "labels.csv", text)[1][0].verdict == "confirmed"


RARE_EVENTS = """# A made-up trial

## Statistical analysis

{methods}

| Outcome | Balm (n = 154) | Placebo (n = 77) | Odds ratio (95% CI) |
|---|---|---|---|
| Healed | 36 (23.4) | 12 (15.6) | 1.65 (0.8235 to 3.5140) |
"""


def test_a_rare_method_confirms_only_where_it_is_named(tmp_path):
    named = RARE_EVENTS.format(methods="We give profile likelihood intervals.")
    assert verdicts(tmp_path, "a.md", named)[0] == [("confirmed", "likelihood-ratio")] * 2
    silent = RARE_EVENTS.format(methods="We give intervals.")
    assert verdicts(tmp_path, "b.md", silent)[0][0][0] != "confirmed"


HEAD = "| | Drug | Placebo | {head} |\n|---|---|---|---|\n"
ROWS = (
    "| Under 65 | 20/40 (50.0) | 25/49 (51.0) | |\n| 65 or over | 8/12 (66.7) | 4/10 (40.0) | |\n"
)
BELOW = HEAD + ROWS + "| Overall | 28/52 (53.8) | 29/59 (49.2) | {figure} |\n"
ABOVE = HEAD + "| Response, by age | | | {figure} |\n" + ROWS


@pytest.mark.parametrize("layout", [BELOW, ABOVE])
@pytest.mark.parametrize(
    ("head", "figure", "method"),
    [
        ("Mantel–Haenszel risk ratio (95% CI)", "1.09 (0.753 to 1.582)", "mantel-haenszel"),
        ("Stratified difference, % (95% CI)", "4.5 (−14.2 to 22.8)", "miettinen-nurminen"),
        ("Summary score difference, % (95% CI)", "4.32 (−13.76 to 22.41)", "summary-score"),
        ("Inverse-variance odds ratio (95% CI)", "1.1875 (0.5590 to 2.5225)", "inverse-variance"),
        ("Difference adjusted for strata (95% CI)", "−0.045 (−0.224 to 0.138)", "newcombe"),
    ],
)
def test_an_interval_over_printed_strata(tmp_path, layout, head, figure, method):
    found, claims = verdicts(tmp_path, "a.md", layout.format(head=head, figure=figure))
    assert found == [("confirmed", method)] * 2
    assert sorted(claims[0].counts) == [[4, 6], [8, 4], [20, 20], [25, 24]]


def test_a_pooled_interval_that_fits_no_method_is_no_query(tmp_path):
    text = BELOW.format(head="Stratified difference, % (95% CI)", figure="4.5 (1.2 to 7.8)")
    found, claims = verdicts(tmp_path, "a.md", text)
    assert found == [("unmatched",)] * 2 and not any(claim.is_query for claim in claims)


@pytest.mark.parametrize("layout", [BELOW, ABOVE])
@pytest.mark.parametrize(
    ("head", "figure", "method"),
    [
        ("P for homogeneity (Breslow–Day)", "0.245", "breslow-day"),
        ("P (Cochran–Mantel–Haenszel)", "0.6417", "mantel-haenszel"),
        ("P (stratified Miettinen–Nurminen)", "0.6417", "miettinen-nurminen"),
        ("P (Sato variance)", "0.6404", "wald"),
        ("P (summary score test)", "0.6395", "summary-score"),
    ],
)
def test_a_test_over_printed_strata(tmp_path, layout, head, figure, method):
    text = layout.format(head=head, figure=figure)
    assert verdicts(tmp_path, "a.md", text)[0] == [("confirmed", method)]


THREE_ARMS = """| | Low | Middle | High | P ({test}) |
|---|---|---|---|---|
| Young | 8/12 (66.7) | 4/10 (40.0) | 4/7 (57.1) | |
| Adult | 17/25 (68.0) | 5/14 (35.7) | 17/29 (58.6) | |
| Old | 20/40 (50.0) | 25/49 (51.0) | 26/45 (57.8) | |
| Overall | {first} | 34/73 (46.6) | 47/81 (58.0) | {figure} |
"""


@pytest.mark.parametrize(
    ("test", "figure", "method"),
    [("Cochran–Mantel–Haenszel", "0.2891", "mantel-haenszel"), ("trend test", "0.9765", "trend")],
)
def test_strata_of_three_arms_must_add_up_to_their_row(tmp_path, test, figure, method):
    text = THREE_ARMS.format(test=test, figure=figure, first="45/77 (58.4)")
    assert verdicts(tmp_path, "a.md", text)[0] == [("confirmed", method)]
    text = THREE_ARMS.format(test=test, figure=figure, first="48/80 (60.0)")
    assert verdicts(tmp_path, "b.md", text)[0] == [("unmatched",)]


def test_a_header_may_name_the_method(tmp_path):
    text = HEAD.format(head="Difference (95% CI, Hauck–Anderson)")
    text += "| Rash | 36/154 (23.4) | 12/77 (15.6) | 0.078 (−0.0342 to 0.1900) |\n"
    assert verdicts(tmp_path, "a.md", text)[0] == [("confirmed", "hauck-anderson")] * 2


def test_mcnemars_correction_does_not_name_yatess_test(tmp_path):
    text = HEAD.format(head="P (McNemar's test with continuity correction)")
    text += "| Wheeze | 65/161 (40.4) | 75/161 (46.6) | 0.055 |\n"
    assert verdicts(tmp_path, "a.md", text)[0] == [("unchecked",)]


def test_the_weights_of_strata_in_a_named_column(tmp_path):
    weighted = ev.confidence_interval([[4], [11]], [[17], [43]], weights=[3, 1])
    rows = [f"4/17 + 11/43,{weights},{float(weighted.low):.4f}" for weights in ("3 1", "1 1")]
    found, _ = verdicts(tmp_path, "named.csv", "\n".join(["strata,weights,ci_low", *rows]))
    assert [verdict for verdict, *_ in found] == ["confirmed", "refuted"]


def test_breslow_day_beside_one_row_is_not_judged_by_another_test(tmp_path):
    text = HEAD.format(head="P (Breslow–Day)") + "| Women | 20/40 (50.0) | 5/49 (10.2) | 0.8 |\n"
    assert verdicts(tmp_path, "a.md", text)[0] == [("unchecked",)]


def test_the_test_of_miettinen_and_nurminen(tmp_path):
    text = HEAD.format(head="P value") + "| Rash | 20/101 (19.8) | 10/105 (9.5) | 0.03701 |\n"
    text += "\nP values are by the method of Miettinen and Nurminen.\n"
    assert verdicts(tmp_path, "a.md", text)[0] == [("confirmed", "miettinen-nurminen")]
