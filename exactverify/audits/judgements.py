"""What holding one figure against one computation gives."""

from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from exactverify.arithmetic.enclosure import Enclosure


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    UNMATCHED = "unmatched"
    UNDECIDED = "undecided"
    PLAUSIBLE = "plausible"
    IMPLAUSIBLE = "implausible"
    UNCHECKED = "unchecked"


class Judgement(NamedTuple):
    """A verdict with its proved bounds, as decimal text. It is JSON data as it stands."""

    verdict: Verdict
    lower: str | None = None
    upper: str | None = None
    explanation: str = ""
    changes_decision: bool = False
    #: For a wrong number, the slips and the faults that would give it. Else None.
    causes: tuple[str, ...] | None = None
    #: Whether it is unchecked because of a stated limit.
    is_past_limit: bool = False

    @staticmethod
    def from_json(data: list[Any]) -> "Judgement":
        read = Judgement(*data)
        causes = None if read.causes is None else tuple(read.causes)
        return read._replace(verdict=Verdict(read.verdict), causes=causes)

    @property
    def is_right(self) -> bool:
        return self.verdict is Verdict.CONFIRMED

    @property
    def bounds(self) -> Enclosure | None:
        """Its bounds, if it has finite ones."""
        if self.lower is None or self.upper is None or "inf" in self.lower + self.upper:
            return None
        return Enclosure(Fraction(self.lower), Fraction(self.upper))
