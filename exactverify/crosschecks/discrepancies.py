"""What is wrong with one answer of the code under test."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from exactverify.errors import shown
from exactverify.explanations import Cause

#: A number or two limits, or what went wrong instead. None marks a case that was not tried.
Answer = float | list[float] | str | None

RETURNED_NAN = "returned NaN"
NO_PROBABILITY = "returned a value outside [0, 1]"


@dataclass(frozen=True)
class Discrepancy:
    """The true value as text, with its bounds, and how an answer differs from it."""

    true: str
    lower: str
    upper: str
    got: float | None = None
    #: Why the answer cannot be compared at all, if it cannot.
    problem: str = ""
    relative_error: float | None = None
    changes_decision: bool = False
    #: For an interval, which limit is wrong.
    limit: str | None = None
    causes: tuple[Cause, ...] = ()

    def of_no_number(self, got: Answer) -> "Discrepancy":
        """Say what came back in place of a number."""
        if isinstance(got, str):
            return replace(self, problem=got)
        if isinstance(got, float) and math.isnan(got):
            return replace(self, got=got, problem=RETURNED_NAN)
        return replace(self, problem=f"returned no number: {shown(got)}")

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Discrepancy":
        causes = tuple(Cause(*cause) for cause in data["causes"])
        return replace(Discrepancy(**data), causes=causes)
