"""A researcher's own statistic."""

import inspect
import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from exactverify.arithmetic.reals import Value
from exactverify.designs.design import CurveDesign, Table
from exactverify.designs.null import Null
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError, shown
from exactverify.orderings.ordering import RankedOrdering
from exactverify.orderings.ranking import Ranking, rank

Statistic = Callable[..., object]


def call_on_table(function: Statistic, design: CurveDesign) -> Callable[[Table], object]:
    """Call a user's function with a table's counts, and with `trials` if it asks for them."""
    try:
        wants_trials = "trials" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        wants_trials = False
    keywords = {"trials": design.trials} if wants_trials else {}

    def call(table: Table) -> object:
        try:
            return function(*table, **keywords)
        except Exception as error:
            raise InputError(
                f"your function raised {type(error).__name__} on the table {table}: {error}"
            ) from error

    return call


class Custom(RankedOrdering):
    """Large values speak for `greater` and small for `less`; `two-sided` uses their size.

    For three or more groups, large values are the extreme ones.

    >>> from exactverify import Independent
    >>> gap = Custom(Null(Independent(2, 2)), "two-sided", lambda x1, x2: x1 - x2)
    >>> sorted(gap.tail((2, 0)))
    [(0, 2), (2, 0)]
    """

    def __init__(self, null: Null, alternative: str, function: Statistic) -> None:
        super().__init__(null, alternative)
        self._call = call_on_table(function, self.design)
        self._floats: set[float] = set()

    def statistic(self, table: Table) -> Fraction | float:
        value = self._call(table)
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if not isinstance(value, numbers.Real | Decimal) or math.isnan(value):
            raise InputError(f"your statistic must be a number; got {shown(value)} for {table}")
        if math.isinf(value):
            return float(value)
        if not isinstance(value, Decimal):
            self._floats.add(abs(float(value)))
        return Fraction(value if isinstance(value, Decimal) else repr(float(value)))

    def extremeness(self, table: Table) -> Value:
        value = self.statistic(table)
        if self.alternative == "two-sided" and len(table) == 2:
            return -value if value < 0 else value
        return -value if self.alternative == "less" else value

    def evidence(self, table: Table) -> Value:
        return self.extremeness(table)

    def beyond(self, critical: Fraction) -> TableSet:
        return self.ranking.beyond(critical)

    @cached_property
    def ranking(self) -> Ranking:
        ranking = rank(self.design, self.extremeness)
        if any(b - a <= 1e-12 * b for a, b in pairwise(sorted(self._floats))):
            self.caution = (
                "Your statistic returns floats that differ only by rounding, so tied tables may "
                "have been split. Return integers or Fractions (a signed square, for a root)."
            )
        return ranking
