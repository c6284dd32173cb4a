"""Tests and their results in a statistician's words."""

from fractions import Fraction

from exactverify.arithmetic import reals
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.enclosure import certified_text
from exactverify.arithmetic.reals import Value
from exactverify.polynomials.curve import Span
from exactverify.significance import methods
from exactverify.significance.options import MAXIMIZING, Options
from exactverify.significance.procedure import Procedure, PValueProcedure
from exactverify.significance.questions import Rule

Facts = list[tuple[str, str]]

NO_DIGIT = "No digit of the value could be proved: only that it lies between these bounds."
FEWER_DIGITS = "The bounds hold, but fewer digits were proved than were asked for."

_RELATIONS = {"two-sided": ("=", "≠"), "greater": ("≤", ">"), "less": ("≥", "<")}
_INVALID = {
    "estimate": "it takes the estimate of the nuisance parameter for the truth",
    "bootstrap": "it takes the estimate of the nuisance parameter for the truth",
    "mid-p": "it counts only half of the tied tables",
    "asymptotic": "it rests on a large-sample approximation",
    "posterior": "it is a posterior probability",
}


def percent(level: Fraction) -> str:
    """Write a level as a percentage, or as the fraction that it is."""
    text = exact_text(level)
    return text if "/" in text else f"{exact_text(100 * level)}%"


def coverage_verdict(keeps: bool | None, level: Fraction) -> str:
    """Say whether a coverage keeps its level. None stands for undecided."""
    verdicts = {True: "keeps", False: "FALLS BELOW", None: "is not told apart from"}
    return f"{verdicts[keeps]} its level of {percent(level)}"


def value_text(value: Value, digits: int = 6) -> str:
    if isinstance(value, float):
        return "∞" if value > 0 else "−∞"
    return certified_text(reals.enclose(value, digits), digits)


def hypotheses(procedure: PValueProcedure) -> tuple[str, str]:
    """Return the null hypothesis and the alternative."""
    options, (first, second) = procedure.options, procedure.design.parameters
    if options.row.null is not None:
        return options.row.null, "any difference"
    if (null := procedure.design.homogeneity) is not None:
        trends = {"greater": "p falls as the score rises", "less": "p rises with the score"}
        trend = trends.get(options.alternative, "a trend")
        if options.kind == methods.OUTCOMES and options.alternative in trends:
            sign = "positive" if options.alternative == "greater" else "negative"
            trend = f"a {sign} correlation of the group's score with the outcome's place"
        return null, trend if options.has_sides else "any difference"
    contrast = options.scale.formula.format(first, second)
    if options.alternative == "equivalence":
        low, high = map(exact_text, options.margin)
        return f"{contrast} ≤ {low} or ≥ {high}", f"{low} < {contrast} < {high}"
    if options.is_equality and options.kind != methods.STRATA and not options.row.is_by_scale:
        left, right = first, second
    else:
        left, right = contrast, exact_text(options.margin[0])
    null, alternative = _RELATIONS[options.alternative]
    return f"{left} {null} {right}", f"{left} {alternative} {right}"


def hypothesis_fact(procedure: PValueProcedure) -> tuple[str, str]:
    null, alternative = hypotheses(procedure)
    return "hypothesis", f"{null}, against {alternative}"


def range_text(span: Span) -> str:
    return f"[{exact_text(span[0])}, {exact_text(span[1])}]"


def test_facts(procedure: PValueProcedure, with_approach: bool = True) -> Facts:
    """Describe a test: its hypotheses, its ordering and its conventions."""
    options = procedure.options
    is_score = options.method in ("z-pooled", "mcnemar") and not options.is_equality
    ordered = "the score statistic" if is_score else options.row.words
    if options.method == "bayes-posterior":
        ordered += f", under {options.prior} priors"
    if options.correction and options.method == "breslow-day":
        ordered += ", with Tarone's correction"
    elif options.correction and options.kind not in (methods.SEVERAL, methods.OUTCOMES):
        ordered += ", with a continuity correction"
    if options.scores is not None:
        ordered += f", with the scores {', '.join(map(exact_text, options.scores))}"
    if options.approach != "asymptotic":
        ordered += "; tied tables count as extreme"
    facts = [hypothesis_fact(procedure), ("method", f"{options.row.name}: by {ordered}")]
    if with_approach:
        facts.append(("approach", approach_text(options)))
    if sides := _sides_text(procedure):
        facts.append(("two sides", sides))
    return facts


def approach_text(options: Options) -> str:
    text = f"{options.approach}: {methods.APPROACHES[options.approach]}"
    if options.kind == methods.ONE:
        text = text.replace("conditional on the total", methods.APPROACHES["exact"])
    elif options.kind in (methods.OUTCOMES, methods.STRATA):
        text = text.replace("the total", "the margins")
    if options.null == "whole" and options.approach in MAXIMIZING:
        text += ", and over the whole null"
    if options.nuisance_range is not None:
        text += f", within {range_text(options.nuisance_range)}"
    if options.gamma is not None:
        text += f", in a {percent(1 - options.gamma)} confidence set, plus gamma"
        text += " (Berger–Boos)"
    return text


def _sides_text(procedure: PValueProcedure) -> str:
    options = procedure.options
    if options.alternative == "equivalence":
        return "the larger of two one-sided p-values"
    if options.alternative != "two-sided" or not (options.has_sides or options.kind == methods.TWO):
        return ""
    if options.is_central:
        return "central: twice the smaller one-sided value, at most 1"
    if options.method in ("fisher", "boschloo", "sign"):
        return "square: the conditional p-value sums the tables that are no likelier"
    if options.kind in (methods.ONE, methods.STRATA) and options.approach != "asymptotic":
        return "square: sums the counts that are no likelier"
    if options.method == "taillard":
        return "square: the rectangle and its mirror image, summed"
    return "square: ordered by the two-sided statistic"


def rule_facts(rule: Rule) -> Facts:
    """Describe a region."""
    procedure = rule.procedure
    count = f"{len(rule.tables):,} of {procedure.design.count:,} tables"
    facts = [("design", str(procedure.design))]
    if rule.given is not None:
        return [*facts, ("null", hypotheses(procedure)[0]), ("region", f"as given: {count}")]
    facts += test_facts(procedure, with_approach=rule.critical is None)
    if rule.critical is not None:
        return [*facts, ("region", f"{beyond_text(procedure, rule.critical)}: {count}")]
    assert rule.alpha is not None
    return [*facts, ("region", f"p-value ≤ {exact_text(rule.alpha)}: {count}")]


def beyond_text(procedure: Procedure, critical: Fraction) -> str:
    """Write the condition under which a critical value rejects."""
    ordering, options = procedure.subtests[0].ordering, procedure.options
    if ordering.rejects_small:
        side = " on either side" if options.is_central else ""
        return f"{ordering.symbol} < {exact_text(critical)}{side}"
    if options.alternative == "less":
        return f"{ordering.symbol} < {exact_text(-critical)}"
    if options.alternative == "equivalence":
        return f"{ordering.symbol} past {exact_text(critical)} from both margins"
    if options.alternative == "two-sided" and options.has_sides:
        return f"|{ordering.symbol}| > {exact_text(critical)}"
    return f"{ordering.symbol} > {exact_text(critical)}"


def validity_warnings(options: Options) -> list[str]:
    """Say why a number is not a valid p-value."""
    if options.approach in _INVALID:
        return [
            f"This is not a valid p-value: {_INVALID[options.approach]}, "
            "so the test may reject more often than its level allows."
        ]
    if options.nuisance_range is not None:
        span = range_text(options.nuisance_range)
        return [f"This is a valid p-value only if the nuisance parameter lies in {span}."]
    return []
