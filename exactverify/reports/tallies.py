"""How many figures have each verdict. The two limits of an interval count as one."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from exactverify.audits.verdicts import VERDICTS, Article, Audit, Claim, Entry
from exactverify.reports import wording

_MOST_REASONS = 8


class Checked(NamedTuple):
    """How much of an audit's figures could be checked."""

    headline: str
    #: Why the others could not, and how often, the commonest first.
    reasons: list[tuple[str, int]]


def grouped(entries: Iterable[Entry], key: Callable[[Claim], str]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(key(entry.lead), []).append(entry)
    return groups


def verdicts_of(entries: Iterable[Entry]) -> Counter[str]:
    return Counter(entry.lead.verdict for entry in entries)


def count_queries(entries: Iterable[Entry]) -> int:
    return sum(entry.is_query for entry in entries)


def file_names(audit: Audit) -> dict[str, str]:
    """Return each file's short name by its source. Files that share one keep their paths."""
    uses = Counter(one.name for one in audit._inputs)
    return {one.source: one.name if uses[one.name] == 1 else one.source for one in audit._inputs}


def article_names(audit: Audit) -> dict[str, str]:
    """Return the same of the articles alone. A table in named columns is no article."""
    names = file_names(audit)
    return {one.source: names[one.source] for one in audit._inputs if isinstance(one, Article)}


def rows_of(audit: Audit, title: str, parts: Sequence[tuple[str, list[Entry]]]) -> list[list[str]]:
    """Return a header, and the counts of each named part. Rare verdicts stand if they occur."""
    has_articles = bool(article_names(audit))
    occurring = verdicts_of(audit._entries())
    usual = ("confirmed", "refuted", "unmatched" if has_articles else "undecided")
    shown = [verdict for verdict in VERDICTS if occurring[verdict] or verdict in usual]
    rows = [[title, *shown, "queries"] if has_articles else [title, *shown]]
    for name, entries in parts:
        verdicts = verdicts_of(entries)
        counts = [verdicts[verdict] for verdict in shown]
        if has_articles:
            counts.append(count_queries(entries))
        rows.append([name, *(f"{count:,}" for count in counts)])
    return rows


def by_queries(parts: Iterable[tuple[str, list[Entry]]]) -> list[tuple[str, list[Entry]]]:
    return sorted(parts, key=lambda part: -count_queries(part[1]))


def summary_rows(audit: Audit) -> list[list[str]]:
    """Count by file, or within one article by table. Articles with the most queries come first."""
    entries, title = audit._entries(), "table"
    by_source = grouped(entries, lambda claim: claim.source)
    parts = [(name, by_source.get(source, [])) for source, name in file_names(audit).items()]
    if article_names(audit) and len(parts) > 1:
        title, parts = "file", by_queries(parts)
    elif article_names(audit) and entries:
        parts = list(grouped(entries, lambda claim: claim.table).items())
    if len(parts) > 1:
        parts.append(("all", entries))
    return rows_of(audit, title, parts)


def kinds_checked(audit: Audit) -> str:
    """Say how many figures of each kind were checked, the commonest first, if any were."""
    checked = [entry for entry in audit._entries() if entry.lead.verdict != "unchecked"]
    nouns = Counter(map(wording.noun_of, checked))
    return ", ".join(wording.counted(count, noun) for noun, count in nouns.most_common())


def checked_in(audit: Audit) -> Checked:
    leads = [entry.lead for entry in audit._entries()]
    reasons = Counter(claim.explanation for claim in leads if claim.verdict == "unchecked")
    common = reasons.most_common(_MOST_REASONS)
    rest = reasons.total() - sum(count for _, count in common)
    if rest:
        common.append(("other reasons", rest))
    what = "p-values" if all(claim.kind == "pvalue" for claim in leads) else "figures"
    checked = len(leads) - reasons.total()
    return Checked(f"{what} found: {len(leads):,}; checked: {checked:,}", common)
