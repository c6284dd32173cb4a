"""Nothing that looks like a p-value is dropped in silence."""

import pytest
from manuscripts import claims_of, table


@pytest.mark.parametrize(
    "text, printed",
    [
        ("Pain fell more on the drug (P = 0.021), and sleep did not (p>.4).", ["0.021", ".4"]),
        (table("Scale | Drug | Placebo | P", "Pain | 3.1 ± 1.2 | 4.0 ± 1.1 | 0.021"), ["0.021"]),
        (
            table("Scale | Result", "Pain | fell, p = 0.021", "Sleep | same, p = 0.4"),
            ["0.021", "0.4"],
        ),
    ],
)
def test_a_pvalue_without_counts_is_listed_with_a_reason(text, printed):
    claims = claims_of(text)
    assert len(claims) == len(printed)
    for claim, figure in zip(claims, printed, strict=True):
        assert claim.printed.endswith(figure) and claim.verdict == "unchecked" and claim.explanation
