"""An article's queries as a paragraph for its authors.

It says what is printed and what the counts give, and never why the two differ.
"""

import textwrap
from collections.abc import Sequence

from exactverify.audits.verdicts import Claim, Entry

_NOUNS = {
    "pvalue": "p-value",
    "ci_low": "lower confidence limit",
    "ci_high": "upper confidence limit",
    "percentage": "percentage",
    "total": "total",
    "estimate": "estimate",
    "statistic": "test statistic",
    "sample-size": "sample size",
    "size": "size of the test",
    "power": "power",
}
_MOST_VALUES = 3
_LONGEST_QUOTATION = 90


def noun_of(entry: Entry) -> str:
    return "confidence interval" if entry.claims[1:] else _NOUNS.get(entry.lead.kind, "figure")


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _quoted(text: str) -> str:
    return f"“{textwrap.shorten(text, _LONGEST_QUOTATION, placeholder=' …')}”"


def _where(claim: Claim) -> str:
    page = f" on page {claim.page}" if claim.page else ""
    if claim.row is None and claim.label:
        return f"In the sentence {_quoted(claim.label)}{page}"
    parts = []
    if claim.label or claim.row:
        parts.append(f"row {_quoted(claim.label) if claim.label else claim.row}")
    if claim.column:
        parts.append(f"column {_quoted(claim.column)}")
    return f"In {claim.table}{page}" + (f" ({', '.join(parts)})" if parts else "")


def computed(entry: Entry) -> str:
    """Return what the counts give for an entry, by the aptest test. It may be nothing."""
    if entry.lead._values:
        return entry.lead._values[0][1]
    return " to ".join(filter(None, (c._true_text() for c in entry.claims if c._is_number)))


def _obtained(entry: Entry) -> str:
    claim, value = entry.lead, computed(entry)
    if not value:
        return f"but {claim.explanation}"
    if claim.kind == "percentage" and claim.counts:
        count, rest = claim.counts[0]
        return f"whereas {count} of {count + rest} is {value.removesuffix('%')}%"
    if claim.kind == "total" and claim.counts:
        parts = " + ".join(str(part) for group in claim.counts for part in group)
        return f"whereas its parts, {parts}, add up to {value}"
    results = [f"{value} by {words}" for words, value in claim._values[:_MOST_VALUES]]
    if not results:
        method = claim._task["settings"].get("method")
        results = [f"{value} by the {method} method" if method else value]
    source = f"from {claim.case} " if claim.case else ""
    return f"whereas {source}I obtain {_listed(results)}"


def sentence_for(entry: Entry) -> str:
    """Say where a figure stands, what is printed, and what the counts give by which test."""
    said = f"{_where(entry.lead)}, the {noun_of(entry)} is given as {entry.printed}"
    return " ".join(f"{said}, {_obtained(entry)}.".split())


def paragraph_for(queries: Sequence[Entry]) -> str:
    if not queries:
        return ""
    if len(queries) == 1:
        opening = "I could not reproduce one figure from the numbers in the manuscript."
        body, them = sentence_for(queries[0]), "this figure"
    else:
        opening = "I could not reproduce the following figures from the numbers in the manuscript."
        numbered = enumerate(map(sentence_for, queries), start=1)
        body, them = " ".join(f"({n}) {words}" for n, words in numbered), "these figures"
    closing = (
        "I may have misread the numbers or the method. "
        f"Could the authors please check {them}, or say how the calculation was made?"
    )
    return f"{opening} {body} {closing}"
