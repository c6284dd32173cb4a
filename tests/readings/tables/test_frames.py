"""Telling a table's header from its body."""

from manuscripts import claims_of, table


def test_a_row_labelled_p_starts_no_new_header():
    rows = ["Outcome | Diet | Level | Odds ratio | 95% CI"]
    for diet, ratio, pvalue in [("Fish", "1.13", "0.891"), ("Meat", "1.40", "0.291")] * 2:
        rows.append(f"Gout | {diet} | Low | Reference | ")
        rows.append(f" | | High | {ratio} | (0.55, 3.54)")
        rows.append(f" | | P | | {pvalue}")
    claims = claims_of(table(*rows), kinds="pvalue")
    assert [(claim.printed, claim.verdict) for claim in claims] == [
        ("0.891", "unchecked"),
        ("0.291", "unchecked"),
    ] * 2
