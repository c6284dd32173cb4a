"""An article's queries as a paragraph for its authors.

It says what is printed and what the counts give, and never why the two differ.
"""

from collections.abc import Callable, Sequence

from exactverify.audits.row_settings import Case
from exactverify.audits.two_stage_claims import is_staged
from exactverify.audits.verdicts import Claim, Entry
from exactverify.reports import wording

_MOST_VALUES = 3


def _listed(items: Sequence[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def _where(claim: Claim) -> str:
    page = f" on page {claim.page}" if claim.page else ""
    if wording.is_in_text(claim):
        section = f"under “{claim.column}”" if claim.column else "in the text"
        return f"In “{wording.excerpt(claim)}” ({section}{page})"
    parts = []
    if claim.label:
        parts.append(f"row “{wording.excerpt(claim)}”")
    elif claim.row:
        parts.append(f"row {claim.row}")
    if claim.column:
        parts.append(f"column “{claim.column}”")
    return f"In {claim.table}{page}" + (f" ({', '.join(parts)})" if parts else "")


def _of_arithmetic(entry: Entry) -> str:
    return f"whereas {wording.arithmetic(entry)}"


def _of_estimate(entry: Entry) -> str:
    words, value = entry.lead._values[0]
    return f"whereas for {wording.case_of(entry.lead)} {words} is {value}"


def _of_sample_size(entry: Entry) -> str:
    results = [f"{words} gives {value}" for words, value in entry.lead._values]
    return f"but for the design as I read it ({entry.lead.case}) {_listed(results)}"


def _by_tests(entry: Entry) -> str:
    claim = entry.lead
    results = [f"{value} by {words}" for words, value in claim._values[:_MOST_VALUES]]
    if wording.is_against_pvalue(claim):
        return f"which gives about {_listed(results)}, and not {claim.case}"
    return f"whereas from {wording.case_of(claim)} I obtain {_listed(results)}"


def _named_method(claim: Claim) -> str:
    """Name the method of a figure in named columns, which may have been left to a default."""
    settings = claim._task["settings"]
    if is_staged(Case(settings)):
        return " by the stagewise ordering" if claim.kind in ("pvalue", "ci_low", "ci_high") else ""
    if claim.kind not in ("pvalue", "size", "power"):
        return f" by the {settings['method']} method" if "method" in settings else ""
    case = Case(settings).by_test()[0]
    options = (case.pvalue_question if claim.kind == "pvalue" else case).procedure.options
    approach = "exact unconditional" if options.approach == "maximize" else options.approach
    sides = options.alternative
    if sides in ("greater", "less"):
        sides = "one-sided"
    correction = "Tarone's" if options.method == "breslow-day" else "a continuity"
    corrected = f", with {correction} correction" if options.correction else ""
    margin = f", with a margin of {case['margin']}" if "margin" in case else ""
    return f" by the {options.method} test ({approach}, {sides}{margin}{corrected})"


def _in_named_columns(entry: Entry) -> str:
    source = f" for {entry.lead.case}" if entry.lead.case else ""
    return f"whereas{source} I obtain {wording.recomputed(entry)}{_named_method(entry.lead)}"


#: How the result is put for an article's figure of each kind. The others are found by tests.
_CLAUSES: dict[str, Callable[[Entry], str]] = {
    "percentage": _of_arithmetic,
    "total": _of_arithmetic,
    "estimate": _of_estimate,
    "sample-size": _of_sample_size,
}


def _clause(entry: Entry) -> str:
    if entry.lead._values:
        return _CLAUSES.get(entry.lead.kind, _by_tests)(entry)
    if wording.recomputed(entry):
        return _in_named_columns(entry)
    if entry.lead.kind == "pvalue":  # No counts were needed to see that it is wrong.
        return "but a p-value lies between 0 and 1"
    return f"but {entry.lead.explanation}"


def sentence_for(entry: Entry) -> str:
    """Say where a figure stands, what is printed, and what the counts give by which test."""
    given = f"the {wording.noun_of(entry)} is given as {wording.printed_as(entry)}"
    sentence = f"{_where(entry.lead)}, {given}, {_clause(entry)}."
    return " ".join(sentence.split())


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
