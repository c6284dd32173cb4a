"""Auditing a few lines of made-up Markdown."""

import tempfile
from pathlib import Path

import exactverify as ev


def table(*rows, caption="Table 1. Outcomes"):
    """Return a table whose rows are each written as "label | cell | cell"."""
    rule = "|".join(["---"] * (rows[0].count("|") + 1))
    return f"{caption}\n\n" + "\n".join(f"| {row} |" for row in (rows[0], rule, *rows[1:]))


def claims_of(*paragraphs, kinds=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "manuscript.md"
        path.write_text("# Results\n\n" + "\n\n".join(paragraphs) + "\n", encoding="utf-8")
        return ev.audit(path, kinds=kinds).claims


def queries_of(*paragraphs, kinds=None):
    return [claim for claim in claims_of(*paragraphs, kinds=kinds) if claim.is_query]


def cell(count, size):
    return f"{count} ({100 * count / size:.1f})"
