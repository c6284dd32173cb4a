"""Numbers that are computed only as far as a question needs.

Each can be enclosed to some digits, compared with a threshold by proof, or approximated in
floats. So one pipeline serves the certified layer and the fast one.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from exactverify.arithmetic import reals
from exactverify.arithmetic.enclosure import Enclosure, shortened
from exactverify.arithmetic.reals import Real
from exactverify.errors import UndecidedError

ZERO, ONE = Fraction(0), Fraction(1)


def side_of(bounds: Enclosure, threshold: Fraction) -> int | None:
    """Return the sign of a number minus a threshold, if its bounds settle that."""
    if bounds.lower > threshold:
        return 1
    if bounds.upper < threshold:
        return -1
    return 0 if bounds.lower == bounds.upper else None


class Quantity(ABC):
    """A number that is known by how to compute it.

    >>> doubled = Capped(greatest([Known(Fraction(1, 3)), Known(Fraction(1, 5))]), factor=2)
    >>> doubled.compare(Fraction(2, 3)), Fraction(2, 3) in doubled.enclose(digits=6)
    (0, True)
    """

    @abstractmethod
    def enclose(self, digits: int) -> Enclosure:
        """Return proved bounds that share `digits` digits."""

    @abstractmethod
    def compare(self, threshold: Fraction) -> int:
        """Return the proved sign of this minus `threshold`, or raise `UndecidedError`."""

    @abstractmethod
    def approximate(self) -> float:
        """Return the value in floats, unproved."""

    def leading(self, digits: int) -> "Quantity":
        """Return the simple quantity from which the value comes."""
        return self


class Known(Quantity):
    """An exact number, with a number that it is known not to exceed."""

    ceiling: Fraction | None = ONE

    def __init__(self, value: Fraction | Real, ceiling: Fraction | None = ONE) -> None:
        self._value, self.ceiling = value, ceiling

    @property
    def value(self) -> Fraction | Real:
        return self._value

    def enclose(self, digits: int) -> Enclosure:
        bounds = reals.enclose(self.value, digits)
        if self.ceiling is not None and bounds.upper > self.ceiling:
            return Enclosure(bounds.lower, self.ceiling)
        return bounds

    def compare(self, threshold: Fraction) -> int:
        return reals.compare(self.value, threshold)

    def approximate(self) -> float:
        return float(self.value)


class Capped(Quantity):
    """min(1, factor · inner + offset)."""

    def __init__(self, inner: Quantity, factor: int = 1, offset: Fraction = ZERO) -> None:
        self.inner, self.factor, self.offset = inner, factor, offset

    def enclose(self, digits: int) -> Enclosure:
        bounds = self.inner.enclose(digits)
        ends = (min(ONE, self.factor * end + self.offset) for end in (bounds.lower, bounds.upper))
        return shortened(Enclosure(*ends), digits)

    def compare(self, threshold: Fraction) -> int:
        if threshold > 1:
            return -1
        side = self.inner.compare((threshold - self.offset) / self.factor)
        return min(side, 0) if threshold == 1 else side

    def approximate(self) -> float:
        return min(1.0, self.factor * self.inner.approximate() + float(self.offset))

    def leading(self, digits: int) -> Quantity:
        return self.inner.leading(digits)


class Choice(Quantity):
    """The greatest (`sign` 1) or the least (`sign` −1) of several. Put the likeliest first."""

    def __init__(self, parts: Sequence[Quantity], sign: int) -> None:
        self.parts, self.sign = parts, sign
        self._pick = max if sign > 0 else min
        self._contenders: dict[int, list[Quantity]] = {}

    def contenders(self, digits: int) -> list[Quantity]:
        """Return the parts that are not proved to lose against the first."""
        if digits not in self._contenders:
            first, *others = self.parts
            bounds = first.enclose(digits)
            bar = bounds.upper if self.sign > 0 else bounds.lower
            self._contenders[digits] = [first, *(q for q in others if self._may_pass(q, bar))]
        return self._contenders[digits]

    def _may_pass(self, part: Quantity, bar: Fraction) -> bool:
        try:
            return self.sign * part.compare(bar) > 0
        except UndecidedError:
            return True

    def enclose(self, digits: int) -> Enclosure:
        bounds = [part.enclose(digits) for part in self.contenders(digits)]
        return Enclosure(self._pick(b.lower for b in bounds), self._pick(b.upper for b in bounds))

    def compare(self, threshold: Fraction) -> int:
        sides = []
        for part in self.parts:
            sides.append(part.compare(threshold))
            if sides[-1] == self.sign:
                break
        return self._pick(sides)

    def approximate(self) -> float:
        return self._pick(part.approximate() for part in self.parts)

    def leading(self, digits: int) -> Quantity:
        best = self._pick(self.contenders(digits), key=lambda part: part.enclose(digits).lower)
        return best.leading(digits)


def greatest(parts: Sequence[Quantity]) -> Quantity:
    return parts[0] if len(parts) == 1 else Choice(parts, 1)


class Between(Quantity):
    """A number that lies between two others, since some tie could not be settled."""

    def __init__(self, least: Quantity, most: Quantity) -> None:
        self._least, self._most = least, most

    def enclose(self, digits: int) -> Enclosure:
        return Enclosure(self._least.enclose(digits).lower, self._most.enclose(digits).upper)

    def compare(self, threshold: Fraction) -> int:
        side = self._least.compare(threshold)
        if side <= 0 and self._most.compare(threshold) != side:
            raise UndecidedError("the answer rests on a tie that cannot be settled")
        return side

    def approximate(self) -> float:
        return self._most.approximate()
