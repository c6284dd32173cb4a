"""Sets of tables."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpz

from exactverify.arithmetic.floats import Bools, Floats, Ints
from exactverify.arithmetic.reals import Real
from exactverify.designs.design import CurveDesign, Table, tables_in


class TableSet(ABC):
    """A set of tables of one design. Subclasses differ in how little they need to store."""

    design: CurveDesign
    #: False only for a sum that counts some table twice.
    is_probability = True

    @property
    @abstractmethod
    def mask(self) -> Bools:
        """Whether each table is in the set."""

    def __contains__(self, table: Table) -> bool:
        return bool(self.mask[table])

    def holds(self, tables: Sequence[Ints]) -> Bools:
        """Say which of many tables, given as one array for each count, are in the set."""
        return np.asarray(self.mask[tuple(tables)])

    def __len__(self) -> int:
        return int(self.mask.sum())

    @property
    def is_empty(self) -> bool:
        return len(self) == 0

    def __iter__(self) -> Iterator[Table]:
        return tables_in(self.mask)

    def __or__(self, other: "TableSet") -> "TableSet":
        return Listed(self.design, self.mask | other.mask)

    def __and__(self, other: "TableSet") -> "TableSet":
        return Listed(self.design, self.mask & other.mask)

    def first_outside(self, other: "TableSet") -> Table | None:
        """Return a table of this set that the other lacks, if there is one."""
        return next(tables_in(self.mask & ~other.mask), None)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in ("mask", "runs")}

    def weights(self) -> list[fmpz]:
        """Return the c_t of the null power function for equality."""
        members = np.nonzero(self.mask)
        sums = np.full(self.design.degree + 1, fmpz(0), dtype=object)
        np.add.at(sums, sum(members), self.design.table_weights(members))
        return list(sums)

    def rates(self) -> Floats:
        """Return the chance of the set given each total, in floats."""
        members = np.nonzero(self.mask)
        chances = np.exp(self.design.log_conditional(members))
        return np.bincount(sum(members), chances, self.design.degree + 1).astype(np.float64)

    def rate(self, t: int) -> Fraction:
        """Return the exact chance of the set given one total."""
        return self._rate(self.weights()[t], t)

    def exact_rates(self) -> list[Fraction]:
        return [self._rate(weight, t) for t, weight in enumerate(self.weights())]

    def _rate(self, weight: fmpz, t: int) -> Fraction:
        return Fraction(int(weight), int(fmpz.bin_uiui(self.design.degree, t)) * self.design.scale)

    def shortcut_at(self, p: Fraction) -> Real | None:
        """Return the set's probability under a common p, if that is cheaper than its weights."""
        return None

    def _mask_blocks(self) -> Iterator[Bools]:
        yield self.mask.reshape(-1, self.design.shape[-1])

    @cached_property
    def runs(self) -> tuple[Ints, Ints, Ints]:
        """The runs along the last count: the other counts' flat index, start and stop."""
        found, offset = [], 0
        for block in self._mask_blocks():
            rows, places = np.nonzero(np.diff(block, axis=1, prepend=False, append=False))
            found.append((rows[::2] + offset, places[::2], places[1::2]))
            offset += len(block)
        rows, starts, stops = (np.concatenate(part) for part in zip(*found, strict=True))
        return rows, starts, stops

    def is_monotone(self, alternative: str) -> bool:
        """Say whether every table further towards a one-sided alternative is in the set too."""
        mask, possible = self.mask, self.design.possible
        if mask.ndim == 1:
            rising = mask if alternative == "greater" else mask[::-1]
            return not (rising[:-1] & ~rising[1:]).any()
        if alternative == "less":
            mask, possible = mask.T, possible.T
        leaves_as_x1_rises = mask[:-1] & possible[1:] & ~mask[1:]
        leaves_as_x2_falls = mask[:, 1:] & ~mask[:, :-1]
        return not (leaves_as_x1_rises.any() or leaves_as_x2_falls.any())


class Listed(TableSet):
    """A set given table by table.

    >>> from exactverify import Independent
    >>> diagonal = Listed(Independent(1, 1), np.eye(2, dtype=bool))
    >>> list(diagonal), diagonal.weights(), diagonal.is_monotone("greater")
    ([(0, 0), (1, 1)], [1, 0, 1], False)
    """

    def __init__(self, design: CurveDesign, mask: Bools) -> None:
        self.design, self._mask = design, mask

    @cached_property
    def mask(self) -> Bools:
        return self._mask & self.design.possible
