"""The usual causes of a wrong p-value, each with the values that it would give.

These are floats. A match suggests a cause; it proves nothing, and no verdict rests on it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from exactverify import limits
from exactverify.arithmetic.floats import Floats, binomial_rows
from exactverify.designs.design import Design, Table, tables_in
from exactverify.designs.independent import Independent
from exactverify.errors import InputError
from exactverify.polynomials import peaks
from exactverify.significance import methods
from exactverify.significance.options import CONDITIONING, Options
from exactverify.significance.probabilities import Extreme, OnCurve
from exactverify.significance.procedure import Procedure, PValueProcedure, read_procedure
from exactverify.significance.quantities import Quantity
from exactverify.significance.subtest import Subtest

Matches = Callable[[float], bool]

_ALL_SUBSETS = 10
_MOST_TIES = 40
#: The most trials for which other methods and grids are tried, and for which anything costly is.
_CHEAP_DEGREE, _MOST_DEGREE = 2_000, 20_000
_CHEAP_SEVERAL = 200
_CHEAP_CSM = 24
_GRIDS = (100, 1000)


class Cause(NamedTuple):
    text: str
    #: Whether it is a choice that others make on purpose, and no fault.
    is_convention: bool = False


ALL_TIES = Cause("tied tables left out, all of them")
SOME_TIES = Cause("tied tables left out, some of them")
LOCAL_MAXIMUM = Cause("a local maximum in place of the global one")
TIES_AND_PEAK = Cause("tied tables left out, and a local maximum in place of the global one")
GRID = Cause("the maximum over an even grid in place of the supremum")
ESTIMATE = Cause("the pooled estimate in place of the supremum", True)
ONE_SIDE = Cause("one side for two", True)
TWO_SIDES = Cause("two sides for one", True)
SWAPPED = Cause("the groups swapped, or the direction reversed", True)
TRANSPOSED = Cause("rows and columns swapped", True)


WITHOUT_N_MINUS_ONE = Cause("the variance without its factor N/(N − 1)", True)
CORRECTED = Cause("a continuity correction", True)
UNCORRECTED = Cause("no continuity correction", True)
#: The tests that differ from another by that factor alone.
_WITH_FACTOR = {
    "z-pooled": "miettinen-nurminen",
    "trend": "linear-by-linear",
    "pearson": "mantel-haenszel",
    "chi-square": "mantel-haenszel",
}
_SYNONYMS = {"fisher": "boschloo", "boschloo": "fisher"}


ASYMPTOTIC = Cause(
    "the usual, asymptotic chi-square test, and not the unconditional one of that name: "
    "ask for it with --set approach=asymptotic",
    True,
)


def sentence(texts: Iterable[str]) -> str:
    """Join the causes that match into an explanation."""
    found = list(dict.fromkeys(texts))
    return (
        f"matches {'; also matches '.join(found)}" if found else "none of the usual causes matches"
    )


def near(got: float, rtol: float) -> Matches:
    """Match the values that are within a relative tolerance of a float."""
    return lambda value: abs(value - got) <= max(rtol, 1e-8) * value


def other_tests(
    design: Design, options: Options, only: Collection[str] | None = None
) -> Iterator[tuple[Cause, PValueProcedure]]:
    """Yield the tests that are commonly run in place of one, or `only` some by their words."""
    base = options.as_json()
    for cause, changes in _changes(design, options):
        keywords: Any = base | changes
        is_costly = keywords["approach"] not in (*CONDITIONING, "asymptotic", "exact")
        is_unwanted = only is not None and cause.text not in only
        if is_unwanted or (is_costly and design.degree > _MOST_DEGREE):
            continue
        if "method" in changes or "approach" in changes:
            keywords |= {"gamma": None, "nuisance_range": None, "prior": None} | changes
        with suppress(InputError):
            yield cause, read_procedure(design, keywords)


def _asymptotic_changes(options: Options) -> Iterator[tuple[Cause, dict[str, Any]]]:
    """Yield the variants of an asymptotic test: by its variance, and by its correction."""
    name = options.row.name
    if name in _WITH_FACTOR and not options.correction:
        text = f"the variance times N/(N − 1), as in method {_WITH_FACTOR[name]}"
        yield Cause(text, True), {"method": _WITH_FACTOR[name]}
    for plain, with_factor in _WITH_FACTOR.items():
        if name == with_factor:
            yield WITHOUT_N_MINUS_ONE, {"method": plain}
    if options.method == "breslow-day":
        text = "no correction" if options.correction else "Tarone's correction"
        yield Cause(text, True), {"correction": not options.correction}
    elif "correction" in options.row.tunings and options.method != "pearson":
        cause = UNCORRECTED if options.correction else CORRECTED
        yield cause, {"correction": not options.correction}


def _is_misnamed(options: Options) -> bool:
    """Say whether a test is the unconditional one of a name that mostly means the asymptotic."""
    return options.row.name in ("chi-square", "yates") and options.approach == "maximize"


def _changes(design: Design, options: Options) -> Iterator[tuple[Cause, dict[str, Any]]]:
    approach = options.approach
    if _is_misnamed(options):
        yield ASYMPTOTIC, {"approach": "asymptotic"}
    if approach == "asymptotic":
        yield from _asymptotic_changes(options)
    if approach == "maximize":
        yield ESTIMATE, {"approach": "estimate"}
    if options.alternative == "two-sided":
        other = "square" if options.is_central else "central"
        yield Cause(f"the other two-sided rule ({other})", True), {"two_sided": other}
        yield from ((ONE_SIDE, {"alternative": side}) for side in ("greater", "less"))
    elif options.alternative != "equivalence":
        yield SWAPPED, {"alternative": "less" if options.alternative == "greater" else "greater"}
        for rule in ("square", "central"):
            yield TWO_SIDES, {"alternative": "two-sided", "two_sided": rule}
    yield from _other_methods(design, options)


def _is_too_costly(design: Design, method: str, approach: str) -> bool:
    if approach != "maximize":
        return False
    if method == "csm":
        return design.degree > _CHEAP_CSM
    return design.degree > (_CHEAP_SEVERAL if design.kind == methods.SEVERAL else _CHEAP_DEGREE)


def _is_rare(options: Options, method: str) -> bool:
    """Say whether a method is too seldom run in place of this test to be worth naming."""
    if method == "chi-square":
        return options.row.name != method
    return method.startswith(("bayes", "trend", "pearson"))


def _is_told_otherwise(options: Options, method: str, approach: str) -> bool:
    """Say whether a test is this one, or one that is tried under another name."""
    name = options.row.name
    if approach == options.approach and method in (name, _SYNONYMS.get(name)):
        return True
    if (method, approach) in (("fisher", "maximize"), ("boschloo", "conditional")):
        return True
    if method == "miettinen-nurminen" and options.approach == "asymptotic":
        return True
    return _is_misnamed(options) and (method, approach) == (name, "asymptotic")


def _other_methods(design: Design, options: Options) -> Iterator[tuple[Cause, dict[str, Any]]]:
    name = options.row.name
    rows = methods.DESIGNS[design.kind].methods
    usual = {row.name: row.approaches[0] for row in rows if row.ordering}
    candidates = list(usual.items())
    candidates += [(name, other) for other in (*CONDITIONING, "asymptotic", "maximize")]
    candidates += [("fisher", "mid-p"), ("sign", "mid-p")]
    candidates += [(other, "asymptotic") for other in ("z-pooled", "yates", "mcnemar")]
    for method, approach in dict.fromkeys(candidates):
        if _is_rare(options, method) or _is_told_otherwise(options, method, approach):
            continue
        if _is_too_costly(design, method, approach):
            continue
        is_default = approach == usual.get(method) and method != name
        label = method if is_default else f"{method}, {approach}"
        yield Cause(f"another method ({label})", True), {"method": method, "approach": approach}


def pvalue_causes(
    procedure: PValueProcedure, table: Table, matches: Matches, only: Collection[str] | None = None
) -> list[Cause]:
    """Return the causes that reproduce a p-value: all, or `only` some by their words."""

    def is_wanted(*causes: Cause) -> bool:
        is_cheap = procedure.design.degree <= _MOST_DEGREE
        return is_cheap and (only is None or any(cause.text in only for cause in causes))

    if not isinstance(procedure, Procedure) or procedure.options.kind == methods.ONE:
        found: list[Cause] = []
        for cause, other in other_tests(procedure.design, procedure.options, only):
            with suppress(InputError):
                found += _if_matches(cause, other, table, matches)
        return found
    design, options = procedure.design, procedure.options
    factor = 2 if options.is_central else 1
    offset = float(options.gamma or 0)

    def side_matches(value: float) -> bool:
        return matches(min(1.0, factor * (value + offset)))

    subtest = procedure.subtests_for(table)[0]
    trials: list[Callable[[], Iterable[Cause]]] = []
    if is_wanted(ALL_TIES, SOME_TIES):
        trials.append(partial(_tie_causes, subtest, table, side_matches))
    if options.approach == "maximize" and not options.gamma and is_wanted(LOCAL_MAXIMUM, GRID):
        trials.append(lambda: peak_causes(subtest.own_pvalue(table, proved=False), side_matches))
    for cause, other in other_tests(design, options, only):
        trials.append(partial(_if_matches, cause, other, table, matches))
    can_turn = design.kind == methods.TWO and 0 < sum(table) < design.degree
    if can_turn and options.is_equality and is_wanted(TRANSPOSED):
        turned = Procedure(Independent(sum(table), design.degree - sum(table)), options)
        first = table[0], design.trials[0] - table[0]
        trials.append(partial(_if_matches, TRANSPOSED, turned, first, matches))
    found = []
    for trial in trials:
        with suppress(InputError):
            found += trial()
    if not found and is_wanted(TIES_AND_PEAK):
        with suppress(InputError):
            found += _both_faults(subtest, table, side_matches)
    return list(dict.fromkeys(found))


def _if_matches(
    cause: Cause, procedure: PValueProcedure, table: Table, matches: Matches
) -> list[Cause]:
    return [cause] if matches(procedure.combined_pvalue(table, proved=False).approximate()) else []


def _if_any(cause: Cause, values: Iterable[float], matches: Matches) -> list[Cause]:
    return [cause] if any(map(matches, values)) else []


def peak_causes(quantity: Quantity, matches: Matches) -> list[Cause]:
    """Return the faults of a search that reproduce a supremum."""
    if not isinstance(quantity, Extreme) or quantity.curve.degree > _MOST_DEGREE:
        return []
    values = [value for value, _ in peaks.local_maxima(quantity.curve, quantity.span)]
    if any(matches(value) for value in values if value < max(values) * (1 - 1e-9)):
        return [LOCAL_MAXIMUM]
    low, high = map(float, quantity.span)
    grids = [np.linspace(low, high, points + extra) for points in _GRIDS for extra in (0, 1)]
    if quantity.curve.degree > _CHEAP_DEGREE:
        return []
    return _if_any(GRID, (quantity.curve.floats(grid).max() for grid in grids), matches)


def _tie_causes(subtest: Subtest, table: Table, matches: Matches) -> list[Cause]:
    options = subtest.options
    if (
        options.approach not in ("maximize", "estimate", *CONDITIONING)
        or not subtest.ordering.is_nested
    ):
        return []
    if options.approach in CONDITIONING:
        without = float(subtest.ordering.conditional(table, strict=True))
    else:
        subtest.check_size(fast=True)
        strict_tail = subtest.ordering.tail(table, strict=True, proved=False)
        without = subtest.weigh(strict_tail, table).approximate()
    if matches(without):
        return [ALL_TIES]
    rates = _partial_tails(subtest, table)
    if rates is None:
        return []
    n, t = subtest.design.degree, sum(table)
    if options.approach == "maximize":
        values = peaks.maxima(rates)
    elif options.approach == "estimate":
        values = rates @ binomial_rows(n, np.array([t / n]), np.array([1 - t / n]))[0]
    else:
        # A mid-p value is the mean of two tails, and ties can be lost from both.
        whole = float(subtest.ordering.conditional(table))
        sums = np.unique([*rates[:, t], without, whole])
        values = np.add.outer(sums, sums).ravel() / 2 if options.approach == "mid-p" else sums
    return _if_any(SOME_TIES, values.tolist(), matches)


def _partial_tails(subtest: Subtest, table: Table) -> Floats | None:
    """Return the rates of tails that lack some tied tables, a row each, the strict tail first."""
    design, options = subtest.design, subtest.options
    is_plain = subtest.null.is_equality and not (options.gamma or options.nuisance_range)
    if not is_plain or not limits.LISTED.allows(design.count):
        return None
    inner = subtest.ordering.tail(table, strict=True, proved=False)
    tied = subtest.ordering.tail(table, proved=False).mask & ~inner.mask
    if options.approach in CONDITIONING:
        tied &= design.totals == sum(table)
    ties = np.array(list(tables_in(tied)))
    shares = np.zeros((len(ties), design.degree + 1))
    shares[np.arange(len(ties)), ties.sum(axis=1)] = np.exp(design.log_conditional(list(ties.T)))
    # Tables of one total and one probability are alike, so only how many are kept matters.
    distinct, counts = np.unique(shares.round(13), axis=0, return_counts=True)
    if np.log2(counts + 1.0).sum() <= _ALL_SUBSETS:
        kept = np.indices((counts + 1).tolist()).reshape(len(counts), -1).T[:-1]
    elif len(ties) <= _MOST_TIES:
        few = [s for size in range(3) for s in combinations(range(len(ties)), size)]
        chosen = np.array([np.isin(np.arange(len(ties)), subset) for subset in few])
        distinct, kept = shares, np.vstack([chosen, ~chosen[1:]])
    else:
        return None
    return np.asarray(inner.rates() + kept @ distinct)


def _both_faults(subtest: Subtest, table: Table, matches: Matches) -> list[Cause]:
    leaf = subtest.own_pvalue(table, proved=False)
    is_searched = isinstance(leaf, OnCurve) and subtest.options.approach == "maximize"
    rates = _partial_tails(subtest, table) if is_searched and subtest.ordering.is_nested else None
    if rates is None or len(rates) > 256:
        return []
    return _if_any(TIES_AND_PEAK, peaks.all_local_maxima(rates).tolist(), matches)
