"""The functions that are known by name: how each is called, and what it means to compute."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from exactverify.arithmetic.numbers import read_number
from exactverify.crosschecks.cases import Case, Settings, lists
from exactverify.crosschecks.powers_and_sizes import POWER, SAMPLE_SIZE, StudyCase
from exactverify.designs.data import is_nested
from exactverify.errors import choose
from exactverify.significance import methods
from exactverify.significance.options import read_switch


class Call(NamedTuple):
    arguments: list[Any]
    keywords: Settings


class MethodCall(NamedTuple):
    """A call of one of the methods of a function's result."""

    name: str
    keywords: Settings


SIDES = ("two-sided", "greater", "less")
_INTERVAL = {"confidence_level": "0.95"}
#: Our names of methods, and each package's.
_BINOMTEST = {"clopper-pearson": "exact", "wilson": "wilson"}
_CONFINT = {
    "wald": "normal",
    "wilson": "wilson",
    "agresti-coull": "agresti_coull",
    "clopper-pearson": "beta",
    "jeffreys": "jeffreys",
    "sterne": "binom_test",
}
_STATSMODELS_SIDES = {"two-sided": "two-sided", "greater": "larger", "less": "smaller"}
#: Our tests, by our names and by statsmodels' one name for its score tests.
_TESTS_OF_TWO = {name: name for name in ("miettinen-nurminen", "z-pooled", "wald")}
_TESTS_OF_TWO["score"] = "miettinen-nurminen"
_SCORES = {"score": "score", "miettinen-nurminen": "score"}
_TWO_GROUPS = {
    "difference": {"newcombe": "newcomb", "wald": "wald", "agresti-caffo": "agresti-caffo"}
    | _SCORES,
    "ratio": {"wald": "log", "haldane": "log-adjusted"} | _SCORES,
    "odds-ratio": {"wald": "logit", "haldane": "logit-adjusted"} | _SCORES,
}


def _is_corrected(options: Settings) -> bool:
    return read_switch("correction", options.get("correction", False))


def _plain(case: Case | StudyCase, options: Settings) -> Call:
    if isinstance(case, StudyCase):
        return Call(case.arguments(), {})
    return Call([lists(case.successes), lists(case.trials), case.alternative], {})


def _table(case: Case) -> list[list[int]]:
    if case.kind == methods.OUTCOMES:
        return [list(row) for row in case.successes]
    return [[x, n - x] for x, n in zip(case.successes, case.trials, strict=True)]


def _columns(case: Case, options: Settings) -> Call:
    unpooled = {"pooled": False} if options.get("method") == "z-unpooled" else {}
    table = [list(column) for column in zip(*_table(case), strict=True)]
    return Call([table], {"alternative": case.alternative, **unpooled})


def _rows(case: Case, options: Settings) -> Call:
    sides = {"alternative": case.alternative} if case.kind == methods.TWO else {}
    return Call([_table(case)], sides)


def _only_rows(case: Case, options: Settings) -> Call:
    return Call([_table(case)], {})


def _chi_square(case: Case, options: Settings) -> Call:
    return Call([_table(case)], {"correction": _is_corrected(options)})


def _pairs(case: Case, options: Settings) -> Call:
    (x10, x01), (n,) = case.successes, case.trials
    more = {"exact": options["method"] == "sign"}
    if options["method"] == "mcnemar":
        more["correction"] = _is_corrected(options)
    return Call([[[n - x10 - x01, x10], [x01, 0]]], more)


def _own(case: Case, options: Settings) -> Call:
    sizes = {name: lists(value) for name, value in case.data.arguments.items()}
    successes = sizes.pop("successes")
    if is_nested(sizes.get("trials")):
        sizes["strata"] = True
    given = {name: value for name, value in options.items() if name != "design"}
    return Call([successes], {**sizes, **given, "alternative": case.alternative})


def _level(options: Settings) -> float:
    return float(read_number("confidence_level", options["confidence_level"]))


def _alpha(options: Settings) -> float:
    return float(1 - read_number("confidence_level", options["confidence_level"]))


def _binomtest(case: Case, options: Settings) -> Call:
    p = float(read_number("margin", options.get("margin", "0.5")))
    return Call([*case.successes, *case.trials, p], {"alternative": case.alternative})


def _proportion_ci(case: Case, options: Settings) -> MethodCall:
    method = _BINOMTEST[options["method"]] + ("cc" if _is_corrected(options) else "")
    return MethodCall("proportion_ci", {"confidence_level": _level(options), "method": method})


def _odds_ratio_ci(case: Case, options: Settings) -> MethodCall:
    more = {"confidence_level": _level(options), "alternative": case.alternative}
    return MethodCall("confidence_interval", more)


def _confint(case: Case, options: Settings) -> Call:
    more = {"alpha": _alpha(options), "method": _CONFINT[options["method"]]}
    return Call([*case.successes, *case.trials], more)


def _confint_of_two(case: Case, options: Settings) -> Call:
    (x1, x2), (n1, n2), scale = case.successes, case.trials, options["scale"]
    return Call(
        [x1, n1, x2, n2],
        {
            "method": _TWO_GROUPS[scale][options["method"]],
            "compare": "diff" if scale == "difference" else scale,
            "alpha": _alpha(options),
            "correction": options["method"] == "miettinen-nurminen",
        },
    )


def _test_of_two(case: Case, options: Settings) -> Call:
    (x1, x2), (n1, n2), scale = case.successes, case.trials, options["scale"]
    more = {
        "method": _TWO_GROUPS[scale]["wald"] if options["method"] == "wald" else "score",
        "compare": "diff" if scale == "difference" else scale,
        "alternative": _STATSMODELS_SIDES[case.alternative],
        "correction": options["method"] == "miettinen-nurminen",
    }
    if "margin" in options:
        more["value"] = float(read_number("margin", options["margin"]))
    return Call([x1, n1, x2, n2], more)


def _strata(case: Case, options: Settings) -> Call:
    strata = zip(case.successes, case.trials, strict=True)
    tables = [[[x, n - x] for x, n in zip(*stratum, strict=True)] for stratum in strata]
    return Call([tables], {})


def _of_stratified_table(case: Case, options: Settings) -> MethodCall:
    if "confidence_level" in options:
        return MethodCall("oddsratio_pooled_confint", {"alpha": _alpha(options)})
    if options["method"] == "breslow-day":
        return MethodCall("test_equal_odds", {"adjust": _is_corrected(options)})
    return MethodCall("test_null_odds", {"correction": _is_corrected(options)})


def _planned(case: StudyCase, options: Settings) -> Call:
    (_, p2), wanted, alternative, alpha = case.arguments()
    gap = float(Fraction(case.probabilities[0]) - Fraction(case.probabilities[1]))
    more = {"alpha": alpha, "alternative": _STATSMODELS_SIDES[alternative]}
    if options["kind"] == SAMPLE_SIZE:
        return Call([gap, p2, wanted], more)
    return Call(
        [gap, p2, wanted[0]], more | {"ratio": wanted[1] / wanted[0], "return_results": False}
    )


def _always(case: Any) -> bool:
    return True


def _has_no_empty_column(case: Case) -> bool:
    return all(map(any, zip(*_table(case), strict=True)))


@dataclass(frozen=True)
class Convention:
    """A function's layout, and what it means to compute."""

    arguments: Callable[[Any, Settings], Call] = _plain
    options: Settings = field(default_factory=dict)
    _: KW_ONLY
    alternatives: tuple[str, ...] = SIDES
    #: Whether the p-value is the attribute `pvalue` of its result.
    has_pvalue: bool = False
    #: The designs that it takes, the usual one first. If there are none, it takes any.
    designs: tuple[str, ...] = ()
    #: The method of its result that gives the interval, with its keywords.
    then: Callable[[Case, Settings], MethodCall] | None = None
    #: Whether its documents promise an answer for a case.
    takes: Callable[[Any], bool] = _always
    #: The options that a caller's do not replace.
    fixed: Settings = field(default_factory=dict)


_TWO, _ONE, _TWO_SIDED = ("two-groups",), ("one-group",), SIDES[:1]
_TABLES = ("two-groups", "groups", "table")


def _for_binomtest(options: Settings) -> Convention:
    if "confidence_level" not in options and options.get("method", "binomial") == "binomial":
        return Convention(_binomtest, {"method": "binomial"}, has_pvalue=True, designs=_ONE)
    method = choose("method", options.get("method", "clopper-pearson"), _BINOMTEST)
    return Convention(_binomtest, _INTERVAL | {"method": method}, designs=_ONE, then=_proportion_ci)


def _for_chi_square(options: Settings) -> Convention:
    """SciPy corrects a 2×2 table by default, and refuses an empty column."""
    own = {"method": "pearson", "correction": options.get("design", _TWO[0]) == _TWO[0]}
    return Convention(
        _chi_square,
        own,
        alternatives=_TWO_SIDED,
        has_pvalue=True,
        designs=_TABLES,
        takes=_has_no_empty_column,
    )


def _for_confint(options: Settings) -> Convention:
    method = choose("method", options.get("method", "wald"), _CONFINT)
    return Convention(
        _confint, _INTERVAL | {"method": method}, alternatives=_TWO_SIDED, designs=_ONE
    )


def _for_confint_of_two(options: Settings) -> Convention:
    scale = choose("scale", options.get("scale", "difference"), _TWO_GROUPS)
    names = _TWO_GROUPS[scale]
    own = {
        "method": choose("method", options.get("method", next(iter(names))), names),
        "scale": scale,
    }
    return Convention(_confint_of_two, _INTERVAL | own, alternatives=_TWO_SIDED, designs=_TWO)


def _for_test_of_two(options: Settings) -> Convention:
    """By default its score test has the factor N/(N − 1), which it calls a correction."""
    method = _TESTS_OF_TWO[choose("method", options.get("method", "score"), _TESTS_OF_TWO)]
    own = _ASYMPTOTIC | {"scale": "difference"}
    return Convention(_test_of_two, own, has_pvalue=True, designs=_TWO, fixed={"method": method})


def _for_stratified_table(options: Settings) -> Convention:
    is_interval = "confidence_level" in options
    names = ["mantel-haenszel"] if is_interval else ["mantel-haenszel", "breslow-day"]
    own = _ASYMPTOTIC | {"method": choose("method", options.get("method", names[0]), names)}
    choose("scale", options.get("scale", "odds-ratio"), ["odds-ratio"])
    return Convention(
        _strata,
        own,
        alternatives=_TWO_SIDED,
        has_pvalue=not is_interval,
        designs=("strata",),
        then=_of_stratified_table,
    )


def _for_mcnemar(options: Settings) -> Convention:
    is_exact = options.get("method", "sign") == "sign"
    own = {"method": "sign"} | _CENTRAL if is_exact else _ASYMPTOTIC
    return Convention(_pairs, own, alternatives=_TWO_SIDED, has_pvalue=True, designs=("pairs",))


def _for_planning(kind: str) -> Callable[[Settings], Convention]:
    def convention(options: Settings) -> Convention:
        own = {} if "method" in options else {"formula": "uncorrected"}
        return Convention(_planned, own, designs=_TWO, fixed={"kind": kind})

    return convention


def _fixed(convention: Convention) -> Callable[[Settings], Convention]:
    return lambda options: convention


def _short_names(reference: str) -> list[str]:
    """Return the names of a function by the one or two packages above its module.

    >>> _short_names("statsmodels.stats.proportion:proportion_confint")
    ['statsmodels:proportion_confint', 'statsmodels.stats:proportion_confint']
    """
    module, name = reference.split(":")
    packages = module.split(".")
    return [f"{'.'.join(packages[:depth])}:{name}" for depth in (1, 2)]


_ASYMPTOTIC = {"approach": "asymptotic"}
_CENTRAL = {"two_sided": "central"}
_EXACT_TESTS = {
    "barnard_exact": Convention(_columns, {"method": "z-pooled"}, has_pvalue=True, designs=_TWO),
    "boschloo_exact": Convention(
        _columns, {"method": "boschloo"} | _CENTRAL, has_pvalue=True, designs=_TWO
    ),
    "fisher_exact": Convention(_rows, {"method": "fisher"}, has_pvalue=True, designs=_TABLES),
}
_ODDS_RATIO = _INTERVAL | {"method": "fisher", "scale": "odds-ratio"}
#: For each function, its convention under the caller's options.
KNOWN: dict[str, Callable[[Settings], Convention]] = {
    **{f"scipy.stats:{name}": _fixed(known) for name, known in _EXACT_TESTS.items()},
    **{f"exactverify.compat:{name}": _fixed(known) for name, known in _EXACT_TESTS.items()},
    "scipy.stats:binomtest": _for_binomtest,
    "scipy.stats:chi2_contingency": _for_chi_square,
    "scipy.stats.contingency:odds_ratio": _fixed(
        Convention(_only_rows, _ODDS_RATIO, designs=_TWO, then=_odds_ratio_ci)
    ),
    "statsmodels.stats.contingency_tables:mcnemar": _for_mcnemar,
    "statsmodels.stats.contingency_tables:StratifiedTable": _for_stratified_table,
    "statsmodels.stats.proportion:test_proportions_2indep": _for_test_of_two,
    "statsmodels.stats.proportion:power_proportions_2indep": _for_planning(POWER),
    "statsmodels.stats.proportion:samplesize_proportions_2indep_onetail": _for_planning(
        SAMPLE_SIZE
    ),
    "statsmodels.stats.proportion:proportion_confint": _for_confint,
    "statsmodels.stats.proportion:confint_proportions_2indep": _for_confint_of_two,
    "exactverify.fast:pvalue": _fixed(Convention(_own)),
}
SHORT_NAMES = {
    short: reference
    for reference in KNOWN
    if not reference.startswith("exactverify")
    for short in _short_names(reference)
}
