"""For other projects' tests: an assertion against certified results, and Hypothesis strategies."""

from typing import TYPE_CHECKING, Any

from exactverify import explanations
from exactverify.api.results import PValue
from exactverify.arithmetic.agreement import agrees, read_tolerance, relative_error
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.numbers import Number, read_count
from exactverify.errors import InputError, shown

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_agrees", "paired_tables", "tables"]

_Counts = tuple[int, ...]


def assert_agrees(value: float, result: Enclosure, *, rtol: Number = "1e-9") -> None:
    """Raise `AssertionError` unless a float is within a relative `rtol` of a certified result."""
    __tracebackhide__ = True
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
    message = (
        f"{got!r} is not the certified {result}: it is too {'small' if error < 0 else 'large'}"
    )
    message += f" by a relative {abs(error):.3g}, and rtol is {float(tolerance):g}"
    if isinstance(result, PValue):
        question = result._question
        matches = explanations.near(got, float(tolerance))
        causes = explanations.pvalue_causes(question.procedure, question.table, matches)
        message += f". For {question.procedure.design.describe(question.table)}, "
        message += "it " * bool(causes) + explanations.sentence(cause.text for cause in causes)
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
    drawn = st.tuples(*[group] * read_count("groups", groups, least=2))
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
