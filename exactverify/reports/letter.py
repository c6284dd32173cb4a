"""An article's queries as a paragraph for its authors.

It says what is printed and what the counts give, and never why the two differ.
"""

import textwrap
from collections.abc import Callable, Sequence

from exactverify.audits.row_settings import Case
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
_LONGEST_LABEL = 90
#: A sentence is quoted by so many words before its figure, and after it.
_WORDS_BEFORE, _WORDS_AFTER = 10, 3


def noun_of(entry: Entry) -> str:
    return "confidence interval" if entry.claims[1:] else _NOUNS.get(entry.lead.kind, "figure")


def printed_as(entry: Entry) -> str:
    return (
        f"{entry.printed.removesuffix('%')}%" if entry.lead.kind == "percentage" else entry.printed
    )


def recomputed(entry: Entry) -> str:
    """Return the value that an entry should have, by the aptest test, if it has one such value."""
    claim = entry.lead
    if claim.kind == "sample-size" or _is_against_pvalue(claim):
        return ""
    if not claim._values:
        return " to ".join(filter(None, (c._true_text() for c in entry.claims if c._is_number)))
    value = claim._values[0][1]
    return f"{value}%" if claim.kind == "percentage" else value


def excerpt(claim: Claim) -> str:
    """Return the label of a figure's row, or the words around it in its sentence."""
    if claim._start is None:
        return textwrap.shorten(claim.label, _LONGEST_LABEL, placeholder=" …")
    words = claim.label.split()
    place = len(claim.label[: claim._start + 1].split()) - 1
    start = max(place - _WORDS_BEFORE, 0)
    stop = place + len(claim.printed.split()) + _WORDS_AFTER
    kept = words[start:stop]
    if start:
        kept.insert(0, "…")
    if stop < len(words):
        kept.append("…")
    return " ".join(kept)


def _is_against_pvalue(claim: Claim) -> bool:
    """Say whether an article's statistic was held against its p-value, for want of counts."""
    return claim.kind == "statistic" and claim._is_derived and claim.counts is None


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _where(claim: Claim) -> str:
    page = f" on page {claim.page}" if claim.page else ""
    if claim.row is None and claim.label:
        section = f"under “{claim.column}”" if claim.column else "in the text"
        return f"In “{excerpt(claim)}” ({section}{page})"
    parts = []
    if claim.label or claim.row:
        parts.append(f"row “{excerpt(claim)}”" if claim.label else f"row {claim.row}")
    if claim.column:
        parts.append(f"column “{claim.column}”")
    return f"In {claim.table}{page}" + (f" ({', '.join(parts)})" if parts else "")


def _data(claim: Claim) -> str:
    """Say what a value comes from. Counts of several outcomes must not look like decimals."""
    if claim._values and claim.counts and len(claim.counts[0]) > 2:
        groups = (f"({', '.join(map(str, group))})" for group in claim.counts)
        return f"the counts {' against '.join(groups)}"
    return claim.case


def _of_percentage(entry: Entry) -> str:
    assert entry.lead.counts is not None
    count, rest = entry.lead.counts[0]
    return f"whereas {count} of {count + rest} is {recomputed(entry)}"


def _of_total(entry: Entry) -> str:
    words, value = entry.lead._values[0]
    return f"whereas {words}, {entry.lead.case}, is {value}"


def _of_estimate(entry: Entry) -> str:
    words, value = entry.lead._values[0]
    return f"whereas for {_data(entry.lead)} {words} is {value}"


def _of_sample_size(entry: Entry) -> str:
    results = [f"{words} gives {value}" for words, value in entry.lead._values]
    return f"but for the design as I read it ({entry.lead.case}) {_listed(results)}"


def _by_tests(entry: Entry) -> str:
    claim = entry.lead
    results = [f"{value} by {words}" for words, value in claim._values[:_MOST_VALUES]]
    if _is_against_pvalue(claim):
        return f"which gives about {_listed(results)}, and not {claim.case}"
    return f"whereas from {_data(claim)} I obtain {_listed(results)}"


def _named_method(claim: Claim) -> str:
    """Name the method of a figure in named columns, which may have been left to a default."""
    settings = claim._task["settings"]
    if claim.kind not in ("pvalue", "size", "power"):
        return f" by the {settings['method']} method" if "method" in settings else ""
    options = Case(settings).by_test()[0].procedure.options
    approach = "exact unconditional" if options.approach == "maximize" else options.approach
    sides = options.alternative
    if sides in ("greater", "less"):
        sides = "one-sided"
    corrected = ", with a continuity correction" if options.correction else ""
    return f" by the {options.method} test ({approach}, {sides}{corrected})"


def _in_named_columns(entry: Entry) -> str:
    source = f" for {entry.lead.case}" if entry.lead.case else ""
    return f"whereas{source} I obtain {recomputed(entry)}{_named_method(entry.lead)}"


#: How the result is put for an article's figure of each kind. The others are found by tests.
_CLAUSES: dict[str, Callable[[Entry], str]] = {
    "percentage": _of_percentage,
    "total": _of_total,
    "estimate": _of_estimate,
    "sample-size": _of_sample_size,
}


def _clause(entry: Entry) -> str:
    if entry.lead._values:
        return _CLAUSES.get(entry.lead.kind, _by_tests)(entry)
    if recomputed(entry):
        return _in_named_columns(entry)
    return f"but {entry.lead.explanation}"


def sentence_for(entry: Entry) -> str:
    """Say where a figure stands, what is printed, and what the counts give by which test."""
    said = f"{_where(entry.lead)}, the {noun_of(entry)} is given as {printed_as(entry)}"
    return " ".join(f"{said}, {_clause(entry)}.".split())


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
