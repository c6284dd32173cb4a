"""What a cross-check holds its answers against, and on which cases."""

from dataclasses import dataclass
from typing import Any

from exactverify import limits
from exactverify.arithmetic.numbers import Number
from exactverify.crosschecks.cases import DESIGNS, Case, cases
from exactverify.errors import InputError, choose
from exactverify.intervals import interval_methods
from exactverify.intervals.estimator import needs_both, read_rule
from exactverify.significance import methods
from exactverify.significance.options import Options, read_options

Json = dict[str, Any]

_SLOW_METHOD_TRIALS = 60
_INTERVAL_DIGITS = 9
_INTERVALS_FIRST = ("wald", "miettinen-nurminen")


def is_interval(keywords: Json) -> bool:
    """A confidence level, or a method that is no test, asks for intervals.

    `wald` and `miettinen-nurminen` name a test only with an approach or a margin.
    """
    method = keywords.get("method")
    if method in _INTERVALS_FIRST and not keywords.keys() & {"approach", "margin"}:
        return True
    is_no_test = method in interval_methods.NAMES and method not in methods.METHODS
    return is_no_test or "confidence_level" in keywords


def _usual_design(method: str) -> str:
    """Return the kind of design that a method is for: two groups, if it is for several kinds."""
    kinds = [kind for kind, entry in methods.DESIGNS.items() if method in entry.by_name]
    kinds += [row.design for row in interval_methods.ROWS if row.name == method]
    if method == "trend":
        return methods.SEVERAL
    if method == "mantel-haenszel":
        return methods.STRATA
    return methods.TWO if methods.TWO in kinds or not kinds else kinds[0]


@dataclass(frozen=True)
class Plan:
    """Which cases to try, and how strictly."""

    max_n: int = 6
    hard: int = 40
    seed: int = 0
    rtol: Number = "1e-6"
    alpha: Number = "0.05"
    timeout: Number = 60

    def cases(self, given: Json, alternatives: tuple[str, ...]) -> tuple[list[Case], Json]:
        """Return the cases for a test or an interval, and its options as JSON data."""
        keywords: Any = {name: value for name, value in given.items() if value is not None}
        if not isinstance(method := keywords.get("method", "z-pooled"), str):
            raise InputError("a cross-check needs a method by name, and not a function")
        choose("method", method, dict.fromkeys([*methods.METHODS, *interval_methods.NAMES]))
        named = keywords.pop("design", None)
        kind = _usual_design(method) if named is None else DESIGNS[choose("design", named, DESIGNS)]
        is_of_pairs = kind in (methods.PAIRS, methods.WHOLE_PAIRS)
        if is_of_pairs and is_interval(keywords):
            is_whole = needs_both(method, keywords.get("scale"))
            kind = methods.WHOLE_PAIRS if is_whole else methods.PAIRS
        design = cases(kind, ("",), 2, 0, 0, 0)[-1].read()[0]
        if is_interval(keywords):
            level = keywords.pop("confidence_level", "0.95")
            rule = read_rule(design, level, {"digits": _INTERVAL_DIGITS} | keywords)
            alternatives, is_slow = (rule.alternative,), isinstance(rule.way, Options)
            options = rule.as_json() | {"confidence_level": str(rule.confidence)}
            options["digits"] = rule.digits
        else:
            row = methods.row_for(keywords.get("method", methods.default_for(kind)), kind)
            if "alternative" in keywords:
                alternatives = (keywords["alternative"],)
            elif not row.is_signed or keywords.get("approach") == "posterior":
                alternatives = alternatives[1:] if row.is_signed else alternatives[:1]
            read = read_options(design, keywords | {"alternative": alternatives[0]})
            if read.approach == "bootstrap":
                raise InputError("a simulated value cannot be checked; use approach estimate")
            is_slow = method in ("csm", "bayes-posterior") or read.approach == "estimate-maximize"
            options = read.as_json() | {"two_sided": read.two_sided, "digits": read.digits}
        most = _SLOW_METHOD_TRIALS if is_slow else limits.MARGIN.most
        found = cases(kind, alternatives, self.max_n, self.hard, self.seed, most)
        if not found:
            raise InputError("there are no cases: max_n or hard must be above 0")
        return found, options
