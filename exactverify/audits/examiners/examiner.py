"""What every examiner does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from exactverify.arithmetic.enclosure import certified_text
from exactverify.audits.attempts import Attempt, Job
from exactverify.audits.judgements import Judgement, Verdict
from exactverify.audits.opinions import Opinion
from exactverify.readings.descriptions import Settings
from exactverify.readings.figures import Figure, read_figure
from exactverify.readings.reading import Basis, Counts, Reading

B = TypeVar("B", bound=Basis)


class Examiner(ABC, Generic[B]):
    #: Whether its job is plain arithmetic, which is not worth sending to a worker.
    is_quick: ClassVar[bool] = False

    def __init__(self, reading: Reading, basis: B, settings: Settings) -> None:
        self.reading, self.basis, self.settings = reading, basis, settings

    @property
    def printed(self) -> str:
        return self.reading.printed[0].figure

    @property
    def figure(self) -> Figure:
        return read_figure(self.printed)

    def job(self) -> Job | None:
        """Return what is to be computed, if anything."""
        return None

    @abstractmethod
    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        """Return a verdict that rests on this figure alone. Its neighbours may still lower it."""

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        """Return an opinion that says what was read, and holds no value."""
        return Opinion(self.reading, verdict, list(reasons), doubts=list(self.basis.doubts))


def describe(counts: Counts) -> str:
    """Put counts in words.

    >>> describe(((7, 54), (12, 43))), describe(((1, 2, 3), (4, 5, 6)))
    ('7/61 against 12/55', '1,2,3 against 4,5,6')
    """
    if len(counts[0]) == 2:
        return " against ".join(f"{x}/{x + rest}" for x, rest in counts)
    return " against ".join(",".join(map(str, group)) for group in counts)


def value_text(judgement: Judgement, figure: Figure) -> str:
    """Return a true value, to a digit more than the figure has."""
    bounds = judgement.bounds
    if bounds is None:
        return "∞" if judgement.upper else ""
    return certified_text(bounds, min(max(figure.digits + 1, 3), 10))
