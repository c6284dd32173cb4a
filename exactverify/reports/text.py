"""An audit for the terminal."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from exactverify.audits.verdicts import Audit, Claim, Entry
from exactverify.readings.named_columns import Layout
from exactverify.reports import tallies, wording

#: So many entries of a section, or notes, are listed without --all.
_SHOWN = 12
_IN_ALL = "--all lists them"
_LONGEST_FIGURE, _LONGEST_LABEL, _LONGEST_SENTENCE = 60, 100, 320
#: A sentence is quoted from so many characters before its figure.
_LEAD_IN = 220
#: Control characters but the newline, and those that reorder the text around them.
_STEERING = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
TRANSCRIBED = "note: figures are as transcribed from scans, so an error may be the scan's"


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
    return _STEERING.sub("\ufffd", text)


def columns(rows: list[list[str]]) -> list[str]:
    """Align a table: the first column to the left, and the others to the right."""
    first_width, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for first, *others in rows:
        cells = [first.ljust(first_width), *map(str.rjust, others, widths)]
        lines.append("  ".join(cells).rstrip())
    return lines


def in_turns(entries: Sequence[Entry], owner: Callable[[Claim], Hashable]) -> list[Entry]:
    """Return every owner's first entry, then every owner's second, and so on."""
    seen: Counter[Hashable] = Counter()

    def turn(entry: Entry) -> int:
        seen[owner(entry.lead)] += 1
        return seen[owner(entry.lead)]

    turns = [turn(entry) for entry in entries]
    order = sorted(range(len(entries)), key=turns.__getitem__)
    return [entries[index] for index in order]


def in_order_of(entries: Sequence[Entry], chosen: Sequence[Entry]) -> list[Entry]:
    identities = set(map(id, chosen))
    return [entry for entry in entries if id(entry) in identities]


def _label(claim: Claim) -> str:
    """Return a row's label, or the part of a sentence that leads to the figure."""
    if claim._start is None:
        return textwrap.shorten(claim.label, _LONGEST_LABEL, placeholder=" ...")
    start = max(claim._start - _LEAD_IN, 0)
    words = textwrap.shorten(claim.label[start:], _LONGEST_SENTENCE, placeholder=" ...")
    if not start:
        return words
    _cut_word, _, rest = words.partition(" ")
    return f"... {rest}"


def _printed(figure: str) -> str:
    return f"printed {figure[:_LONGEST_FIGURE] or 'nothing'}"


class _Finding(NamedTuple):
    where: str
    what: str


def _in_article(entry: Entry, file: str) -> _Finding:
    claim = entry.lead
    where = f"{wording.place(claim, file)}: {_label(claim)}".rstrip(": ")
    printed = _printed(wording.printed_as(entry))
    if restated := wording.restated(entry):
        return _Finding(where, f"{printed}: {restated}")
    if claim.verdict == "refuted" and claim.kind == "pvalue" and len(claim._values) == 1:
        printed += f", but it is {claim._true_text()}"
    if claim.case:
        printed = f"{wording.case_of(claim)}, {printed}"
    return _Finding(where, f"{printed}: {claim.explanation}")


def _in_named_columns(claim: Claim) -> _Finding:
    where = wording.place(claim)
    if claim.case:
        where += f" ({claim.case})"
    printed = _printed(claim.printed)
    if claim._is_number and claim._true_text():
        printed += f", but it is {claim._true_text()}"
    return _Finding(where, f"{printed}: {claim.explanation}")


def _indented(words: str, indent: str, width: int | None) -> str:
    words = words.replace("\n", " ")
    if width is None:
        return indent + words
    return textwrap.fill(
        words, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def listing(audit: Audit, entries: Sequence[Entry], width: int | None) -> Iterator[str]:
    """Yield for each entry where it stands, and what was found. `width` is a terminal's."""
    articles = tallies.article_names(audit)
    findings: Counter[_Finding] = Counter()  # One fault can stop all of a cell's claims.
    for entry in entries:
        source = entry.lead.source
        if source in articles:
            file = articles[source] if len(audit._inputs) > 1 else ""
            findings[_in_article(entry, file)] += 1
        else:
            findings[_in_named_columns(entry.lead)] += 1
    for (where, what), times in findings.items():
        yield _indented(where, "  ", width)
        yield _indented(what if times == 1 else f"{what} ({times} claims)", "      ", width)


def is_transcribed(audit: Audit) -> bool:
    return any(isinstance(one, Layout) and one.is_transcribed for one in audit._inputs)


class _Text:
    def __init__(self, audit: Audit, show_all: bool, width: int | None) -> None:
        self._audit, self._show_all, self._width = audit, show_all, width
        self._articles = tallies.article_names(audit)

    def _section(self, title: str, entries: list[Entry]) -> Iterator[str]:
        if not entries:
            return
        yield f"{title}: {len(entries):,}"
        shown = entries
        if not self._show_all:
            shown = in_order_of(entries, in_turns(entries, lambda claim: claim.source)[:_SHOWN])
        yield from listing(self._audit, shown, self._width)
        if len(entries) > len(shown):
            yield f"  ... and {len(entries) - len(shown):,} more; {_IN_ALL}"
        yield ""

    def queries(self) -> Iterator[str]:
        queries = self._audit._queries()
        grave = [entry for entry in queries if entry.lead.changes_decision]
        yield from self._section("Queries that change a decision", grave)
        yield from self._section("Other queries" if grave else "Queries", queries[len(grave) :])
        if self._articles and not queries:
            yield from ("No queries.", "")

    def other_findings(self) -> Iterator[str]:
        others = [entry for entry in self._audit._entries() if not entry.is_query]
        for section in _SECTIONS:
            entries = [entry for entry in others if section.holds(entry.lead)]
            if section.is_always_listed or self._show_all:
                yield from self._section(section.title, entries)
            elif entries:
                yield from (f"{section.title}: {len(entries):,}; {_IN_ALL}", "")
        unchecked = [entry for entry in others if entry.lead.verdict == "unchecked"]
        if self._show_all:
            in_articles = [entry for entry in others if entry.lead.source in self._articles]
            confirmed = [entry for entry in in_articles if entry.lead.verdict == "confirmed"]
            yield from self._section("Confirmed", confirmed)
        else:  # An article's are counted by their reasons instead.
            unchecked = [entry for entry in unchecked if entry.lead.source not in self._articles]
        yield from self._section("Unchecked", unchecked)

    def counts(self) -> Iterator[str]:
        yield from columns(tallies.summary_rows(self._audit))
        if self._articles:
            headline, reasons = tallies.checked_in(self._audit)
            yield ""
            if kinds := tallies.kinds_checked(self._audit):
                yield _indented(f"Checked: {kinds}.", "", self._width)
            yield f"{headline}; not checked, because:" if reasons else headline
            yield from (f"{count:>7,}  {reason}" for reason, count in reasons)

    def notes(self) -> Iterator[str]:
        audit = self._audit
        yield from (f"skipped: {entry['source']}: {entry['reason']}" for entry in audit.skipped)
        warnings = audit.warnings
        shown = warnings if self._show_all or not self._articles else warnings[:_SHOWN]
        yield from (f"note: {note}" for note in shown)
        if len(warnings) > len(shown):
            yield f"... and {len(warnings) - len(shown):,} more notes; {_IN_ALL}"
        if is_transcribed(audit):
            yield TRANSCRIBED


def audit_text(audit: Audit, show_all: bool, width: int | None = None) -> str:
    text = _Text(audit, show_all, width)
    lines = [*text.queries(), *text.other_findings(), *text.counts()]
    if notes := list(text.notes()):
        lines += ["", *notes]
    return printable("\n".join(lines))
