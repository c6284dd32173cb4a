"""The result of an audit."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.arithmetic.enclosure import Enclosure, certified_text
from exactverify.audits.judgements import Verdict
from exactverify.audits.kinds import KINDS
from exactverify.documents.document import Table
from exactverify.readings.named_columns import Layout, Task
from exactverify.readings.reading import Address

VERDICTS = tuple(verdict.value for verdict in Verdict)
_FIELDS = (
    "table row column printed verdict lower upper changes_decision explanation kind case "
    "source label counts tests page is_query"
)


@dataclass(frozen=True)
class Claim:
    """One printed figure and its verdict. `lower` and `upper` are decimal text, or None."""

    __module__ = "exactverify"

    table: str
    row: int | None
    column: str
    printed: str
    verdict: str
    lower: str | None
    upper: str | None
    changes_decision: bool
    explanation: str
    kind: str
    case: str
    _task: Task = field(repr=False, compare=False)
    source: str = ""
    label: str = ""
    counts: list[list[int]] | None = field(default=None, hash=False)
    tests: list[str] = field(default_factory=list, hash=False)
    page: int | None = None
    #: Whether a careful referee would put it to the authors.
    is_query: bool = False
    #: For an article: the figure's table, row and column, and each candidate's words and value.
    _cell: Address | None = field(default=None, repr=False, compare=False)
    _values: Sequence[Sequence[str]] = field(default=(), repr=False, compare=False)
    _is_fragile: bool = field(default=False, repr=False, compare=False)
    #: How much a query matters: the greater, the graver.
    _gravity: float = field(default=0, repr=False, compare=False)
    #: Where it starts in its sentence, which is its label.
    _start: int | None = field(default=None, repr=False, compare=False)
    #: Whether it is one of an article's percentages, totals, estimates and the like.
    _is_derived: bool = field(default=False, repr=False, compare=False)

    @property
    def _is_number(self) -> bool:
        """Whether the bounds are the figure's own, and not those of a statement's evidence."""
        if self._is_derived:
            return self.kind != "sample-size"
        return self.kind in KINDS and KINDS[self.kind].is_number

    def _true_text(self) -> str:
        """The true value, to a few more digits than were printed."""
        if self.lower is None or self.upper is None or "inf" in self.upper:
            return self.upper or ""
        digits = max(sum(map(str.isdigit, self.printed.lstrip("0.,"))) + 2, 6)
        return certified_text(
            Enclosure(Fraction(self.lower), Fraction(self.upper)), min(digits, 40)
        )

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIELDS.split()}


@dataclass(frozen=True)
class Entry:
    """What a reader sees as one figure: a claim, or the two limits of an interval."""

    claims: tuple[Claim, ...]

    @property
    def lead(self) -> Claim:
        """The claim that speaks for the entry: a query, or else one that is not confirmed."""
        return max(self.claims, key=lambda claim: (claim.is_query, claim.verdict != "confirmed"))

    @property
    def printed(self) -> str:
        return " to ".join(claim.printed for claim in self.claims)

    @property
    def is_query(self) -> bool:
        return self.lead.is_query


def _is_upper_limit(claim: Claim, before: Claim) -> bool:
    """Say whether two claims of an article, the one after the other, are one interval."""
    is_pair = (before.kind, claim.kind) == ("ci_low", "ci_high")
    places = [(one.source, one.table, one.row, one.column, one.label) for one in (before, claim)]
    return is_pair and places[0] == places[1]


def entries_of(claims: Iterable[Claim]) -> list[Entry]:
    entries: list[Entry] = []
    for claim in claims:
        if entries and _is_upper_limit(claim, entries[-1].claims[-1]):
            entries[-1] = Entry((*entries[-1].claims, claim))
        else:
            entries.append(Entry((claim,)))
    return entries


def tally(claims: Iterable[Claim]) -> dict[str, int]:
    counts = Counter(claim.verdict for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS}


@dataclass(frozen=True)
class Article:
    """What is kept of a document. Its tables are kept only for a report."""

    source: str
    name: str
    title: str
    notes: tuple[str, ...]
    tables: tuple[Table, ...] = ()


@dataclass(frozen=True, repr=False)
class Audit(Described):
    """The claims of one or more tables or articles, in the files' order."""

    __module__ = "exactverify"

    claims: tuple[Claim, ...]
    _inputs: tuple[Layout | Article, ...] = field(compare=False)
    #: Each file that could not be read, as its `source` and the `reason`.
    skipped: list[dict[str, str]] = field(default_factory=list, hash=False)

    def __repr__(self) -> str:
        return f"<Audit: {', '.join(f'{count} {verdict}' for verdict, count in self._facts())}>"

    @property
    def summary(self) -> dict[str, int]:
        """How many claims have each verdict."""
        return tally(self.claims)

    @property
    def warnings(self) -> list[str]:
        """How the input was read: columns that were not understood, and lines skipped."""
        return [f"{layout.name}: {note}" for layout in self._inputs for note in layout.notes]

    def _entries(self) -> list[Entry]:
        return entries_of(self.claims)

    def _queries(self) -> list[Entry]:
        """What to put to the authors, the gravest first."""
        queries = [entry for entry in self._entries() if entry.is_query]
        return sorted(queries, key=lambda e: (not e.lead.changes_decision, -e.lead._gravity))

    def _is_clean(self) -> bool:
        """Whether every file was read and every claim holds, or if derived is no query."""
        holds = (not c.is_query if c._is_derived else c.verdict == "confirmed" for c in self.claims)
        return not self.skipped and all(holds)

    def _facts(self) -> Facts:
        return [(verdict, f"{count:,}") for verdict, count in self.summary.items() if count]

    def to_json(self) -> dict[str, Any]:
        claims = [claim.to_json() for claim in self.claims]
        found = {"claims": claims, "summary": self.summary, "warnings": self.warnings}
        return found | {"skipped": self.skipped}
