"""What was read for one printed figure. A verdict rests on this alone."""

from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from exactverify.readings.doubts import Doubt, Doubts, distinct

#: For each group, its counts by outcome.
Counts = tuple[tuple[int, ...], ...]
#: Another way to count, with its words.
Recount = tuple[str, Counts]

#: The kinds of figure that are left out where they cannot be read, and are listed last.
DERIVED_KINDS = ("percentage", "total", "estimate", "statistic", "sample-size")

BY_MODEL = "it belongs to a model, and not to the counts alone"
OF_RATES = "it is about rates in time, and not about proportions"


class Unreadable(Exception):
    """A figure rests on no counts, or on none that can be read. The message says which."""


@dataclass(frozen=True)
class Counted:
    """Counts, with what is known of how surely they were read."""

    counts: Counts
    doubts: Doubts = ()
    #: What was assumed, and checked.
    remarks: tuple[str, ...] = ()
    #: Counts that the page offers as well, such as those of the header's sizes. They can confirm.
    rivals: tuple[Recount, ...] = ()
    #: Other ways to count. They can explain a miss, but confirm nothing.
    others: tuple[Recount, ...] = ()
    #: Whether each two rows of `counts` are the groups of one stratum.
    is_stratified: bool = False
    #: The strata that add up to `counts`, if the rows beside them print those.
    strata: tuple[Counts, ...] = ()
    #: Whether it is of pairs: a table whose rows and columns have the same two names, or one row
    #: with the two discordant counts.
    is_crossed: bool = False

    def doubting(self, *doubts: Doubt | None) -> "Counted":
        return replace(self, doubts=distinct((*self.doubts, *doubts)))


@dataclass(frozen=True)
class Tests:
    """The tests to try, in order, and those of them that `source` says were used."""

    candidates: tuple[str, ...] = ()
    stated: tuple[str, ...] = ()
    source: str = ""
    doubts: Doubts = ()


class Measure(Enum):
    """What an estimate estimates. The values are the engine's names of the scales."""

    PROPORTION = "probability"
    DIFFERENCE = "difference"
    RATIO = "ratio"
    ODDS_RATIO = "odds-ratio"

    def of(self, counts: Counts) -> Fraction | None:
        """Return its crude value on one group or two, unless that divides by zero.

        >>> Measure.RATIO.of(((6, 32), (2, 39)))
        Fraction(123, 38)
        """
        (a, b), (c, d) = counts[0], counts[-1]
        top, bottom = {
            Measure.PROPORTION: (a, a + b),
            Measure.DIFFERENCE: (a * d - b * c, (a + b) * (c + d)),
            Measure.RATIO: (a * (c + d), c * (a + b)),
            Measure.ODDS_RATIO: (a * d, b * c),
        }[self]
        return Fraction(top, bottom) if bottom else None


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What a figure should follow from. Each subclass is one way to follow."""

    #: Those that are not about its counts or its test.
    doubts: Doubts = ()


@dataclass(frozen=True)
class Unread(Basis):
    """Nothing that can be read."""

    reason: str


@dataclass(frozen=True)
class Impossible(Basis):
    """Nothing could give it: it is a p-value below 0 or above 1."""


@dataclass(frozen=True)
class Named(Basis):
    """Settings in the product's own column names. `problem` says why they cannot be judged."""

    settings: dict[str, str]
    problem: str = ""


@dataclass(frozen=True)
class Computed(Basis):
    """The size or the power of one of some tests, on the design that `settings` give."""

    settings: dict[str, str]
    tests: tuple[str, ...]
    is_one_sided: bool


@dataclass(frozen=True)
class Tested(Basis):
    """A test of some counts gives the p-value."""

    counted: Counted
    tests: Tests


@dataclass(frozen=True)
class Statistic(Basis):
    """A test's statistic, which should agree with its counts and with its own p-value."""

    #: What the page allows it to be: chi-square, z or t.
    names: tuple[str, ...]
    tested: Tested | None
    pvalue: str = ""
    freedom: int | None = None


@dataclass(frozen=True)
class Shared(Basis):
    """A count's share of a whole gives the percentage."""

    count: int
    whole: int
    remark: str = ""


@dataclass(frozen=True)
class Summed(Basis):
    """Some parts give the total."""

    parts: tuple[int, ...]
    #: What the parts are, as in "the levels".
    words: str


@dataclass(frozen=True)
class Estimated(Basis):
    """A measure of some counts gives the estimate."""

    counted: Counted
    measure: Measure
    #: 100 if it is printed in percent.
    times: int = 1


@dataclass(frozen=True)
class Interval(Basis):
    """An interval for a measure of some counts gives the two limits."""

    counted: Counted
    measure: Measure
    times: int = 1
    #: In percent.
    level: str = "95"
    is_exact: bool = False
    #: Whether no printed estimate says which group comes first.
    is_either_way: bool = False
    #: The rarer methods that its document names.
    named: tuple[str, ...] = ()


@dataclass(frozen=True)
class Planned(Basis):
    """A statement of power for two proportions, which the printed n should bear out."""

    each: int
    chances: tuple[Fraction, Fraction]
    power: Fraction
    alpha: Fraction
    #: 1 or 2, if it is stated.
    sides: int | None


class Address(NamedTuple):
    """A table's index in its document, and a row and a column of its grid, all from 0."""

    table: int
    row: int
    column: int


@dataclass(frozen=True)
class Place:
    """Where a figure stands, as a reader would say it. One in a table's grid has a `cell`."""

    table: str
    row: int | None
    column: str
    cell: Address | None = None
    page: int | None = None


class Printed(NamedTuple):
    """One number as it is printed."""

    kind: str
    text: str
    #: The text without its name and its marks.
    figure: str
    place: Place
    #: Where it starts in its sentence.
    start: int | None = None


@dataclass(frozen=True)
class Reading:
    """One figure, or the two limits of one interval, and what it should follow from."""

    printed: tuple[Printed, ...]
    label: str
    basis: Basis

    @property
    def place(self) -> Place:
        return self.printed[0].place

    @property
    def kind(self) -> str:
        return self.printed[0].kind

    def doubting(self, doubt: Doubt) -> "Reading":
        return replace(self, basis=replace(self.basis, doubts=(*self.basis.doubts, doubt)))
