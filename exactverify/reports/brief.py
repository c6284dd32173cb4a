"""An audit in one screen of a terminal: its gravest queries, and its counts."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from exactverify.audits.row_settings import DEFAULT_ALPHA, Case
from exactverify.audits.verdicts import Audit, Claim, Entry
from exactverify.errors import InputError
from exactverify.readings.figures import read_figure
from exactverify.readings.named_columns import Layout
from exactverify.reports import tallies, text

_MOST_QUERIES, _MOST_ROWS = 4, 5
_PROBABILITIES = ("pvalue", "size", "power")


def _papers(audit: Audit) -> dict[str, str]:
    """Return each file's paper, by its source. The published tables are named PAPER_TABLE."""
    papers = tallies.file_names(audit)
    for one in audit._inputs:
        if isinstance(one, Layout) and one.is_transcribed:
            papers[one.source] = one.name.partition("_")[0]
    return papers


def _miss(claim: Claim) -> Fraction:
    """Return how far a probability is from its figure, or a size from its level. Else 0."""
    if claim.lower is None:
        return Fraction(0)
    with suppress(InputError):
        if claim.kind == "keeps-level":
            alpha = Case(claim._task["settings"]).level("alpha", DEFAULT_ALPHA)
            return abs(Fraction(claim.lower) - alpha)
        if claim.kind in _PROBABILITIES:
            printed = read_figure(claim._task["printed"]).value
            if isinstance(printed, Fraction):
                return abs(Fraction(claim.lower) - printed)
    return Fraction(0)


class _Weight(NamedTuple):
    changes_decision: bool
    gravity: float
    miss: Fraction


def _weight(entry: Entry) -> _Weight:
    return _Weight(entry.lead.changes_decision, entry.lead._gravity, _miss(entry.lead))


def _gravest(queries: list[Entry], papers: dict[str, str]) -> list[Entry]:
    """Take each paper's gravest query, and then the widest misses of other kinds of figure."""
    ranked = sorted(queries, key=_weight, reverse=True)
    by_paper = tallies.grouped(ranked, lambda claim: papers[claim.source]).values()
    leading = [own[0] for own in by_paper if any(_weight(own[0]))]
    others = [entry for entry in ranked if not any(entry is first for first in leading)]
    others.sort(key=lambda entry: (entry.lead._gravity, _miss(entry.lead)), reverse=True)
    chosen = text.in_turns(leading + others, lambda claim: (papers[claim.source], claim.kind))
    return text.in_order_of(ranked, chosen[:_MOST_QUERIES])


def _headline(queries: list[Entry], shown: int) -> str:
    if not queries:
        return "No queries."
    deciding = sum(entry.lead.changes_decision for entry in queries)
    words = f"Queries: {len(queries):,}. Those that change a decision: {deciding:,}."
    return words if shown == len(queries) else f"{words} Among the gravest:"


def _counts(audit: Audit, papers: dict[str, str]) -> list[str]:
    entries = audit._entries()
    by_paper = tallies.grouped(entries, lambda claim: papers[claim.source])
    names = dict.fromkeys(papers.values())
    parts = tallies.by_queries((name, by_paper.get(name, [])) for name in names)[:_MOST_ROWS]
    if len(names) > 1:
        parts.append((f"all {len(names):,}", entries))
    title = "paper" if text.is_transcribed(audit) else "file"
    return text.columns(tallies.rows_of(audit, title, parts))


def brief_text(audit: Audit, report: str | None, width: int | None = None) -> str:
    """`report` is the file that holds the rest, if one was written."""
    papers, queries = _papers(audit), audit._queries()
    shown = _gravest(queries, papers)
    lines = [_headline(queries, len(shown)), *text.listing(audit, shown, width), ""]
    lines += [*_counts(audit, papers), ""]
    if audit.skipped:
        lines.append(f"note: files that could not be read: {len(audit.skipped):,}")
    if text.is_transcribed(audit):
        lines.append(text.TRANSCRIBED)
    lines.append(f"The full report is {report}" if report else "--report FILE writes it in full.")
    return text.printable("\n".join(lines))
