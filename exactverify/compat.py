"""SciPy's exact tests for tables, with certified values. Change the import, and nothing else.

The layouts and the two-sided rules are SciPy's. docs/crosscheck.md lists each difference.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactverify.api.pvalues import pvalue
from exactverify.api.results import PValue
from exactverify.arithmetic.enclosure import is_tight
from exactverify.arithmetic.numbers import read_count
from exactverify.errors import InputError, LimitError, choose, shown

__all__ = ["barnard_exact", "boschloo_exact", "fisher_exact"]

_ALTERNATIVES = ("two-sided", "less", "greater")
_DIGITS = 16
#: A plain float cannot say that it has fewer digits than these.
_FLOAT_DIGITS = 8


@dataclass(frozen=True)
class _Result:
    """A statistic and a p-value. It unpacks as a pair, as the result of `fisher_exact` does."""

    statistic: float
    pvalue: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int) -> float:
        return (self.statistic, self.pvalue)[index]

    def __len__(self) -> int:
        return 2

    def __eq__(self, other: object) -> bool:
        return tuple(self) == tuple(other) if isinstance(other, _Result | tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))


def _cells(table: Any, alternative: str) -> list[int]:
    choose("alternative", alternative, _ALTERNATIVES)
    cells = np.asarray(table, dtype=object)
    if cells.shape != (2, 2):
        raise InputError(f"table must be of shape (2, 2); got {shown(table)}")
    return [read_count("each entry of table", cell) for cell in cells.flat]


def _test(successes: list[int], failures: list[int], **options: Any) -> PValue:
    trials = [x + y for x, y in zip(successes, failures, strict=True)]
    result = pvalue(successes, trials, digits=_DIGITS, **options)
    assert isinstance(result, PValue)
    return result


def _result(statistic: float | None, result: PValue | None = None) -> _Result:
    return _Result(np.float64(statistic), np.float64(1.0 if result is None else float(result)))


def barnard_exact(
    table: Any, alternative: str = "two-sided", pooled: bool = True, n: int = 32
) -> _Result:
    """Barnard's test. The columns are the groups. `n` is checked, but no grid is used."""
    a, b, c, d = _cells(table, alternative)
    read_count("n", n, least=1)
    if 0 in (a + c, b + d):
        return _result(math.nan)
    method = "z-pooled" if pooled else "z-unpooled"
    result = _test([a, b], [c, d], method=method, alternative=alternative)
    return _result(result.statistic, result)


def boschloo_exact(table: Any, alternative: str = "two-sided", n: int = 32) -> _Result:
    """Boschloo's test. The columns are the groups, and two sides double the smaller one."""
    a, b, c, d = _cells(table, alternative)
    read_count("n", n, least=1)
    if 0 in (a + c, b + d):
        return _result(math.nan)
    result = _test([a, b], [c, d], method="boschloo", alternative=alternative, two_sided="central")
    if alternative != "two-sided":
        return _result(result.statistic, result)
    sides = (_test([a, b], [c, d], method="fisher", alternative=side) for side in _ALTERNATIVES[1:])
    return _result(min(map(float, sides)), result)


def _fisher_freeman_halton(cells: Any) -> _Result:
    rows = [[read_count("each entry of table", cell) for cell in row] for row in cells]
    columns = [column for column in zip(*filter(any, rows), strict=True) if any(column)]
    if len(columns) < 2 or len(columns[0]) < 2:
        return _result(1.0)
    result = pvalue(list(zip(*columns, strict=True)), method="fisher", digits=14)
    assert isinstance(result, PValue)
    if float(result.upper) > 0 and not is_tight(result, _FLOAT_DIGITS):
        raise LimitError(f"the table is too large for a float; its p-value is {result}")
    margins = [*map(sum, rows), *map(sum, columns)]
    below = [sum(map(sum, rows)), *(cell for row in rows for cell in row)]
    top, bottom = (math.prod(map(math.factorial, part)) for part in (margins, below))
    return _result(top / bottom, result)


def fisher_exact(table: Any, alternative: str | None = None, *, method: None = None) -> _Result:
    """Fisher's test. The statistic is the sample odds ratio, or an r×c table's probability."""
    if method is not None:
        raise InputError(f"method must be None, since nothing is resampled; got {shown(method)}")
    cells = np.asarray(table, dtype=object)
    if cells.ndim == 2 and cells.size and cells.shape != (2, 2):
        if alternative not in (None, "two-sided"):
            raise InputError("one side needs a table of shape (2, 2)")
        return _fisher_freeman_halton(cells)
    alternative = "two-sided" if alternative is None else alternative
    a, b, c, d = _cells(table, alternative)
    if 0 in (a + b, c + d, a + c, b + d):
        return _result(math.nan)
    result = _test([a, c], [b, d], method="fisher", alternative=alternative)
    return _result(a * d / (b * c) if b * c else math.inf, result)
