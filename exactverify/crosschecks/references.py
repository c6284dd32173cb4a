"""What a cross-check holds its answers against, and on which cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactverify import limits
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.numbers import Number, read_level
from exactverify.crosschecks import powers_and_sizes
from exactverify.crosschecks.cases import DESIGNS, Case, Settings, cases
from exactverify.crosschecks.powers_and_sizes import FORMULAS, KINDS, StudyCase
from exactverify.designs.design import Design
from exactverify.errors import InputError, choose
from exactverify.intervals import interval_methods
from exactverify.intervals.estimator import names_for, needs_both, read_rule
from exactverify.significance import methods
from exactverify.significance.options import ALTERNATIVES, Options, read_options, read_scores
from exactverify.significance.sampling import read_data

AnyCase = Case | StudyCase
Sides = tuple[str, ...]

_SLOW_METHOD_TRIALS = 60
_INTERVAL_DIGITS = 9
_INTERVALS_FIRST = ("wald", "miettinen-nurminen")
#: The tests that two groups have too, but that are seldom meant for them.
_USUAL_DESIGNS = {"trend": methods.SEVERAL, "mantel-haenszel": methods.STRATA}


def is_study(keywords: Settings) -> bool:
    return "kind" in keywords or "formula" in keywords


def is_interval(keywords: Settings) -> bool:
    """A confidence level, or a method that is no test, asks for intervals.

    Where `wald` and `miettinen-nurminen` are both, they name a test only with an approach or a
    margin.
    """
    method = keywords.get("method")
    if is_study(keywords):
        return False
    if "confidence_level" in keywords:
        return True
    if method in _INTERVALS_FIRST:
        kind = DESIGNS.get(str(keywords.get("design")), methods.TWO)
        says_test = "approach" in keywords or "margin" in keywords
        return method in names_for(kind) and not says_test
    return method in interval_methods.NAMES and method not in methods.METHODS


def with_level(keywords: Settings) -> Settings:
    """Return options that have a confidence level if they ask for intervals."""
    return {"confidence_level": "0.95"} | keywords if is_interval(keywords) else keywords


def _usual_design(method: str) -> str:
    """Return the kind of design that a method is for: two groups, if it is for several kinds."""
    if method in _USUAL_DESIGNS:
        return _USUAL_DESIGNS[method]
    kinds = [kind for kind, entry in methods.DESIGNS.items() if method in entry.by_name]
    kinds += [row.design for row in interval_methods.ROWS if row.name == method]
    return methods.TWO if methods.TWO in kinds or not kinds else kinds[0]


def _design_of_formula(formula: object) -> str:
    having = (kind for kind, formulas in FORMULAS.items() if formula in list(formulas))
    return next(having, methods.TWO)


def _example(kind: str) -> Design:
    """Return a design of some kind, against which options can be checked."""
    return read_data(*methods.DESIGNS[kind].example)[0]


def _sides_of_test(keywords: Settings, kind: str, offered: Sides) -> Sides:
    """Return the alternatives to try, of those that the code offers. Two sides come first."""
    row = methods.row_for(keywords.get("method", methods.default_for(kind)), kind)
    if "alternative" in keywords:
        return (keywords["alternative"],)
    if not row.is_signed:
        return offered[:1]
    return offered[1:] if keywords.get("approach") == "posterior" else offered


def _with_groups(found: list[Case], count: int) -> list[Case]:
    """Keep the cases that have one group for each of `count` scores."""
    groups = [case.read()[0].groups for case in found]
    if found and count not in groups:
        counts = " or ".join(map(str, sorted(set(groups))))
        raise InputError(f"these cases have {counts} groups, so give as many scores; got {count}")
    return [case for case, own in zip(found, groups, strict=True) if own == count]


def _of_formula(formula: object, keywords: Settings, options: Options) -> Settings:
    """Check that a formula is given no option of a test, and return its settings."""
    kind = options.kind
    settings = {"formula": choose(f"for {kind}, formula", formula, FORMULAS[kind])}
    if kind == methods.ONE:
        settings["margin"] = exact_text(options.margin[0])
    others = sorted(keywords.keys() - {"alternative", "digits", *settings})
    if others:
        raise InputError(f"a formula takes no {others[0]}; leave it out")
    return settings


class Reference(NamedTuple):
    """The cases to try, and the checked options of what should be computed for each."""

    cases: Sequence[AnyCase]
    options: Settings


@dataclass(frozen=True)
class Plan:
    """Which cases to try, and how strictly."""

    max_n: int = 6
    hard: int = 40
    seed: int = 0
    rtol: Number = "1e-6"
    alpha: Number = "0.05"
    timeout: Number = 60

    def reference(self, given: Settings, sides: Sides) -> Reference:
        """Check the options of a test, an interval or a study, and choose its cases."""
        keywords = {name: value for name, value in given.items() if value is not None}
        method = keywords.get("method", methods.default_for(methods.TWO))
        if not isinstance(method, str):
            raise InputError("a cross-check needs a method by name, and not a function")
        choose("method", method, dict.fromkeys([*methods.METHODS, *interval_methods.NAMES]))
        wants_intervals = is_interval(keywords)
        if "design" in keywords:
            kind = DESIGNS[choose("design", keywords.pop("design"), DESIGNS)]
        elif "formula" in keywords and "method" not in keywords:
            kind = _design_of_formula(keywords["formula"])
        else:
            kind = _usual_design(method)
        if is_study(keywords):
            reference = self._of_study(keywords, kind, sides)
        elif wants_intervals:
            reference = self._of_interval(keywords, kind)
        else:
            reference = self._of_test(keywords, kind, sides)
        if not reference.cases:
            raise InputError("there are no cases: max_n or hard must be above 0")
        return reference

    def _cases(self, kind: str, sides: Sides, is_slow: bool, is_interval: bool) -> list[Case]:
        most = _SLOW_METHOD_TRIALS if is_slow else limits.MARGIN.most
        return cases(kind, sides, self.max_n, self.hard, self.seed, most, is_interval)

    def _of_interval(self, keywords: Any, kind: str) -> Reference:
        if kind in (methods.PAIRS, methods.WHOLE_PAIRS):
            is_whole = needs_both(keywords.get("method"), keywords.get("scale"))
            kind = methods.WHOLE_PAIRS if is_whole else methods.PAIRS
        level = keywords.pop("confidence_level", "0.95")
        rule = read_rule(_example(kind), level, {"digits": _INTERVAL_DIGITS} | keywords)
        options = rule.as_json() | {"confidence_level": str(rule.confidence), "digits": rule.digits}
        is_inverted = isinstance(rule.way, Options)
        found = self._cases(kind, (rule.alternative,), is_slow=is_inverted, is_interval=True)
        return Reference(found, options)

    def _of_test(self, keywords: Any, kind: str, offered: Sides) -> Reference:
        design = _example(kind)
        if not methods.DESIGNS[kind].methods:
            raise InputError(f"for {kind} there are intervals, but no test; give confidence_level")
        sides = _sides_of_test(keywords, kind, offered)
        is_slow = keywords.get("method") in ("csm", "bayes-posterior")
        is_slow |= keywords.get("approach") == "estimate-maximize"
        found = self._cases(kind, sides, is_slow, is_interval=False)
        if "scores" in keywords and found:
            found = _with_groups(found, len(read_scores(keywords["scores"])))
            design = found[0].read()[0]
        read = read_options(design, keywords | {"alternative": sides[0]})
        if read.approach == "bootstrap":
            raise InputError("a simulated value cannot be checked; use approach estimate")
        options = read.as_json() | {"two_sided": read.two_sided, "digits": read.digits}
        return Reference(found, options)

    def _of_study(self, keywords: Any, kind: str, sides: Sides) -> Reference:
        """Choose the cases of a power or a sample size, exact or by a formula."""
        if "kind" not in keywords:
            raise InputError("formula needs kind power or sample-size")
        options: Settings = {"kind": choose("kind", keywords.pop("kind"), KINDS)}
        options["alpha"] = exact_text(read_level("alpha", self.alpha))
        formula = keywords.pop("formula", None)
        if kind not in FORMULAS or "confidence_level" in keywords:
            raise InputError(f"a {options['kind']} is of a test of one group, two groups or pairs")
        if "alternative" in keywords:
            choose("alternative", keywords["alternative"], ALTERNATIVES[:3])
        sides = _sides_of_test(keywords, kind, sides)
        read = read_options(_example(kind), keywords | {"alternative": sides[0]})
        if formula is None:
            options |= read.as_json() | {"two_sided": read.two_sided}
        else:
            options |= _of_formula(formula, keywords, read)
        options["digits"] = read.digits
        found = powers_and_sizes.cases(options, kind, sides, self.max_n, self.hard, self.seed)
        return Reference(found, options)
