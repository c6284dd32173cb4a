"""An audit judges an r×c table's p-value by the digits that can be proved."""

import pytest

import exactverify as ev

pytestmark = pytest.mark.sweep

#: R gives 0.0127398 for this table. The other's p-value is near 0.00047084.
SQUARE = [[8, 10, 10, 4], [7, 5, 6, 5], [2, 5, 10, 9], [3, 10, 6, 20]]
WIDE = [
    [12, 20, 17, 15, 26, 16, 30, 12, 15, 24, 25, 36, 31, 32, 45],
    [13, 12, 10, 21, 18, 21, 21, 40, 20, 29, 28, 23, 33, 35, 20],
]


def article(groups, printed):
    heads = [f"Arm {name} (n = {sum(group)})" for name, group in zip("ABCD", groups, strict=False)]
    rows = [["Site", *[""] * len(groups), printed]]
    for name, counts in zip("ABCDEFGHIJKLMNO", zip(*groups, strict=True), strict=False):
        both = zip(counts, groups, strict=True)
        cells = [f"{count} ({100 * count / sum(group):.1f})" for count, group in both]
        rows.append([f"Clinic {name}", *cells, ""])
    head = "".join(f"<th>{text}</th>" for text in ["Variable", *heads, "P value"])
    body = "".join("<tr><td>" + "</td><td>".join(row) + "</td></tr>" for row in rows)
    caption = "<caption>Table 1. Sites. P-values are from Fisher's exact test.</caption>"
    return f"<table>{caption}<tr>{head}</tr>{body}</table>"


@pytest.mark.parametrize(("groups", "printed"), [(SQUARE, "0.0127"), (WIDE, "0.0005")])
def test_an_article_s_hard_table_is_confirmed(groups, printed, tmp_path):
    path = tmp_path / "article.html"
    path.write_text(article(groups, printed))
    (claim,) = ev.audit(path, kinds="pvalue").claims
    assert claim.verdict == "confirmed"
    assert "Fisher" in claim.explanation
