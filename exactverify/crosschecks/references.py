"""What a cross-check holds its answers against, and on which cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from exactverify import limits
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.numbers import Number, read_level
from exactverify.crosschecks import powers_and_sizes
from exactverify.crosschecks.cases import DESIGNS, Case, cases
from exactverify.errors import InputError, choose
from exactverify.intervals import interval_methods
from exactverify.intervals.estimator import needs_both, read_rule
from exactverify.significance import methods
from exactverify.significance.options import ALTERNATIVES, Options, read_options
from exactverify.significance.sampling import read_data

Json = dict[str, Any]
AnyCase = Case | powers_and_sizes.StudyCase

_SLOW_METHOD_TRIALS = 60
_INTERVAL_DIGITS = 9
_NO_CASES = "there are no cases: max_n or hard must be above 0"
_INTERVALS_FIRST = ("wald", "miettinen-nurminen")


def is_interval(keywords: Json) -> bool:
    """A confidence level, or a method that is no test, asks for intervals.

    `wald` and `miettinen-nurminen` name a test only with an approach or a margin.
    """
    method = keywords.get("method")
    if keywords.keys() & {"kind", "formula"}:
        return False
    if method in _INTERVALS_FIRST and not keywords.keys() & {"approach", "margin"}:
        return True
    is_no_test = method in interval_methods.NAMES and method not in methods.METHODS
    return is_no_test or "confidence_level" in keywords


def with_level(keywords: Json) -> Json:
    """Return options that have a confidence level if they ask for intervals."""
    return {"confidence_level": "0.95"} | keywords if is_interval(keywords) else keywords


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

    def cases(self, given: Json, alternatives: tuple[str, ...]) -> tuple[Sequence[AnyCase], Json]:
        """Return the cases for a test, an interval or a study, and its options as JSON data."""
        keywords: Any = {name: value for name, value in given.items() if value is not None}
        if not isinstance(method := keywords.get("method", "z-pooled"), str):
            raise InputError("a cross-check needs a method by name, and not a function")
        choose("method", method, dict.fromkeys([*methods.METHODS, *interval_methods.NAMES]))
        named = keywords.pop("design", None)
        kind = _usual_design(method) if named is None else DESIGNS[choose("design", named, DESIGNS)]
        if keywords.keys() & {"kind", "formula"}:
            return self._studies(
                keywords, kind if named or "method" in keywords else None, alternatives
            )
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
        found = cases(
            kind,
            alternatives,
            self.max_n,
            self.hard,
            self.seed,
            most,
            "confidence_level" in options,
        )
        if not found:
            raise InputError(_NO_CASES)
        return found, options

    def _studies(
        self, keywords: Any, kind: str | None, alternatives: tuple[str, ...]
    ) -> tuple[list[powers_and_sizes.StudyCase], Json]:
        """Return the cases of a power or a sample size, exact or by a formula."""
        if "kind" not in keywords:
            raise InputError("formula needs kind power or sample-size")
        options: Json = {"kind": choose("kind", keywords.pop("kind"), powers_and_sizes.KINDS)}
        options["alpha"] = exact_text(read_level("alpha", self.alpha))
        formula = keywords.pop("formula", None)
        having = (
            name
            for name, formulas in powers_and_sizes.FORMULAS.items()
            if formula in list(formulas)
        )
        kind = kind or next(having, methods.TWO)
        if kind not in powers_and_sizes.FORMULAS or "confidence_level" in keywords:
            raise InputError(f"a {options['kind']} is of a test of one group, two groups or pairs")
        if "alternative" in keywords:
            alternatives = (choose("alternative", keywords["alternative"], ALTERNATIVES[:3]),)
        elif not methods.row_for(keywords.get("method", methods.default_for(kind)), kind).is_signed:
            alternatives = alternatives[:1]
        design = read_data(*methods.DESIGNS[kind].example)[0]
        read = read_options(design, keywords | {"alternative": alternatives[0]})
        if formula is None:
            options |= read.as_json() | {"two_sided": read.two_sided}
        else:
            options["formula"] = choose(
                f"for {kind}, formula", formula, powers_and_sizes.FORMULAS[kind]
            )
            taken = {"alternative", "digits", *(["margin"] if kind == methods.ONE else [])}
            if others := sorted(keywords.keys() - taken):
                raise InputError(f"a formula takes no {others[0]}; leave it out")
            if kind == methods.ONE:
                options["margin"] = exact_text(read.margin[0])
        options["digits"] = read.digits
        found = powers_and_sizes.cases(
            options, kind, alternatives, self.max_n, self.hard, self.seed
        )
        if not found:
            raise InputError(_NO_CASES)
        return found, options
