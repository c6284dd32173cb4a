"""An audit for the terminal."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactverify.audits.verdicts import VERDICTS, Article, Audit, Claim, Entry, tally
from exactverify.readings.named_columns import Layout

_SHOWN, _REASONS = 12, 8
_IN_ALL = "--all lists them"


class _Section(NamedTuple):
    """Entries that are no queries."""

    title: str
    holds: Callable[[Claim], bool]
    #: Whether an article's entries are listed without --all.
    is_always_listed: bool = True


_SECTIONS = (
    _Section("Refuted, but only in rounding", lambda c: c.verdict == "refuted"),
    _Section("Confirmed, but the exact test decides otherwise", lambda c: c._is_fragile),
    _Section("Implausible (not a proof)", lambda c: c.verdict == "implausible"),
    _Section("Undecided", lambda c: c.verdict == "undecided"),
    _Section("Unmatched, but not worth a query", lambda c: c.verdict == "unmatched", False),
)


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", text)


def columns(rows: list[list[str]]) -> list[str]:
    """Align a table: the first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def has_articles(audit: Audit) -> bool:
    return any(isinstance(one, Article) for one in audit._inputs)


def summary_rows(audit: Audit) -> list[list[str]]:
    """Return a header, and counts for each file or table. Rare verdicts stand if they occur."""
    total, is_articles = audit.summary, has_articles(audit)
    usual = ("confirmed", "refuted", "unmatched" if is_articles else "undecided")
    shown = [verdict for verdict in VERDICTS if total[verdict] or verdict in usual]
    pairs = [(one.name, tally(claims)) for one, claims in audit._by_input()]
    if is_articles and len(pairs) == 1 and audit.claims:
        tables = dict.fromkeys(claim.table for claim in audit.claims)
        pairs = [(name, tally(c for c in audit.claims if c.table == name)) for name in tables]
    if len(pairs) > 1:
        pairs.append(("all", total))
    first = "file" if is_articles and audit._inputs[1:] else "table"
    return [[first, *shown], *([name, *(f"{c[v]:,}" for v in shown)] for name, c in pairs)]


def place(claim: Claim, name: str = "") -> str:
    """Say where a figure stands. `name` is its file's, where that is needed."""
    parts = [claim.table] if name in ("", claim.table) else [name, claim.table]
    if claim.page:
        parts.append(f"page {claim.page}")
    if claim.row:
        parts.append(f"row {claim.row}")
    is_text = claim.row is None and bool(claim.label)
    parts.append(claim.column if is_text else f"column {claim.column}")
    return ", ".join(filter(None, parts))


def _label(claim: Claim) -> str:
    """Return a row's label, or the part of a sentence that leads to the figure."""
    if claim._start is None:
        return textwrap.shorten(claim.label, 100, placeholder=" ...")
    start = max(claim._start - 220, 0)
    words = textwrap.shorten(claim.label[start:], 320, placeholder=" ...")
    return f"... {words.partition(' ')[2]}" if start else words


def _lines(entry: Entry, name: str, is_article: bool) -> tuple[str, str]:
    """Return where an entry stands, and what was found."""
    claim = entry.lead
    printed = f"printed {entry.printed[:60] or 'nothing'}"
    if is_article:
        where = f"{place(claim, name)}: {_label(claim)}".rstrip(": ")
        if claim.verdict == "refuted" and claim.kind == "pvalue" and len(claim._values) == 1:
            printed += f", but it is {claim._true_text()}"
        if claim.case:
            printed = f"{claim.case}, {printed}"
    else:
        where = f"{place(claim)} ({claim.case})" if claim.case else place(claim)
        if len(entry.claims) > 1:
            printed = f"printed {claim.printed[:60]}"
        if claim._is_number and claim._true_text():
            printed += f", but it is {claim._true_text()}"
    what = f"{printed}: {claim.explanation}"
    return f"  {where}".replace("\n", " "), f"      {what}".replace("\n", " ")


def _fair_share(entries: list[Entry]) -> list[Entry]:
    """Choose a short list in which every file has its turn, and keep the order."""
    seen: Counter[str] = Counter()
    turns = []
    for index, entry in enumerate(entries):
        seen[entry.lead.source] += 1
        turns.append((seen[entry.lead.source], index))
    return [entries[index] for index in sorted(index for _, index in sorted(turns)[:_SHOWN])]


def coverage_of(audit: Audit) -> tuple[str, list[tuple[str, int]]]:
    """Say how many figures were found and checked, and give the reasons for the rest."""
    leads = [entry.lead for entry in audit._entries()]
    reasons = Counter(claim.explanation for claim in leads if claim.verdict == "unchecked")
    what = "p-values" if all(claim.kind == "pvalue" for claim in leads) else "figures"
    common = reasons.most_common(_REASONS)
    rest = reasons.total() - sum(count for _, count in common)
    if rest:
        common.append(("other reasons", rest))
    return f"{what} found: {len(leads):,}; checked: {len(leads) - reasons.total():,}", common


class _Text:
    def __init__(self, audit: Audit, show_all: bool) -> None:
        self._audit, self._show_all = audit, show_all
        self._articles = {one.source: one.name for one in audit._inputs if isinstance(one, Article)}

    def _section(self, title: str, entries: list[Entry]) -> Iterator[str]:
        if not entries:
            return
        yield f"{title}: {len(entries):,}"
        shown = entries if self._show_all else _fair_share(entries)
        found: Counter[tuple[str, str]] = Counter()  # One fault can stop all of a cell's claims.
        for entry in shown:
            source = entry.lead.source
            name = self._articles.get(source, "") if self._audit._inputs[1:] else ""
            found[_lines(entry, name, source in self._articles)] += 1
        for (where, what), times in found.items():
            yield from (where, what if times == 1 else f"{what} ({times} claims)")
        if len(entries) > len(shown):
            yield f"  ... and {len(entries) - len(shown):,} more; {_IN_ALL}"
        yield ""

    def findings(self) -> Iterator[str]:
        queries = self._audit._queries()
        grave = [entry for entry in queries if entry.lead.changes_decision]
        yield from self._section("Queries that change a decision", grave)
        yield from self._section("Other queries" if grave else "Queries", queries[len(grave) :])
        if self._articles and not queries:
            yield from ("No queries.", "")
        others = [entry for entry in self._audit._entries() if not entry.is_query]
        for section in _SECTIONS:
            entries = [entry for entry in others if section.holds(entry.lead)]
            if section.is_always_listed or self._show_all:
                yield from self._section(section.title, entries)
            elif entries:
                yield from (f"{section.title}: {len(entries):,}; {_IN_ALL}", "")
        if self._show_all:
            own = [entry for entry in others if entry.lead.source in self._articles]
            yield from self._section("Confirmed", [e for e in own if e.lead.verdict == "confirmed"])
        listed = [e for e in others if self._show_all or e.lead.source not in self._articles]
        yield from self._section("Unchecked", [e for e in listed if e.lead.verdict == "unchecked"])

    def coverage(self) -> Iterator[str]:
        if self._articles:
            headline, reasons = coverage_of(self._audit)
            yield from ("", f"{headline}; not checked, because:" if reasons else headline)
            yield from (f"{count:>7,}  {reason}" for reason, count in reasons)

    def notes(self) -> Iterator[str]:
        audit = self._audit
        yield from (f"skipped: {entry['source']}: {entry['reason']}" for entry in audit.skipped)
        warnings = audit.warnings
        shown = warnings if self._show_all or not self._articles else warnings[:_SHOWN]
        yield from (f"note: {note}" for note in shown)
        if len(warnings) > len(shown):
            yield f"... and {len(warnings) - len(shown):,} more notes; {_IN_ALL}"
        if any(isinstance(one, Layout) and one.is_transcribed for one in audit._inputs):
            yield "note: figures are as transcribed from scans, so an error may be the scan's"


def audit_text(audit: Audit, show_all: bool) -> str:
    text = _Text(audit, show_all)
    lines = [*text.findings(), *columns(summary_rows(audit)), *text.coverage()]
    if notes := list(text.notes()):
        lines += ["", *notes]
    return printable("\n".join(lines))
