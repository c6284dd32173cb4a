"""Which tests a document says were used for a figure. The nearest statement counts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from exactverify.documents.document import Document
from exactverify.readings import doubts, printed_pvalues
from exactverify.readings.doubts import Doubt, Doubts
from exactverify.readings.method_words import Named, clustering_in, named_in, tests_in
from exactverify.readings.reading import BY_MODEL, Counted, Tests, Unreadable

USUAL = ("fisher", "pearson", "yates")
USER = "you"

_OF_PAIRS = "its test is of the same people, whose pairs are not given"

_SENTENCE_END = re.compile(
    r"(?<=[.?!])(?<!\bvs\.)(?<!\b[Nn]o\.)(?<!\bal\.)(?<!\b.\..\.) (?=[A-Z(])"
)
_METHODS = re.compile(r"(?i)statisti|analys|method")
_ANALYSIS = re.compile(r"(?i)\btests?\b|analy[sz]|regression|\bmodel|compar|χ")
_MISSING = re.compile(r"(?i)\b(?:missing|unknown|omitted|not available|available for|exclud)")
_USE = re.compile(
    r"(?i)\b(?:us(?:ed|ing|e)|compared|analy[sz]ed|performed|assessed|tested|applied|from)\b"
)
_AT_ENTRY = re.compile(
    r"(?i)baseline (?:\w+ ){0,3}(?:characteristics|data)|demographic|characteristics of"
)
_OF_OTHERS = re.compile(r"(?i)introduction|background|discussion|references")
_UNIVARIATE = re.compile(r"(?i)univari|unadjusted|crude|bivariate")


def sentences_of(text: str) -> list[str]:
    return _SENTENCE_END.split(text)


class Reach(Enum):
    """Which figures a statement is about."""

    FIGURE = auto()
    ROW = auto()
    COLUMN = auto()
    TABLE = auto()


class Statement(NamedTuple):
    """Words that may name a figure's test, and where they stand."""

    source: str
    text: str
    reach: Reach

    def doubt(self, words: str) -> Doubt:
        """What is said of a whole column or table is put to the test by its other figures."""
        is_own = self.reach in (Reach.FIGURE, Reach.ROW)
        return (doubts.grave if is_own else doubts.shared)(f"{self.source} {words}")


def _statements(document: Document) -> Iterator[str]:
    """Yield the sentences that say how the data were analysed."""
    for paragraph in document.paragraphs:
        is_methods = _METHODS.search(paragraph.section)
        for sentence in sentences_of(paragraph.text):
            is_general = is_methods or (_USE.search(sentence) and not _has_result(sentence))
            if is_general and _ANALYSIS.search(sentence):
                yield sentence


def _has_result(sentence: str) -> bool:
    return any(not found.is_bound for found in printed_pvalues.named_in(sentence))


def _refuse_another_analysis(statement: Statement, named: Named) -> None:
    """Raise if the page itself gives a figure to a model, to pairs, to ranks or to means."""
    if statement.reach not in (Reach.FIGURE, Reach.COLUMN):
        return
    is_plain_model = named.hints and _UNIVARIATE.search(statement.text)
    if named.of_model and not is_plain_model:
        raise Unreadable(BY_MODEL)
    if named.of_pairs:
        raise Unreadable(_OF_PAIRS)
    if named.of_ranks:
        raise Unreadable("its test is of ranks")
    if named.of_means and statement.reach is Reach.FIGURE:
        raise Unreadable("its test is of means")


@dataclass(frozen=True)
class Context:
    """What a whole document says of its tests, and what the user says."""

    methods: Named
    mentioned: tuple[str, ...]
    #: The words, if any, by which its methods say that people were clustered or weighted.
    clustering: str
    by_user: tuple[str, ...] = ()
    #: Candidates that come last, whatever the document says.
    last: tuple[str, ...] = ()

    @staticmethod
    def of(document: Document, by_user: tuple[str, ...], last: tuple[str, ...]) -> "Context":
        texts = [paragraph.text for paragraph in document.paragraphs]
        texts += [text for table in document.tables for text in (table.caption, *table.notes)]
        sentences = (sentence for text in texts for sentence in sentences_of(text))
        mentioned = tests_in(" ".join(filter(_ANALYSIS.search, sentences)))
        methods = " ".join(_statements(document))
        own = (p.text for p in document.paragraphs if not _OF_OTHERS.search(p.section))
        clustering = clustering_in(" ".join([document.title, *own]))
        return Context(named_in.__wrapped__(methods), mentioned, clustering, by_user, last)

    @property
    def doubts_of_design(self) -> Doubts:
        """Why no figure of this document may be the plain one."""
        return (doubts.shared(f'the text says "{self.clustering}"'),) if self.clustering else ()

    def tests_for(
        self, counted: Counted, statements: Sequence[Statement], shown: Sequence[str] = ()
    ) -> Tests:
        """Return the tests for a figure, given the statements about it from the nearest on.

        `shown` are tests to which a figure beside it points, as an interval does to its Wald test.
        """
        if self.by_user:
            return Tests(self.by_user, self.by_user, USER)
        near = [(statement, named_in(statement.text)) for statement in statements]
        nearest, stated, found = _nearest_tests(near)
        is_close = nearest is not None and nearest.reach is not Reach.TABLE
        found += self.doubts_of_design
        if nearest is None:
            stated = self.methods.tests
            # What models the outcomes does not apply to a table of the groups at entry.
            is_at_entry = any(
                s.reach is Reach.TABLE and _AT_ENTRY.search(s.text) for s in statements
            )
            if self.methods.complication and not is_at_entry:
                found.append(doubts.general(f'the text says "{self.methods.complication}"'))
        if not counted.is_crossed and stated == ("mcnemar",) and nearest is not None:
            raise Unreadable(_OF_PAIRS)
        missing = (statement for statement in statements if _MISSING.search(statement.text))
        found += [doubts.slight(f"{one.source} speaks of missing data") for one in missing]
        is_larger = len(counted.counts) > 2 or len(counted.counts[0]) > 2
        everywhere = [*(named for _, named in near), self.methods]
        has_order = any(named.of_ranks or "trend" in named.tests for named in everywhere)
        if is_larger and has_order and not is_close:
            found.append(doubts.slight("ordered levels may have been tested by their ranks"))
        named_tests = [name for named in everywhere for name in (*named.tests, *named.hints)]
        candidates = (*stated, *USUAL, *shown, *named_tests, *self.mentioned, *self.last)
        if not counted.is_crossed:
            candidates = tuple(name for name in candidates if name != "mcnemar")
            stated = tuple(name for name in stated if name != "mcnemar")
        source = nearest.source if nearest else "the text"
        return Tests(tuple(dict.fromkeys(candidates)), stated, source, doubts.distinct(found))


def _nearest_tests(
    near: Sequence[tuple[Statement, Named]],
) -> tuple[Statement | None, tuple[str, ...], list[Doubt]]:
    """Return the nearest statement that names tests, those tests, and the doubts on the way."""
    found = []
    for statement, named in near:
        if named.complication:
            found.append(statement.doubt(f'says "{named.complication}"'))
        if named.tests:
            return statement, named.tests, found
        _refuse_another_analysis(statement, named)
        if named.other:
            found.append(statement.doubt(f'says "{named.other}"'))
    return None, (), found
