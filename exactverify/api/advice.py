"""What to try after a refusal. Nothing is advised that has not just been seen to run."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from exactverify.designs.design import Design, Table
from exactverify.errors import InputError, LimitError
from exactverify.significance import methods
from exactverify.significance.procedure import read_procedure

#: New values of some options. None leaves one out.
Change = dict[str, str | None]

#: These say how a tail is weighed, and not what is tested.
_OF_EXACT_TESTS = ("gamma", "nuisance_range", "null", "runs", "seed", "prior")
_USUAL_TESTS = ("z-pooled", "pearson")
#: In the order in which they are advised. Each is quick at any size, or refuses at once.
_USUAL_INTERVALS: tuple[Change, ...] = (
    {"method": "wilson", "approach": None},
    {"method": "score", "approach": None},
    {"method": "mantel-haenszel", "approach": "asymptotic"},
    {"method": "miettinen-nurminen", "approach": None},
    {"method": "mantel-haenszel", "approach": "conditional"},
    {"method": "wald", "approach": None},
)


def _in_words(change: Change, given: Mapping[str, Any]) -> str:
    """Say only what differs from the call that was refused.

    >>> _in_words({"method": "z-pooled", "approach": "asymptotic", "gamma": None}, {"gamma": 0.1})
    'try method z-pooled with approach asymptotic, without gamma'
    """
    differing = {name: value for name, value in change.items() if value != given.get(name)}
    wanted = " with ".join(f"{name} {value}" for name, value in differing.items() if value)
    unwanted = " and ".join(name for name, value in differing.items() if value is None)
    if not unwanted:
        return f"try {wanted}"
    return f"try {wanted}, without {unwanted}" if wanted else f"try it without {unwanted}"


@contextmanager
def _advising(
    given: Mapping[str, Any],
    changes: list[Change],
    attempt: Callable[[Any], object],
    refusals: tuple[type[InputError], ...] = (LimitError,),
) -> Iterator[None]:
    try:
        yield
    except refusals as refusal:
        for change in changes:
            if all(given.get(name) == value for name, value in change.items()):
                continue
            try:
                attempt({**given, **change})
            except InputError:
                continue
            raise type(refusal)(f"{refusal}; {_in_words(change, given)}") from None
        raise


@contextmanager
def for_pvalue(design: Design, table: Table, given: Mapping[str, Any]) -> Iterator[None]:
    """Add to a refusal an asymptotic test of the same hypothesis, by the same method if it can."""

    def attempt(options: Any) -> object:
        return read_procedure(design, options).combined_pvalue(table).enclose(3)

    own = given.get("method") or methods.default_for(design.kind)
    names = [own, *_USUAL_TESTS, *methods.DESIGNS[design.kind].by_name]
    if own not in methods.METHODS:
        names.remove(own)
    plain: Change = dict.fromkeys(_OF_EXACT_TESTS)
    changes = [{"method": name, "approach": "asymptotic"} | plain for name in names]
    with _advising({**given, "method": own}, changes, attempt):
        yield


@contextmanager
def for_interval(
    design: Design, table: Table, confidence_level: object, given: Mapping[str, Any]
) -> Iterator[None]:
    """Add to a refusal another method that gives an interval on the same scale."""
    # Imported late, so that a p-value starts without the intervals.
    from exactverify.intervals.estimator import read_rule
    from exactverify.intervals.formula_limits import NoLimits

    def attempt(options: Any) -> object:
        return read_rule(design, confidence_level, options).limits(table)

    plain: Change = dict.fromkeys(("two_sided", "correction", *_OF_EXACT_TESTS))
    changes = [change | plain for change in _USUAL_INTERVALS]
    with _advising(given, changes, attempt, (LimitError, NoLimits)):
        yield
