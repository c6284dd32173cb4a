"""An audit for the terminal."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable

from exactverify.audits.verdicts import VERDICTS, Article, Audit, Claim, tally
from exactverify.readings.named_columns import Layout

_SHOWN, _REASONS = 12, 8
_SECTIONS: tuple[tuple[str, Callable[[Claim], bool]], ...] = (
    ("Refuted, and the decision changes", lambda c: c.verdict == "refuted" and c.changes_decision),
    ("Refuted", lambda c: c.verdict == "refuted" and not c.changes_decision),
    (
        "Unmatched, and the decision would change",
        lambda c: c.verdict == "unmatched" and c.changes_decision,
    ),
    (
        "Unmatched (questions for the authors)",
        lambda c: c.verdict == "unmatched" and not c.changes_decision,
    ),
    ("Confirmed, but the exact test decides otherwise", lambda c: c._is_fragile),
    ("Implausible (not a proof)", lambda c: c.verdict == "implausible"),
    ("Undecided", lambda c: c.verdict == "undecided"),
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
    pairs += [("all", total)] * (len(pairs) > 1)
    first = "file" if is_articles and audit._inputs[1:] else "table"
    return [[first, *shown], *([name, *(f"{c[v]:,}" for v in shown)] for name, c in pairs)]


def place(claim: Claim, name: str = "") -> str:
    """Say where a figure stands. `name` is its file's, where that is needed."""
    parts = [name * (name != claim.table), claim.table]
    parts += [f"page {claim.page}"] * bool(claim.page) + [f"row {claim.row}"] * bool(claim.row)
    is_text = claim.row is None and bool(claim.label)
    return ", ".join(filter(None, [*parts, claim.column if is_text else f"column {claim.column}"]))


def _entry(claim: Claim, name: str, is_article: bool) -> list[str]:
    printed = f"printed {claim.printed[:60] or 'nothing'}"
    if not is_article:
        true = claim._true_text() if claim._is_number else ""
        lines = [f"  {place(claim)}" + f" ({claim.case})" * bool(claim.case)]
        lines.append(
            f"      {printed}" + f", but it is {true}" * bool(true) + f": {claim.explanation}"
        )
    else:
        is_sure = claim.verdict == "refuted" and len(claim._values) == 1
        printed += f", but it is {claim._true_text()}" * is_sure
        label = textwrap.shorten(claim.label, 400 if claim.row is None else 100, placeholder=" ...")
        lines = [f"  {place(claim, name)}: {label}".rstrip(": ")]
        lines.append(f"      {claim.case}{', ' * bool(claim.case)}{printed}: {claim.explanation}")
    return [" ".join(line.split("\n")) for line in lines]


def _fair_share(claims: list[Claim]) -> list[Claim]:
    """Choose a short list in which every file has its turn, and keep the order."""
    seen: Counter[str] = Counter()
    turns = []
    for index, claim in enumerate(claims):
        seen[claim.source] += 1
        turns.append((seen[claim.source], index))
    return [claims[index] for index in sorted(index for _, index in sorted(turns)[:_SHOWN])]


def coverage_of(audit: Audit) -> tuple[str, list[tuple[str, int]]]:
    """Say how many figures were found and checked, and give the reasons for the rest."""
    reasons = Counter(c.explanation for c in audit.claims if c.verdict == "unchecked")
    found, left = len(audit.claims), reasons.total()
    what = "p-values" if all(claim.kind == "pvalue" for claim in audit.claims) else "figures"
    common = reasons.most_common(_REASONS)
    rest = left - sum(count for _, count in common)
    return f"{what} found: {found:,}; checked: {found - left:,}", common + [
        ("other reasons", rest)
    ] * bool(rest)


def audit_text(audit: Audit, show_all: bool) -> str:
    lines = columns(summary_rows(audit))
    articles = {one.source: one.name for one in audit._inputs if isinstance(one, Article)}
    sections = {title: list(filter(belongs, audit.claims)) for title, belongs in _SECTIONS}
    sections["Confirmed"] = [
        c for c in audit.claims * show_all if c.verdict == "confirmed" and c.source in articles
    ]
    sections["Unchecked"] = [
        c
        for c in audit.claims
        if c.verdict == "unchecked" and (show_all or c.source not in articles)
    ]
    for title, claims in sections.items():
        shown = claims if show_all else _fair_share(claims)
        lines += ["", f"{title}: {len(claims):,}"] * bool(claims)
        entries: Counter[tuple[str, ...]] = Counter()  # One fault can stop all of a cell's claims.
        for claim in shown:
            name = articles.get(claim.source, "") * (len(audit._inputs) > 1)
            entries[tuple(_entry(claim, name, claim.source in articles))] += 1
        for (where, what), times in entries.items():
            lines += [where, what if times == 1 else f"{what} ({times} claims)"]
        if len(claims) > len(shown):
            lines.append(f"  ... and {len(claims) - len(shown):,} more; --all lists them")
    if articles:
        headline, reasons = coverage_of(audit)
        lines += ["", headline + "; not checked, because:" * bool(reasons)]
        lines += [f"{count:>7,}  {reason}" for reason, count in reasons]
    notes = [f"skipped: {entry['source']}: {entry['reason']}" for entry in audit.skipped]
    warnings = audit.warnings
    notes += [
        f"note: {note}" for note in (warnings if show_all or not articles else warnings[:_SHOWN])
    ]
    if articles and not show_all and warnings[_SHOWN:]:
        notes.append(f"... and {len(warnings) - _SHOWN:,} more notes; --all lists them")
    if any(isinstance(one, Layout) and one.is_transcribed for one in audit._inputs):
        notes.append("note: figures are as transcribed from scans, so an error may be the scan's")
    return printable("\n".join([*lines, *[""] * bool(notes), *notes]))
