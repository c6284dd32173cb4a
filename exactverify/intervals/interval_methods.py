"""The table of interval methods that are not the inverse of a maximized test.

A row gives a lower limit. The upper one is the opposite of the lower limit of the mirrored data.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import arb

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.bisection import Limit
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real
from exactverify.designs.design import Design, Table, TwoCountDesign
from exactverify.designs.independent import Independent
from exactverify.designs.null import PROBABILITY, SCALES, Scale
from exactverify.designs.stratified import Stratified, Stratum
from exactverify.intervals import formula_limits as formulas
from exactverify.intervals import (
    likelihood_limits,
    paired_limits,
    skew_limits,
    solved_limits,
    strata_limits,
)
from exactverify.laws import law_limits
from exactverify.laws.conditional_law import ConditionalLaw, binomial
from exactverify.laws.law_limits import IsAsExtreme
from exactverify.orderings.score_limits import score_limit
from exactverify.significance.methods import ONE, PAIRS, STRATA, STRATA_OF_ONE, TWO, WHOLE_PAIRS
from exactverify.significance.summary_score import summary


@dataclass(frozen=True)
class Request:
    """What a lower limit is asked of."""

    design: Design
    table: Table
    scale: Scale
    #: The chance that is left on this side, and on both together if there are two.
    tail: Fraction
    level: Fraction | None
    correction: bool
    digits: int


Lower = Callable[[Request], Limit]


@dataclass(frozen=True)
class IntervalMethod:
    name: str
    words: str
    design: str
    #: The first is the default.
    scales: tuple[str, ...]
    lower: Lower
    keeps_level: bool = False
    takes_correction: bool = False
    #: The options that tell it from another row of its name. The first row is the default.
    approach: str | None = None
    two_sided: str = "central"
    #: The estimate that it is built around, if that is not the design's usual one.
    estimate: Callable[[Request], Fraction | Real] | None = None


def _at_quantile(request: Request, formula: Callable[[arb], arb | Fraction]) -> Limit:
    """Enclose a function of the normal quantile."""
    with balls.precision(64):  # With no variance the limit does not depend on z.
        if isinstance(exact := formula(arb(2)), Fraction):
            return exact, exact
    value = Real(lambda: reals.ball_of(formula(normal_quantile(request.tail))))
    bounds = reals.bounds_of(value, request.digits + 1)
    return bounds.lower, bounds.upper


def _formula(formula: formulas.Formula) -> Lower:
    def lower(request: Request) -> Limit:
        if request.scale is PROBABILITY and not request.table[0]:
            return Fraction(0), Fraction(0)
        counts = request.design.counts(request.table)
        return _at_quantile(request, lambda z: formula(counts, z, request.correction))

    return lower


def _law(request: Request) -> ConditionalLaw:
    if isinstance(request.design, TwoCountDesign):
        return request.design.conditional_law(sum(request.table))
    return binomial(request.design.degree, Fraction(1))


def _of_law(is_mid: bool = False, rule: IsAsExtreme | None = None) -> Lower:
    """Invert a test of the first count, given the total. On one side, all rules are the same."""

    def lower(request: Request) -> Limit:
        law, k, digits = _law(request), request.table[0], request.digits + 1
        if rule is not None and request.level is not None:
            low, high = law_limits.outermost_limit(law, k, request.level, digits, rule)
        else:
            low, high = law_limits.central_limit(law, k, request.tail, digits, is_mid)
        if request.scale is PROBABILITY:
            return law_limits.as_probability(low), law_limits.as_probability(high)
        return low, high

    return lower


def _score(is_adjusted: bool) -> Lower:
    def lower(request: Request) -> Limit:
        design = request.design
        assert isinstance(design, TwoCountDesign)
        factor = Fraction(design.degree, design.degree - 1) if is_adjusted else Fraction(1)
        return score_limit(
            design, request.table, request.scale, request.tail, factor, request.digits + 1
        )

    return lower


def _cornfield(request: Request) -> Limit:
    """The correction moves half a count along the diagonal. In doubled counts that is whole."""
    if not request.correction:
        return _score(is_adjusted=False)(request)
    (a, b), (c, d) = request.design.counts(request.table)
    if a * d == 0:
        return Fraction(0), Fraction(0)
    doubled, table = Independent(2 * (a + b), 2 * (c + d)), (2 * a - 1, 2 * c + 1)
    return score_limit(doubled, table, request.scale, request.tail, Fraction(2), request.digits + 1)


def _is_at_least(request: Request) -> bool:
    """Say whether the estimate from two groups is the least of its scale, or has no value."""
    assert isinstance(request.design, TwoCountDesign)
    return bool(request.scale.excess(request.design, request.scale.least, *request.table) <= 0)


def _scas(request: Request) -> Limit:
    if _is_at_least(request):
        return request.scale.least, request.scale.least
    (a, b), (c, d) = request.design.counts(request.table)
    return skew_limits.scas_of_two((a, b, c, d), request.scale, request.tail, request.digits + 1)


def _likelihood_of_one(request: Request) -> Limit:
    ((x, y),) = request.design.counts(request.table)
    return likelihood_limits.of_one(x, y, request.tail, request.digits + 1)


def _likelihood_of_two(request: Request) -> Limit:
    if _is_at_least(request):
        return request.scale.least, request.scale.least
    assert isinstance(request.design, TwoCountDesign)
    return likelihood_limits.of_two(
        request.design, request.table, request.scale, request.tail, request.digits + 1
    )


def _tang(request: Request) -> Limit:
    counts = request.design.counts(request.table)
    return paired_limits.tang_limit(counts, request.tail, request.digits + 1)


def _jeffreys(request: Request) -> Limit:
    ((x, y),) = request.design.counts(request.table)
    return solved_limits.jeffreys_limit(x, y, request.tail, request.digits)


def _of_strata(approach: str) -> Lower:
    def lower(request: Request) -> Limit:
        assert isinstance(request.design, Stratified)
        return solved_limits.strata_limit(
            request.design, request.table, request.tail, approach, request.digits + 1
        )

    return lower


def _strata(request: Request) -> list[Stratum]:
    assert isinstance(request.design, Stratified)
    return request.design.strata(request.table)


def _over_strata(formula: Callable[[list[Stratum], Scale, arb], arb | Fraction]) -> Lower:
    return lambda request: _at_quantile(request, partial(formula, _strata(request), request.scale))


def _strata_score(request: Request) -> Limit:
    strata, digits = _strata(request), request.digits + 1
    return strata_limits.score_limit(strata, request.scale, request.tail, digits)


def _summary_score(request: Request) -> Limit:
    return strata_limits.summary_score_limit(_strata(request), request.tail, request.digits + 1)


def _weighted_wilson(request: Request) -> Limit:
    design = request.design
    assert isinstance(design, Stratified)
    groups = [group for (group,) in design.layers(request.table)]
    return _at_quantile(request, partial(strata_limits.weighted_wilson, groups, design.shares))


def _mean_of_logs(request: Request) -> Real:
    return strata_limits.mean_of_logs(_strata(request), request.scale)


def _summary_estimate(request: Request) -> Fraction | Real:
    return summary(_strata(request), request.tail)[0]


_P, _D, _R, _O = (PROBABILITY.name,), ("difference",), ("ratio",), ("odds-ratio",)
_STERNE = _of_law(rule=law_limits.is_no_likelier)
_BLAKER = _of_law(rule=law_limits.has_no_larger_tail)
_MANTEL_HAENSZEL = _over_strata(strata_limits.mantel_haenszel)
_SCAS = "skewness-corrected score (Laud)"
_Row = IntervalMethod
# fmt: off
ROWS = (
    _Row("clopper-pearson", "Clopper–Pearson", ONE, _P, _of_law(), keeps_level=True),
    _Row("wald", "Wald", ONE, _P, _formula(formulas.wald), takes_correction=True),
    _Row("wilson", "Wilson's score", ONE, _P, _formula(formulas.wilson), takes_correction=True),
    _Row("agresti-coull", "Agresti–Coull", ONE, _P, _formula(formulas.agresti_coull)),
    _Row("jeffreys", "Jeffreys, with equal tails", ONE, _P, _jeffreys),
    _Row("mid-p", "mid-p", ONE, _P, _of_law(is_mid=True)),
    _Row("blaker", "Blaker", ONE, _P, _BLAKER, keeps_level=True, two_sided="square"),
    _Row("sterne", "Sterne", ONE, _P, _STERNE, keeps_level=True, two_sided="square"),
    _Row("logit", "Wald, on the log odds", ONE, _P, _formula(formulas.logit)),
    _Row("likelihood-ratio", "likelihood ratio", ONE, _P, _likelihood_of_one),
    _Row("scas", _SCAS, ONE, _P, _formula(skew_limits.scas_of_one)),
    _Row("wald", "Wald", TWO, _D, _formula(formulas.wald_difference), takes_correction=True),
    _Row("wald", "Wald, on the log (Katz)", TWO, _R, _formula(formulas.wald_ratio)),
    _Row("wald", "Wald, on the log (Woolf)", TWO, _O, _formula(formulas.wald_odds_ratio)),
    _Row("haldane", "Wald, on the log, with half a success added to each group", TWO, _R,
         _formula(formulas.haldane_ratio)),
    _Row("haldane", "Wald, on the log, with 1/2 added to each cell", TWO, _O,
         _formula(formulas.haldane_odds_ratio)),
    _Row("hauck-anderson", "Hauck–Anderson", TWO, _D, _formula(formulas.hauck_anderson)),
    _Row("agresti-caffo", "Agresti–Caffo", TWO, _D, _formula(formulas.agresti_caffo)),
    _Row("newcombe", "Newcombe's hybrid score", TWO, _D, _formula(formulas.newcombe),
         takes_correction=True),
    _Row("score", "score (Mee, Koopman)", TWO, (*_D, *_R), _score(is_adjusted=False)),
    _Row("score", "score (Cornfield)", TWO, _O, _cornfield, takes_correction=True),
    _Row("miettinen-nurminen", "Miettinen–Nurminen", TWO, tuple(SCALES), _score(is_adjusted=True)),
    _Row("scas", _SCAS, TWO, tuple(SCALES), _scas),
    _Row("likelihood-ratio", "profile likelihood", TWO, tuple(SCALES), _likelihood_of_two,
         approach="asymptotic"),
    _Row("mid-p", "conditional mid-p", TWO, _O, _of_law(is_mid=True), approach="conditional"),
    _Row("fisher", "conditional (Cornfield)", TWO, _O, _of_law(), keeps_level=True,
         approach="conditional"),
    _Row("fisher", "conditional (Baptista–Pike)", TWO, _O, _STERNE, keeps_level=True,
         approach="conditional", two_sided="square"),
    _Row("wald", "Wald", PAIRS, _D, _formula(paired_limits.wald), takes_correction=True),
    _Row("agresti-min-wald", "Wald, with 1/2 added to each cell (Agresti and Min)", PAIRS, _D,
         _formula(paired_limits.agresti_min)),
    _Row("bonett-price", "Wald, with 1 added to x10 and x01 (Bonett and Price)", PAIRS, _D,
         _formula(paired_limits.bonett_price)),
    _Row("score", "Tango's score", PAIRS, _D, _score(is_adjusted=False)),
    _Row("sign", "conditional, for p10 / p01", PAIRS, _O, _of_law(), keeps_level=True,
         approach="conditional"),
    _Row("mid-p", "conditional mid-p, for p10 / p01", PAIRS, _O, _of_law(is_mid=True),
         approach="conditional"),
    _Row("wilson", "Wilson's score, for p10 / p01", PAIRS, _O,
         _formula(paired_limits.wilson_odds_ratio)),
    _Row("wald", "Wald, on the log of p10 / p01", PAIRS, _O,
         _formula(paired_limits.wald_odds_ratio)),
    _Row("newcombe", "Newcombe's square and add", WHOLE_PAIRS, _D,
         _formula(paired_limits.newcombe)),
    _Row("score", "Tang's score", WHOLE_PAIRS, _R, _tang),
    _Row("wald", "Wald, on the log", WHOLE_PAIRS, _R, _formula(paired_limits.wald_ratio)),
    _Row("mover", "MOVER, from Wilson's limits", WHOLE_PAIRS, _R,
         _formula(paired_limits.mover_ratio)),
    _Row("bonett-price", "Bonett and Price's hybrid score", WHOLE_PAIRS, _R,
         _formula(paired_limits.bonett_price_ratio)),
    _Row("mantel-haenszel", "conditional on all margins", STRATA, _O, _of_strata("conditional"),
         keeps_level=True, approach="conditional"),
    _Row("mantel-haenszel", "Robins, Breslow and Greenland", STRATA, _O,
         _MANTEL_HAENSZEL, approach="asymptotic"),
    _Row("mantel-haenszel", "mid-p, conditional on all margins", STRATA, _O, _of_strata("mid-p"),
         approach="mid-p"),
    _Row("mantel-haenszel", "Mantel–Haenszel, with Sato's variance", STRATA, _D, _MANTEL_HAENSZEL,
         approach="asymptotic"),
    _Row("mantel-haenszel", "Greenland and Robins", STRATA, _R, _MANTEL_HAENSZEL,
         approach="asymptotic"),
    _Row("miettinen-nurminen", "stratified Miettinen–Nurminen", STRATA, (*_O, *_D, *_R),
         _strata_score),
    _Row("newcombe", "stratified Newcombe (Yan and Su)", STRATA, _D,
         _over_strata(strata_limits.newcombe)),
    _Row("summary-score", "Agresti's summary score", STRATA, _D, _summary_score,
         estimate=_summary_estimate),
    _Row("inverse-variance", "the mean of the logs, weighted by inverse variances (Woolf)", STRATA,
         (*_O, *_R), _over_strata(strata_limits.inverse_variance), estimate=_mean_of_logs),
    _Row("wilson", "stratified Wilson (Yan and Su)", STRATA_OF_ONE, _P, _weighted_wilson),
)
# fmt: on
#: The usual names of two inverted tests, with their two-sided rules.
INVERTED = {"chan-zhang": "central", "agresti-min": "square"}
NAMES = tuple(dict.fromkeys([*(row.name for row in ROWS), *INVERTED]))
