"""The options of a test, read and checked together."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypedDict

import numpy as np

from exactverify import limits
from exactverify.arithmetic import decimals, numbers
from exactverify.arithmetic.numbers import Number
from exactverify.designs.design import Design
from exactverify.designs.null import PROBABILITY, SCALES, Null, Scale
from exactverify.errors import InputError, choose, shown
from exactverify.orderings.bayes_posterior import PRIORS
from exactverify.orderings.custom import Statistic
from exactverify.orderings.ordering import Ordering
from exactverify.polynomials.curve import Span
from exactverify.significance import methods
from exactverify.significance.methods import Method, Tuning

ALTERNATIVES = ("two-sided", "greater", "less", "equivalence")
TWO_SIDED = ("square", "central")
NULLS = ("boundary", "whole")
MAXIMIZING = ("maximize", "estimate-maximize")
CONDITIONING = ("conditional", "mid-p")

#: The approaches whose tests keep their level.
VALID = (*MAXIMIZING, "conditional", "exact")
Range = str | tuple[Number, Number] | list[Number]


class Keywords(TypedDict, total=False):
    """The options as a caller gives them. None stands for the default."""

    method: str | Statistic | None
    alternative: str | None
    approach: str | None
    two_sided: str | None
    margin: Number | Range | None
    scale: str | None
    gamma: Number | None
    nuisance_range: Range | None
    digits: int | None
    prior: str | None
    runs: int | None
    seed: int | None
    correction: bool | str | None
    scores: Sequence[Number] | str | None
    null: str | None


@dataclass(frozen=True)
class Options:
    """The options, checked. `margin` holds two numbers for equivalence, and else one."""

    method: str | Statistic
    alternative: str
    approach: str
    two_sided: str
    margin: tuple[Fraction, ...]
    scale: Scale
    gamma: Fraction | None
    nuisance_range: Span | None
    digits: int
    prior: str
    runs: int
    seed: int
    correction: bool
    scores: tuple[Fraction, ...] | None
    #: The kind of design for which they were checked.
    kind: str
    null: str = "boundary"

    @property
    def row(self) -> Method:
        return methods.row_for(self.method, self.kind)

    def ordering(self, null: Null, alternative: str) -> Ordering:
        """Return the method's ordering of the tables, against one null."""
        make = self.row.ordering
        assert make is not None
        return make(null, alternative, self.tuning)

    @property
    def tuning(self) -> Tuning:
        return Tuning(self.prior, self.correction, self.scores, self.scale, self.margin[0])

    @property
    def has_sides(self) -> bool:
        """Whether the statistic has a direction."""
        return self.row.is_signed and not (callable(self.method) and self.kind == methods.SEVERAL)

    @property
    def is_equality(self) -> bool:
        return self.margin == (self.scale.equality,)

    @property
    def is_central(self) -> bool:
        return self.alternative == "two-sided" and self.two_sided == "central"

    def as_json(self) -> dict[str, Any]:
        """Return the options that matter, in a form that `read_options` accepts."""
        found: dict[str, Any] = {
            "method": self.row.name,
            "alternative": self.alternative,
            "approach": self.approach,
        }
        if self.alternative == "two-sided":
            found["two_sided"] = self.two_sided
        if not self.is_equality:
            found["margin"] = ":".join(map(decimals.exact_text, self.margin))
        if not self.is_equality or self.row.is_by_scale:
            found["scale"] = self.scale.name
        if self.gamma is not None:
            found["gamma"] = decimals.exact_text(self.gamma)
        if self.nuisance_range is not None:
            found["nuisance_range"] = [decimals.exact_text(end) for end in self.nuisance_range]
        if self.method == "bayes-posterior":
            found["prior"] = self.prior
        if self.approach == "bootstrap":
            found |= {"runs": self.runs, "seed": self.seed}
        if self.null != "boundary":
            found["null"] = self.null
        if self.correction:
            found["correction"] = True
        if self.scores is not None:
            found["scores"] = [decimals.exact_text(score) for score in self.scores]
        return found


NAMES = tuple(Keywords.__annotations__)


def read_options(design: Design, keywords: Keywords) -> Options:
    """Check a caller's options against each other and against the design."""
    given: dict[str, Any] = {
        choose("an option", name, NAMES): value
        for name, value in keywords.items()
        if value is not None
    }
    if not methods.DESIGNS[design.kind].methods:
        raise InputError(f"for {design.kind} there are intervals, but no test")
    method = given.get("method", methods.default_for(design.kind))
    row = methods.row_for(method, design.kind)
    alternative = choose("alternative", given.get("alternative", "two-sided"), ALTERNATIVES)
    scale = _read_scale(given.get("scale"), design)
    if not read_switch("correction", given.get("correction", False)):
        given.pop("correction", None)
    gamma = numbers.read_number("gamma", given.get("gamma", 0))
    span = given.get("nuisance_range")
    options = Options(
        method=method,
        alternative=alternative,
        approach=choose("approach", given.get("approach", row.approaches[0]), methods.APPROACHES),
        two_sided=choose("two_sided", given.get("two_sided", "square"), TWO_SIDED),
        margin=_read_margin(given.get("margin"), scale, alternative),
        scale=scale,
        gamma=numbers.read_level("gamma", given["gamma"]) if gamma else None,
        nuisance_range=None if span is None else read_range(span),
        digits=numbers.read_digits(given.get("digits", 12)),
        prior=choose("prior", given.get("prior", PRIORS[0]), PRIORS),
        runs=numbers.read_count("runs", given.get("runs", 100_000), least=1),
        seed=numbers.read_count("seed", given.get("seed", 0)),
        correction="correction" in given,
        scores=_scores_of_groups(given["scores"], design) if "scores" in given else None,
        kind=design.kind,
        null=choose("null", given.get("null", NULLS[0]), NULLS),
    )
    limits.RUNS.check(options.runs)
    _check_approach(options, row, set(given))
    _check_sides(options, row, design)
    if not options.is_equality:
        _check_margin(options, row, design)
    return options


def read_switch(name: str, value: object) -> bool:
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    return words[choose(name, str(value).lower(), words)]


def _read_scale(name: object, design: Design) -> Scale:
    default = methods.DESIGNS[design.kind].scale
    if name is None:
        return default
    if default is not PROBABILITY:
        return SCALES[choose("scale", name, SCALES)]
    if name != PROBABILITY.name:
        raise InputError(f"one group has no scale: its margin is a probability; got {shown(name)}")
    return PROBABILITY


def read_scores(value: object) -> tuple[Fraction, ...]:
    parts = value.replace(",", " ").split() if isinstance(value, str) else value
    given = numbers.read_sequence("scores", parts, "[0, 1, 5]")
    return tuple(numbers.read_number("each score", score) for score in given)


def _scores_of_groups(value: object, design: Design) -> tuple[Fraction, ...]:
    scores = read_scores(value)
    if len(scores) != design.groups or len(set(scores)) < 2:
        raise InputError(
            f"scores must be one number for each of the {design.groups} groups, "
            f"and not all the same; got {shown(value)}"
        )
    return scores


def read_range(value: object) -> Span:
    """Return a closed interval of the nuisance parameter."""
    low, high = numbers.read_pair("nuisance_range", value)
    if low < 0 or high > 1:
        raise InputError(f"nuisance_range must lie within 0 and 1; got {shown(value)}")
    return low, high


def _is_pair(value: object) -> bool:
    return ":" in value if isinstance(value, str) else bool(np.iterable(value))


def _read_margin(value: object, scale: Scale, alternative: str) -> tuple[Fraction, ...]:
    if alternative != "equivalence":
        default = Fraction(1, 2) if scale is PROBABILITY else scale.equality
        given = [default if value is None else numbers.read_number("margin", value)]
    elif value is None:
        raise InputError("equivalence needs a margin, such as 0.1, or two, such as -0.1:0.15")
    elif _is_pair(value):
        given = list(numbers.read_pair("margin", value))
    else:
        given = [numbers.read_number("margin", value)]
    for margin in given:
        bits = max(abs(margin.numerator), margin.denominator).bit_length()
        limits.MARGIN_DIGITS.check(bits * 3 // 10)
        if not scale.least < margin < scale.greatest:
            span = f"strictly between {scale.least} and 1" if scale.greatest == 1 else "above 0"
            may_be_difference = scale.greatest > 1 and -1 < margin <= 0
            advice = "; for a difference, give scale difference" if may_be_difference else ""
            raise InputError(
                f"margin on the {scale.name} must be {span}; got {shown(value)}{advice}"
            )
    if alternative == "equivalence":
        if len(given) == 1:
            given.append(Fraction(scale.opposite(given[0])))
        if given[0] == given[1]:
            raise InputError(f"equivalence needs two different margins; got {shown(value)}")
    return tuple(sorted(given))


def _check_approach(options: Options, row: Method, given: set[str]) -> None:
    if options.approach not in row.approaches:
        raise InputError(
            f"approach {options.approach} has no meaning for method {row.name}; "
            f"use one of {', '.join(row.approaches)}"
        )
    if options.gamma is not None and options.approach != "maximize":
        raise InputError(f"gamma needs approach maximize; got {options.approach}")
    misplaced = [name for name in methods.TUNINGS if name in given and name not in row.tunings]
    if misplaced:
        name = misplaced[0]
        takers = dict.fromkeys(other.name for other in methods.ROWS if name in other.tunings)
        raise InputError(f"{name} needs method {' or '.join(takers)}; got {row.name}")
    if options.correction and options.approach != "asymptotic":
        raise InputError(f"correction needs approach asymptotic; got {options.approach}")
    if options.correction and options.kind == methods.PAIRS and not options.is_equality:
        raise InputError("for pairs, correction takes no margin; leave one of them out")
    if options.null == "whole" and (options.gamma or options.nuisance_range):
        raise InputError("null whole takes no gamma or nuisance_range; leave them out")
    if given & {"runs", "seed"} and options.approach != "bootstrap":
        raise InputError(f"runs and seed need approach bootstrap; got {options.approach}")


def _check_sides(options: Options, row: Method, design: Design) -> None:
    if not options.has_sides and (options.alternative != "two-sided" or options.is_central):
        signed = [other.name for other in methods.DESIGNS[design.kind].methods if other.is_signed]
        others = f"; for one side use method {signed[0]}" if signed and not row.null else ""
        raise InputError(
            f"method {row.name} has no direction here: alternative must be two-sided, "
            f"and two_sided must be square{others}"
        )
    if options.approach == "posterior" and options.alternative not in ("greater", "less"):
        raise InputError("approach posterior needs alternative greater or less")


def _check_margin(options: Options, row: Method, design: Design) -> None:
    scale, rows = options.scale.name, methods.DESIGNS[design.kind].methods
    offered = dict.fromkeys(name for other in rows for name in other.scales)
    if not offered:
        raise InputError("a margin needs one group, two groups, pairs or strata of two groups")
    if scale not in offered:
        raise InputError(f"for {design.kind} the scale must be {' or '.join(offered)}; got {scale}")
    if scale not in row.scales:
        fitting = ", ".join(other.name for other in rows if scale in other.scales)
        raise InputError(f"method {row.name} takes no margin on the {scale}; use one of {fitting}")
    is_conditional = options.approach in CONDITIONING
    if row.ordering is None and "conditional" in row.approaches and not is_conditional:
        raise InputError(
            f"a margin for {design.kind} needs approach conditional or mid-p, "
            "or method miettinen-nurminen"
        )
    # Given the total, the law of a count depends on an odds ratio or a probability alone.
    has_law = scale in ("odds-ratio", PROBABILITY.name) and not callable(options.method)
    if is_conditional and not has_law:
        others = ", ".join(name for name in row.approaches if name not in CONDITIONING)
        raise InputError(
            f"approach {options.approach} has no meaning with this margin on the {scale}; "
            f"use one of {others}"
        )
