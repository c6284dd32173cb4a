"""What a kind of claim finds out, before it is held against the printed figure."""

from dataclasses import dataclass
from fractions import Fraction

from exactverify.arithmetic.enclosure import Enclosure
from exactverify.significance.quantities import Quantity
from exactverify.significance.questions import Question


@dataclass(frozen=True)
class Measured:
    """A certified number. A figure changes the decision if it is across `threshold` from it."""

    quantity: Quantity
    threshold: Fraction | None = None
    question: Question | None = None


@dataclass(frozen=True)
class Bounded:
    """A number known only by its bounds, either of which may be infinite."""

    lower: Fraction | float
    upper: Fraction | float
    threshold: Fraction | None = None


@dataclass(frozen=True)
class Statement:
    """A claim that was proved true or false, with the number that shows it."""

    holds: bool
    explanation: str = ""
    question: Question | None = None
    is_decision: bool = False
    value: int | None = None
    bounds: Enclosure | None = None


@dataclass(frozen=True)
class Simulated:
    """The exact mean of a simulated figure, and its variance."""

    mean: Quantity
    variance: float


@dataclass(frozen=True)
class Unbounded:
    """A number recomputed in floats."""

    value: float


Finding = Measured | Bounded | Statement | Simulated | Unbounded
