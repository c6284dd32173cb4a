"""Ranges of designs, such as --n 10:150, which give a table in place of one answer."""

from itertools import product

from exactverify import limits
from exactverify.arithmetic.numbers import read_count
from exactverify.cli import parameters
from exactverify.cli.parameters import Given
from exactverify.errors import InputError, shown


def _span(name: str, text: str) -> range:
    """Read 10, 10:150 or 10:150:5. The last value is included."""
    parts = [read_count(name, part, least=1) for part in text.split(":")]
    first = parts[0]
    last = parts[1] if len(parts) > 1 else first
    step = parts[2] if len(parts) > 2 else 1
    if len(parts) > 3 or last < first:
        raise InputError(f"{name} must be N, FIRST:LAST or FIRST:LAST:STEP; got {shown(text)}")
    limits.TRIALS.check(max(parts))
    return range(first, last + 1, step)


def has_range(given: Given) -> bool:
    return any(":" in text for text in (*given["n"], given["pairs"], given["single"]) if text)


def designs(given: Given) -> list[tuple[int, ...]]:
    """Return the sizes that ranges stand for. One range of --n gives equal groups."""
    trials, pairs = parameters.sizes(given)
    is_equal = len(given["n"]) == 1 and "," not in given["n"][0]
    if trials is None:
        spans = [_span("pairs", pairs)]
    elif is_equal:
        spans = [_span("n", trials[0])]
    else:
        spans = [_span("n", text) for text in trials]
    count = 1
    for span in spans:
        count *= len(span)
        limits.DESIGNS.check(count)
    if is_equal:
        return [(n, n) for n in spans[0]]
    return list(product(*spans))
