"""The words for one figure, which the terminal, the report and the letter share."""

import textwrap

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
    "expected-n": "expected sample size",
    "early-stop": "chance of stopping early",
    "design": "design",
}
_LONGEST_LABEL = 90
#: A sentence is quoted by so many words before its figure, and after it.
_WORDS_BEFORE, _WORDS_AFTER = 10, 3


def is_in_text(claim: Claim) -> bool:
    """Say whether a figure stands in a sentence, which is then its label."""
    return claim.row is None and bool(claim.label)


def is_against_pvalue(claim: Claim) -> bool:
    """Say whether an article's statistic was held against its p-value, for want of counts."""
    return claim.kind == "statistic" and claim._is_derived and claim.counts is None


def place(claim: Claim, file: str = "") -> str:
    """Say where a figure stands. `file` is its file's name, where that is needed."""
    parts = [claim.table] if file in ("", claim.table) else [file, claim.table]
    if claim.page:
        parts.append(f"page {claim.page}")
    if claim.row:
        parts.append(f"row {claim.row}")
    if is_in_text(claim):
        parts.append(claim.column)
    elif claim.column != "printed":  # That name would say nothing.
        parts.append(f"column {claim.column}")
    return ", ".join(filter(None, parts))


def noun_of(entry: Entry) -> str:
    if len(entry.claims) > 1:
        return "confidence interval"
    return _NOUNS.get(entry.lead.kind, "figure")


def counted(number: int, noun: str) -> str:
    """Put one of `noun_of`'s words after a number.

    >>> counted(1, "total"), counted(1200, "p-value"), counted(2, "size of the test")
    ('1 total', '1,200 p-values', '2 sizes of the test')
    """
    head, of, rest = noun.partition(" of ")
    return f"1 {noun}" if number == 1 else f"{number:,} {head}s{of}{rest}"


def printed_as(entry: Entry) -> str:
    if entry.lead.kind == "percentage":
        return f"{entry.printed.removesuffix('%')}%"
    return entry.printed


def case_of(claim: Claim) -> str:
    """Say what an article's figure was computed from. 238,214,3 would look like one number."""
    if claim._values and claim.counts and len(claim.counts[0]) > 2 and claim.kind != "total":
        return " against ".join(f"({', '.join(map(str, group))})" for group in claim.counts)
    return claim.case


def recomputed(entry: Entry) -> str:
    """Return the value that an entry should have, by the aptest test, if it has one such value."""
    claim = entry.lead
    if claim.kind == "sample-size" or is_against_pvalue(claim):
        return ""
    if not claim._values:
        ends = [limit._true_text() for limit in entry.claims if limit._is_number]
        return " to ".join(filter(None, ends))
    _, value = claim._values[0]
    return f"{value}%" if claim.kind == "percentage" else value


def arithmetic(entry: Entry) -> str:
    """Work out an article's percentage or total, as in "20 of 61 is 32.79%". Else say nothing."""
    claim = entry.lead
    if not (claim._values and claim.counts):
        return ""
    if claim.kind == "percentage":
        count, rest = claim.counts[0]
        return f"{count} of {count + rest} is {recomputed(entry)}"
    if claim.kind == "total":
        words, value = claim._values[0]
        return f"{words}, {claim.case}, is {value}"
    return ""


def restated(entry: Entry) -> str:
    """Return what was read and what it gives in one phrase, unless the two read better apart."""
    claim = entry.lead
    if not claim._values:
        return ""
    # An explanation starts with the value. Its remarks and doubts follow, after semicolons.
    value, *remarks = claim.explanation.split("; ")
    if worked := arithmetic(entry):
        return "; ".join([worked, *remarks])
    if is_against_pvalue(claim):
        link = "like" if claim.verdict == "confirmed" else "and not"
        return "; ".join([f"{value}, {link} {claim.case}", *remarks])
    if claim.kind == "sample-size":
        return f"for {claim.case}, {claim.explanation}"
    return ""


def grounds(entry: Entry) -> str:
    """Say in a sentence what was read, and what it gives."""
    claim = entry.lead
    words = restated(entry) or ": ".join(filter(None, [case_of(claim), claim.explanation]))
    if restated(entry) or not claim.case:  # A case may start with a name such as p1.
        words = words[:1].upper() + words[1:]
    return f"{words}."


def excerpt(claim: Claim) -> str:
    """Return the label of a figure's row, or the words around it in its sentence."""
    if claim._start is None:
        return textwrap.shorten(claim.label, _LONGEST_LABEL, placeholder=" …")
    words = claim.label.split()
    first = len(claim.label[: claim._start + 1].split()) - 1
    start = max(first - _WORDS_BEFORE, 0)
    stop = first + len(claim.printed.split()) + _WORDS_AFTER
    kept = words[start:stop]
    if start:
        kept.insert(0, "…")
    if stop < len(words):
        kept.append("…")
    return " ".join(kept)
