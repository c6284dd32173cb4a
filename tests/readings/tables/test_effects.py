"""Crude estimates and their intervals, against statsmodels."""

import pytest
from manuscripts import cell, claims_of, queries_of, table
from statsmodels.stats.contingency_tables import Table2x2
from statsmodels.stats.proportion import proportion_confint

COUNTS = {"Rash": (11, 17), "Cough": (31, 24), "Fever": (7, 13), "Pain": (45, 38)}


def effects(head, measure, last=None):
    rows = []
    for name, (x, y) in COUNTS.items():
        peer = Table2x2([[x, 83 - x], [y, 79 - y]])
        low, high = getattr(peer, f"{measure}_confint")()
        effect = f"{getattr(peer, measure):.2f} ({low:.2f} to {high:.2f})"
        rows.append(f"{name} | {cell(x, 83)} | {cell(y, 79)} | {effect}")
    if last:
        rows.append(f"Nausea | {cell(20, 83)} | {cell(10, 79)} | {last}")
    return table(f"Event, n (%) | Drug (n = 83) | Placebo (n = 79) | {head}", *rows)


@pytest.mark.parametrize(
    "head, measure", [("OR (95% CI)", "oddsratio"), ("Relative risk (95% CI)", "riskratio")]
)
def test_a_peers_estimates_and_limits_are_confirmed(head, measure):
    claims = claims_of(effects(head, measure), kinds="estimate,ci_low,ci_high")
    assert [claim.verdict for claim in claims] == ["confirmed"] * 12


@pytest.mark.parametrize("head, verdict", [("Crude OR", "refuted"), ("OR", "unmatched")])
def test_only_an_estimate_that_is_called_crude_is_refuted(head, verdict):
    text = effects(f"{head} (95% CI)", "oddsratio", "3.19 (0.95 to 5.04)")
    (query,) = queries_of(text, kinds="estimate")
    assert (query.printed, query.verdict) == ("3.19", verdict)
    assert float(query.lower) == pytest.approx(20 * 69 / (63 * 10))


@pytest.mark.parametrize(
    "caption, verdict", [("Crude odds ratios", "refuted"), ("Crude and adjusted odds", "unmatched")]
)
def test_a_caption_can_call_every_estimate_crude(caption, verdict):
    text = effects("OR (95% CI)", "oddsratio", "3.19 (0.95 to 5.04)").replace("Outcomes", caption)
    assert [query.verdict for query in queries_of(text, kinds="estimate")] == [verdict]


def test_a_headings_colon_is_not_doubled():
    text = effects("OR (95% CI)", "oddsratio").replace("| Rash", "| Events: | | | |\n| Rash")
    assert "Events: Rash" in claims_of(text, kinds="estimate")[0].label


@pytest.mark.parametrize("head", ["Adjusted OR (95% CI)", "Hazard ratio (95% CI)"])
def test_a_models_effect_is_not_judged(head):
    text = effects(head, "oddsratio", "3.19 (0.95 to 5.04)")
    claims = claims_of(text, kinds="estimate,ci_low,ci_high")
    assert {claim.verdict for claim in claims} <= {"unchecked"}
    assert all(claim.kind != "estimate" for claim in claims)


def test_an_interval_for_one_group_in_a_sentence():
    low, high = (100 * limit for limit in proportion_confint(11, 83, method="beta"))
    text = f"Rash was seen in 11 of 83 patients (13.3%; 95% CI, {low:.1f} to {high:.1f})."
    claims = claims_of(text, kinds="ci_low,ci_high")
    assert [(claim.verdict, claim.counts) for claim in claims] == [("confirmed", [[11, 72]])] * 2


def test_a_fraction_whose_parts_add_up_by_chance_makes_no_query():
    text = (
        effects("OR (95% CI)", "oddsratio") + "\n| Bleeding | 8/75 | 6/20 | 0.28 (0.08 to 0.93) |"
    )
    assert queries_of(text) == []
