"""For other projects' tests: an assertion against certified results, and Hypothesis strategies."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactverify import explanations
from exactverify.api.intervals import Interval, interval_of
from exactverify.api.results import PValue
from exactverify.arithmetic.agreement import agrees, read_tolerance, relative_error
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.numbers import Number, read_count
from exactverify.crosschecks import intervals
from exactverify.errors import InputError, shown

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_agrees", "cross_tables", "paired_tables", "strata", "tables"]

_Counts = tuple[int, ...]


def _explained(causes: Iterable[explanations.Cause]) -> str:
    texts = [cause.text for cause in causes]
    sentence = explanations.sentence(texts)
    return f"it {sentence}" if texts else sentence


def _assert_limits_agree(value: Any, result: Interval, rtol: Fraction) -> None:
    __tracebackhide__ = True
    try:
        low, high = map(float, (value.low, value.high) if hasattr(value, "low") else value)
    except (TypeError, ValueError):
        raise AssertionError(f"{shown(value)} is no two limits; they are {result}") from None
    digits = min(len(str(rtol.denominator // (rtol.numerator or 1))) + 1, 15)
    fine = interval_of(
        replace(result._rule, digits=max(digits, result._rule.digits)), result._table
    )
    if (end := intervals.wrong_end((low, high), fine, rtol)) is not None:
        causes = intervals.causes((low, high), fine, rtol)
        raise AssertionError(
            f"[{low!r}, {high!r}] is not the certified {fine}: the {end} limit differs by more "
            f"than a relative {float(rtol):g}; {_explained(causes)}."
        )


def assert_agrees(value: Any, result: Enclosure | Interval, *, rtol: Number = "1e-9") -> None:
    """Raise `AssertionError` unless a float, or two limits, are within a relative `rtol`."""
    __tracebackhide__ = True
    if isinstance(result, Interval):
        _assert_limits_agree(value, result, read_tolerance("rtol", rtol))
        return
    if not isinstance(result, Enclosure):
        raise InputError(f"result must be a certified result; got {shown(result)}")
    tolerance = read_tolerance("rtol", rtol)
    try:
        got = float(value)
    except (TypeError, ValueError):
        raise AssertionError(
            f"{shown(value)} is no number; the certified value is {result}"
        ) from None
    if agrees(got, result, tolerance):
        return
    error = relative_error(got, result)
    way = "small" if error < 0 else "large"
    message = f"{got!r} is not the certified {result}: it is too {way}"
    message += f" by a relative {abs(error):.3g}, and rtol is {float(tolerance):g}"
    if isinstance(result, PValue):
        question = result._question
        matches = explanations.near(got, float(tolerance))
        causes = explanations.pvalue_causes(question.procedure, question.table, matches)
        data = question.procedure.design.describe(question.table)
        message += f". For {data}, {_explained(causes)}"
    raise AssertionError(message + ".")


def _strategies() -> Any:
    try:
        from hypothesis import strategies
    except ImportError:
        raise InputError("strategies need Hypothesis: install exactverify[testing]") from None
    return strategies


def tables(max_n: int = 20, *, groups: int = 2) -> "SearchStrategy[tuple[_Counts, _Counts]]":
    """Draw (successes, trials), with 1 to `max_n` trials in each group."""
    st = _strategies()
    sizes = st.integers(1, read_count("max_n", max_n, least=1))
    group = sizes.flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))
    drawn = st.tuples(*[group] * read_count("groups", groups, least=1))
    strategy: SearchStrategy[Any] = drawn.map(lambda found: tuple(zip(*found, strict=True)))
    return strategy


def paired_tables(max_pairs: int = 20) -> "SearchStrategy[tuple[_Counts, int]]":
    """Draw ((x10, x01), pairs)."""

    def split(cuts: tuple[int, int, int]) -> tuple[_Counts, int]:
        low, high, pairs = sorted(cuts)
        return (low, high - low), max(pairs, 1)

    st = _strategies()
    cut = st.integers(0, read_count("max_pairs", max_pairs, least=1))
    strategy: SearchStrategy[Any] = st.tuples(cut, cut, cut).map(split)
    return strategy


def cross_tables(max_n: int = 20, *, rows: int = 2, columns: int = 3) -> "SearchStrategy[Any]":
    """Draw the rows of an r×c table, with 1 to `max_n` trials in each."""
    st, width = _strategies(), read_count("columns", columns, least=2)
    outcomes = st.lists(
        st.integers(0, width - 1), min_size=1, max_size=read_count("max_n", max_n, least=1)
    )
    row = outcomes.map(lambda drawn: tuple(map(drawn.count, range(width))))
    strategy: SearchStrategy[Any] = st.tuples(*[row] * read_count("rows", rows, least=2))
    return strategy


def strata(max_n: int = 20, *, count: int = 2) -> "SearchStrategy[Any]":
    """Draw (successes, trials), each with a pair for each of `count` strata."""
    drawn = _strategies().tuples(*[tables(max_n)] * read_count("count", count, least=1))
    strategy: SearchStrategy[Any] = drawn.map(lambda found: tuple(zip(*found, strict=True)))
    return strategy
