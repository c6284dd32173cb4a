"""What every design provides, and what a design with two counts adds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exactverify import limits
from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.laws.conditional_law import ConditionalLaw

Table = tuple[int, ...]
# One weight for each outcome of each group. They may be integers, balls or polynomials.
Cells = Sequence[Sequence[Any]]
Mass = Callable[[Cells], Any]
#: (a, b) is a cell's weight a·(1 − u) + b·u, at the position u on a null line.
Form = tuple[int, int]
#: The forms of each group's cells.
Forms = tuple[tuple[Form, ...], ...]


def forms_of(*cells: tuple[Fraction | int, Fraction | int]) -> tuple[Form, ...]:
    """Return a group's forms from its cells' weights at the two ends of the line.

    >>> forms_of((0, Fraction(1, 2)), (1, Fraction(1, 2)))
    ((0, 1), (2, 1))
    """
    unit = math.lcm(*(Fraction(end).denominator for cell in cells for end in cell))
    return tuple((int(start * unit), int(end * unit)) for start, end in cells)


class Members(Protocol):
    """What a design needs to know of a set of its tables."""

    @property
    def mask(self) -> Bools: ...

    @property
    def runs(self) -> tuple[Ints, Ints, Ints]: ...


class Design(ABC):
    """How data were sampled. Every design has a law given its margins."""

    trials: tuple[int, ...]
    #: The words for the probabilities that are compared.
    parameters: ClassVar[tuple[str, str]] = ("p1", "p2")

    @property
    def degree(self) -> int:
        """The trials in all."""
        return sum(self.trials)

    @property
    @abstractmethod
    def kind(self) -> str:
        """The name of its entry in the table of designs, in significance/methods.py."""

    @property
    def groups(self) -> int:
        """The number of groups that are compared."""
        return len(self.trials)

    @property
    def coarser(self) -> "Design":
        """The design that has the same tables, for methods that need less to be known."""
        return self

    @property
    def notes(self) -> list[str]:
        """What a user should know of how the data are taken."""
        return []

    @property
    def homogeneity(self) -> str | None:
        """The null hypothesis in words, where it is not about two `parameters`."""
        return None

    @abstractmethod
    def read_table(self, table: object) -> Table:
        """Check a user's table."""

    @abstractmethod
    def describe(self, table: Table) -> str:
        """Write a table in words."""

    @abstractmethod
    def counts(self, table: Sequence[Any]) -> list[list[Any]]:
        """Return each group's count of every outcome. The table's entries may be arrays."""

    def swapped(self, table: Table) -> tuple["Design", Table]:
        """Return the data with the opposite contrast. Only a design with intervals needs it."""
        raise NotImplementedError

    def as_json(self, table: Table | None = None) -> dict[str, Any]:
        """Return the design, and a table of it, under the names that JSON uses."""
        found = {} if table is None else {"successes": list(table)}
        return found | {"trials": list(self.trials)}


class CurveDesign(Design):
    """A design with one nuisance parameter, so that a set of tables has a null power function.

    A table's total is its sum. Under equality it is binomial, and sufficient for that parameter.
    """

    #: The word for the nuisance parameter.
    nuisance: ClassVar[str]

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The shape of an array indexed by tables."""

    @property
    def count(self) -> int:
        """The number of tables."""
        return math.prod(self.shape)

    @abstractmethod
    def read_probabilities(self, probabilities: Sequence[object]) -> list[list[Fraction]]:
        """Check a user's alternative, and return the probability of every cell."""

    @abstractmethod
    def check_size(self, fast: bool = False) -> None:
        """Refuse a design too large for unconditional work."""

    @property
    def scale(self) -> int:
        """The constant that divides the weights of the null power function."""
        return 1

    def difference_forms(self, margin: Fraction) -> Forms:
        """Return the null line p1 − p2 = margin, here for groups with two outcomes."""
        above, below = max(margin.numerator, 0), max(-margin.numerator, 0)
        rest = margin.denominator - above - below
        first = (above, above + rest), (below + rest, below)
        other = (below, below + rest), (above + rest, above)
        return (first, *[other] * (len(self.trials) - 1))

    @abstractmethod
    def table_weights(self, tables: Sequence[Ints]) -> NDArray[np.object_]:
        """Return what each table adds to the weight of its total under equality."""

    @abstractmethod
    def log_conditional(self, tables: Sequence[Ints]) -> Floats:
        """Return the log probability of each table given its total, under equality."""

    @abstractmethod
    def mass(self, tables: Members) -> Mass:
        """Return the function Σ over `tables` of the multinomial terms in the cells' weights."""

    @abstractmethod
    def float_mass(self, tables: Members) -> Callable[[Cells], Floats]:
        """Return the probability of `tables` as a function of arrays of cell probabilities."""

    @cached_property
    def totals(self) -> Ints:
        """The total of every table."""
        limits.LISTED.check(self.count)
        return np.asarray(sum(np.indices(self.shape, sparse=True)), dtype=np.int64)

    @cached_property
    def possible(self) -> Bools:
        """Which entries of an array of `shape` are tables."""
        return self.totals <= self.degree

    def tables(self) -> Iterator[Table]:
        return tables_in(self.possible)

    def __getstate__(self) -> dict[str, object]:
        return {"trials": self.trials}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.trials == self.trials

    def __hash__(self) -> int:
        return hash((self.kind, self.trials))


def tables_in(mask: Bools) -> Iterator[Table]:
    """Return the tables that a mask marks, in lexicographic order."""
    return map(tuple, np.argwhere(mask).tolist())


class TwoCountDesign(CurveDesign):
    """A design whose tables are two counts: k, and t − k for a total t."""

    @abstractmethod
    def ends(self, t: Any) -> tuple[Any, Any]:
        """Return the least and the greatest k with total t, a number or an array."""

    @cached_property
    def first(self) -> Ints:
        return np.asarray(self.ends(np.arange(self.degree + 1))[0], dtype=np.int64)

    @cached_property
    def last(self) -> Ints:
        return np.asarray(self.ends(np.arange(self.degree + 1))[1], dtype=np.int64)

    @abstractmethod
    def term(self, t: int, k: int) -> fmpz:
        """Return the number of ways to get a table, given its total: 0 for no table."""

    @abstractmethod
    def whole(self, t: int) -> fmpz:
        """Return the sum of the terms of a total."""

    @abstractmethod
    def carry(self, t: int, k: int, tail: fmpz) -> fmpz:
        """From the sum of the terms from k up at total t, return that sum at total t + 1."""

    @abstractmethod
    def lift(self, sums: list[fmpz]) -> list[fmpz]:
        """Turn a sum of terms for each total into the weights of the null power function."""

    @abstractmethod
    def mirrored(self, edges: Ints) -> Ints:
        """Reflect one k for each total by the symmetry that reverses the alternative."""

    @abstractmethod
    def mirrored_totals(self, values: Any) -> Any:
        """Reorder one value for each total as that symmetry does."""

    @abstractmethod
    def mirror(self, table: Table) -> Table:
        """Reflect a table by that symmetry."""

    @abstractmethod
    def factorials(self, t: Any) -> tuple[list[Any], list[Any]]:
        """Return `rising` and `falling`: a term goes as 1 / Π (r + k)! Π (f − k)!."""

    @abstractmethod
    def contrast(self, x1: Any, x2: Any) -> tuple[Any, int]:
        """Return the estimated difference as a numerator and a denominator."""

    @property
    def has_twins(self) -> bool:
        """Whether `twin` is a symmetry that keeps a difference and an odds ratio."""
        return False

    def twin(self, table: Table) -> Table:
        return table

    def conditional_law(self, t: int, odds: Fraction = Fraction(1)) -> ConditionalLaw:
        """Return the law of k given the total."""
        rising, falling = self.factorials(t)
        return ConditionalLaw(tuple(rising), tuple(falling), odds)
