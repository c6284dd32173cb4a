"""An audit for the terminal."""

import re
from collections.abc import Callable

from exactverify.audits.verdicts import VERDICTS, Audit, Claim, tally

_SHOWN = 12
_SECTIONS: tuple[tuple[str, Callable[[Claim], bool]], ...] = (
    ("Refuted, and the decision changes", lambda c: c.verdict == "refuted" and c.changes_decision),
    ("Refuted", lambda c: c.verdict == "refuted" and not c.changes_decision),
    ("Implausible (not a proof)", lambda c: c.verdict == "implausible"),
    ("Undecided", lambda c: c.verdict == "undecided"),
    ("Unchecked", lambda c: c.verdict == "unchecked"),
)


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def columns(rows: list[list[str]]) -> list[str]:
    """Align a table: the first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def by_table(audit: Audit) -> dict[str, list[Claim]]:
    tables: dict[str, list[Claim]] = {layout.name: [] for layout in audit._layouts}
    for claim in audit.claims:
        tables[claim.table].append(claim)
    return tables


def summary_rows(audit: Audit) -> list[list[str]]:
    """Return a header, and counts for each table. Rare verdicts stand only if they occur."""
    total = audit.summary
    shown = [verdict for verdict in VERDICTS if total[verdict] or verdict in VERDICTS[:3]]
    counts = {name: tally(claims) for name, claims in by_table(audit).items()}
    pairs = [*counts.items(), *[("all", total)] * (len(counts) > 1)]
    return [["table", *shown], *([name, *(f"{c[v]:,}" for v in shown)] for name, c in pairs)]


def place(claim: Claim) -> str:
    row = "" if claim.row is None else f", row {claim.row}"
    return f"{claim.table}{row}, column {claim.column}"


def _entry(claim: Claim) -> list[str]:
    true = claim._true_text() if claim._is_number else ""
    finding = f"printed {claim.printed[:60] or 'nothing'}" + f", but it is {true}" * bool(true)
    first = f"  {place(claim)}" + f" ({claim.case})" * bool(claim.case)
    return [" ".join(line.split("\n")) for line in (first, f"      {finding}: {claim.explanation}")]


def _fair_share(claims: list[Claim]) -> list[Claim]:
    """Choose a short list in which every table has its turn, and keep the order."""
    seen: dict[str, int] = {}
    turns = []
    for index, claim in enumerate(claims):
        seen[claim.table] = seen.get(claim.table, 0) + 1
        turns.append((seen[claim.table], index))
    return [claims[index] for index in sorted(index for _, index in sorted(turns)[:_SHOWN])]


def audit_text(audit: Audit, show_all: bool) -> str:
    lines = columns(summary_rows(audit))
    for title, belongs in _SECTIONS:
        claims = [claim for claim in audit.claims if belongs(claim)]
        if claims:
            shown = claims if show_all else _fair_share(claims)
            lines += ["", f"{title}: {len(claims):,}", *(line for c in shown for line in _entry(c))]
            if len(claims) > len(shown):
                lines.append(f"  ... and {len(claims) - len(shown):,} more; --all lists them")
    notes = [f"note: {note}" for note in audit.warnings]
    if any(layout.is_transcribed for layout in audit._layouts):
        notes.append("note: figures are as transcribed from scans, so an error may be the scan's")
    return printable("\n".join([*lines, *[""] * bool(notes), *notes]))
