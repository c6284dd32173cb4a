"""The table of designs, each with its methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from exactverify.arithmetic.reals import Value
from exactverify.designs import (
    contingency,
    independent,
    paired,
    samples,
    single,
    stratified,
    whole_pairs,
)
from exactverify.designs.data import Data
from exactverify.designs.design import Design, Table
from exactverify.designs.null import DIFFERENCE, PROBABILITY, SCALES, Null, Scale
from exactverify.designs.stratified import Stratified, Stratum
from exactverify.errors import InputError, choose
from exactverify.orderings import cell_sums, large_sample, z
from exactverify.orderings.bayes_factor import BayesFactor
from exactverify.orderings.bayes_posterior import Posterior
from exactverify.orderings.binomial import Binomial
from exactverify.orderings.boschloo import ConditionalP
from exactverify.orderings.chi_square import SeveralGroupQ, TwoGroupQ, YatesQ
from exactverify.orderings.csm import Csm
from exactverify.orderings.custom import Custom, Statistic
from exactverify.orderings.likelihood_ratio import LikelihoodRatio
from exactverify.orderings.ordering import Ordering
from exactverify.orderings.score import Score
from exactverify.orderings.taillard import Rectangle
from exactverify.orderings.trend import Trend
from exactverify.significance import association, common_effects, strata_score, summary_score
from exactverify.significance.breslow_day import breslow_day
from exactverify.significance.conditional_methods import ConditionalTest, MantelHaenszel, OfCells

TWO, SEVERAL, PAIRS = "two groups", "several groups", "pairs"
ONE, OUTCOMES, STRATA = "one group", "several outcomes", "strata"
STRATA_OF_ONE, STRATA_OF_SEVERAL = "strata of one group", "strata of several groups"
WHOLE_PAIRS = "whole pairs"

APPROACHES = {
    "maximize": "maximized over the nuisance parameter",
    "estimate": "taken at the estimate of the nuisance parameter (the E or AU test)",
    "estimate-maximize": "estimated, then ordered by that value and maximized (E+M)",
    "conditional": "conditional on the total",
    "exact": "from the binomial law itself",
    "mid-p": "conditional on the total, with tied tables counted half",
    "asymptotic": "from the limiting distribution",
    "bootstrap": "simulated at the estimate of the nuisance parameter",
    "posterior": "the posterior probability itself",
}
_EXACT = ("maximize", "estimate", "estimate-maximize", "conditional", "mid-p", "bootstrap")
_WITH_LIMIT = (*_EXACT, "asymptotic")
_CONDITIONAL_FIRST = ("conditional", *(name for name in _EXACT if name != "conditional"))
_ANY, _DIFFERENCE = tuple(SCALES), ("difference",)

_GIVEN_MARGINS = ("conditional", "mid-p")


#: The options that only some methods take.
TUNINGS = ("prior", "correction", "scores")


class Tuning(NamedTuple):
    """What a method is built from: those options, the scale and the first margin."""

    prior: str
    correction: bool
    scores: tuple[Fraction, ...] | None
    scale: Scale
    margin: Fraction


#: Builds an ordering from a null and an alternative.
Factory = Callable[[Null, str, Tuning], Ordering]
#: Builds the test of one table, where a method has no null power function.
TestFactory = Callable[[Design, Table, Tuning], ConditionalTest]


@dataclass(frozen=True)
class Method:
    """One way to test. It has an `ordering` of all tables, or else a `test` of one."""

    name: str
    words: str
    #: The first is the default.
    approaches: tuple[str, ...]
    #: The scales on which it takes a margin.
    scales: tuple[str, ...]
    ordering: Factory | None = None
    is_signed: bool = True
    #: Those of `TUNINGS` that it takes.
    tunings: tuple[str, ...] = ()
    test: TestFactory | None = None
    #: Whether its statistic depends on the scale even where there is no margin.
    is_by_scale: bool = False
    #: Its null hypothesis in words, if that is not the design's.
    null: str | None = None


@dataclass(frozen=True)
class DesignKind:
    """A kind of design: all that the engine, the commands, audits and cross-checks are told."""

    #: What the option `design` calls it.
    name: str
    #: Returns the design, if a user's data have its form.
    read: Callable[[Data], Design | None]
    #: Small data in that form. The tests sweep every method on them.
    example: Data
    #: The tables of cross-checks and test vectors.
    samples: samples.Samples
    #: Its tests. The first is the default.
    methods: tuple[Method, ...]
    #: The default scale of a margin.
    scale: Scale = DIFFERENCE

    @cached_property
    def by_name(self) -> dict[str, Method]:
        return {method.name: method for method in self.methods}


def _plain(equality: type[Ordering], margin: type[Ordering] | None = None) -> Factory:
    def make(null: Null, alternative: str, tuning: Tuning) -> Ordering:
        if null.is_equality or margin is None:
            return equality(null, alternative)
        return margin(null, alternative)

    return make


def _chi_square(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    if null.design.kind != TWO:
        return SeveralGroupQ(null, alternative)
    return YatesQ(null, alternative) if tuning.correction else TwoGroupQ(null, alternative)


def _posterior(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    return Posterior(null, alternative, tuning.prior)


def _trend(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    return Trend(null, alternative, tuning.scores)


def _wald(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    if tuning.scale is DIFFERENCE:
        return _plain(z.UnpooledZ, z.UnpooledZWithMargin)(null, alternative, tuning)
    margin = tuning.scale.equality if null.is_equality else null.margin
    return large_sample.LogWald(null, alternative, tuning.scale, margin)


def _mcnemar(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    equality = large_sample.CorrectedMcNemarZ if tuning.correction else z.McNemarZ
    return _plain(equality, Score)(null, alternative, tuning)


def _binomial(null: Null, alternative: str, tuning: Tuning) -> Ordering:
    return Binomial(null, alternative, tuning.correction)


def _of_cells(statistic: cell_sums.CellSum) -> TestFactory:
    return lambda design, table, tuning: OfCells(statistic, design, table)


def _of_counts(test: Callable[[cell_sums.Counts], ConditionalTest]) -> TestFactory:
    return lambda design, table, tuning: test(design.counts(table))


def _linear_by_linear(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
    return association.correlation([design.counts(table)], tuning.scores)


def _mantel_haenszel(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
    return MantelHaenszel(design, table, tuning.correction)


def _layers(design: Design, table: Table) -> list[list[list[int]]]:
    assert isinstance(design, Stratified)
    return design.layers(table)


def _strata(design: Design, table: Table) -> list[Stratum]:
    assert isinstance(design, Stratified)
    return design.strata(table)


def _by_margin(
    square: Callable[[list[Stratum], Scale, Fraction], Value],
) -> TestFactory:
    def make(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
        at = partial(square, _strata(design, table), tuning.scale)
        return association.AgainstMargin(at, tuning.margin)

    return make


def _breslow_day(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
    return breslow_day(_strata(design, table), tuning.correction)


def _general_association(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
    return association.general_association_in_strata(_layers(design, table))


def _stratified_trend(design: Design, table: Table, tuning: Tuning) -> ConditionalTest:
    return association.correlation(_layers(design, table), tuning.scores)


_LIMIT = ("asymptotic",)
_BY_P = _plain(ConditionalP)
_LIMIT_FIRST = ("asymptotic", *_GIVEN_MARGINS)
# fmt: off
# The methods that serve several kinds of design.
_CSM = Method("csm", "Barnard's convexity, symmetry and minimum rule", ("maximize",), (),
              _plain(Csm))
_CHI_SQUARE = Method("chi-square", "Pearson's Q", _WITH_LIMIT, (), _chi_square, is_signed=False)
_PEARSON = Method("pearson", "Pearson's Q", _LIMIT_FIRST, (), _chi_square,
                  is_signed=False, tunings=("correction",))
_TREND = Method("trend", "Cochran and Armitage's Z", (*_GIVEN_MARGINS, "asymptotic", "maximize"),
                (), _trend, tunings=("scores",))
_FREEMAN_HALTON = Method("fisher", "the table's probability (Freeman–Halton)", _GIVEN_MARGINS, (),
                         is_signed=False, test=_of_cells(cell_sums.Probability()))
_G_TEST = Method("likelihood-ratio", "G, the deviance", _LIMIT_FIRST, (),
                 is_signed=False, test=_of_cells(cell_sums.Deviance()))
_YATES = Method("yates", "Pearson's Q, with Yates's correction in every cell", _LIMIT, (),
                is_signed=False, test=_of_counts(association.yates))
_ASSOCIATION = Method("mantel-haenszel", "Pearson's Q times (N − 1)/N", _LIMIT, (),
                      is_signed=False, test=_of_counts(association.general_association))
_LINEAR = Method("linear-by-linear", "the correlation of the scores, times √(N − 1)", _LIMIT, (),
                 tunings=("scores",), test=_linear_by_linear)

#: By the `kind` of each design. The first that can read a user's data gets them.
DESIGNS = {
    TWO: DesignKind("two-groups", independent.read, Data([2, 1], (3, 3), None), samples.TWO, (
        Method("z-pooled", "the pooled Z", _WITH_LIMIT, _ANY, _plain(z.PooledZ, Score)),
        Method("z-unpooled", "the unpooled Z", _WITH_LIMIT, _DIFFERENCE,
               _plain(z.UnpooledZ, z.UnpooledZWithMargin)),
        Method("yates", "the pooled Z with Yates's correction", _WITH_LIMIT, (), _plain(z.YatesZ)),
        Method("santner-snell", "the difference of the proportions", _EXACT, _DIFFERENCE,
               _plain(z.Difference)),
        Method("boschloo", "Fisher's p-value", _EXACT, _ANY, _BY_P),
        Method("fisher", "Fisher's p-value", _CONDITIONAL_FIRST, _ANY, _BY_P),
        Method("likelihood-ratio", "the signed likelihood ratio", _WITH_LIMIT, _ANY,
               _plain(LikelihoodRatio)),
        _CSM,
        Method("taillard", "the rectangle of Taillard, Waelti and Zuber", ("maximize", "estimate"),
               (), _plain(Rectangle)),
        Method("bayes-factor", "Irony and Pereira's Bayes factor", _EXACT, (), _plain(BayesFactor),
               is_signed=False),
        Method("bayes-posterior", "the posterior probability of the null",
               ("maximize", "estimate", "posterior"), _DIFFERENCE, _posterior, tunings=("prior",)),
        _CHI_SQUARE, _PEARSON, _TREND,
        Method("miettinen-nurminen", "the score statistic, with its variance times N/(N − 1)",
               _LIMIT, _ANY, _plain(large_sample.NMinusOneZ, large_sample.MiettinenNurminen)),
        Method("wald", "the estimate over its own standard error, for a ratio on the log", _LIMIT,
               _ANY, _wald, is_by_scale=True),
        Method("student", "the pooled t of outcomes coded 0 and 1", _LIMIT, (),
               _plain(large_sample.Student)),
        _ASSOCIATION, _LINEAR,
    )),
    WHOLE_PAIRS: DesignKind("whole-pairs", whole_pairs.read, Data([2, 1], None, 5, both=1),
                            samples.WHOLE_PAIRS, ()),
    PAIRS: DesignKind("pairs", paired.read, Data([3, 1], None, 4), samples.PAIRS, (
        Method("mcnemar", "McNemar's Z", _WITH_LIMIT, _DIFFERENCE, _mcnemar,
               tunings=("correction",)),
        Method("sign", "the sign test's p-value", _CONDITIONAL_FIRST, _DIFFERENCE, _BY_P),
        _CSM,
    )),
    ONE: DesignKind("one-group", single.read, Data([4], (5,), None), samples.ONE, (
        Method("binomial", "the count of successes", ("exact", "mid-p", "asymptotic"),
               (PROBABILITY.name,), _binomial, tunings=("correction",)),
    ), PROBABILITY),
    SEVERAL: DesignKind("groups", independent.read, Data([2, 0, 1], (2, 2, 1), None),
                        samples.SEVERAL, (
        _CHI_SQUARE, _PEARSON, _TREND, _FREEMAN_HALTON, _G_TEST, _YATES, _ASSOCIATION, _LINEAR,
    )),
    OUTCOMES: DesignKind("table", contingency.read, Data([[2, 0, 1], [0, 2, 1]], None, None),
                         samples.OUTCOMES, (
        _FREEMAN_HALTON, _G_TEST,
        replace(_PEARSON, ordering=None, test=_of_cells(cell_sums.Pearson())),
        _YATES, _ASSOCIATION, _LINEAR,
    )),
    STRATA: DesignKind("strata", stratified.read, Data([[2, 0], [1, 1]], ((2, 1), (1, 2)), None),
                       samples.STRATA, (
        Method("mantel-haenszel", "the first groups' successes, summed over the strata",
               (*_GIVEN_MARGINS, "asymptotic"), ("odds-ratio",), tunings=("correction",),
               test=_mantel_haenszel),
        Method("miettinen-nurminen", "the stratified score statistic", _LIMIT, _ANY,
               test=_by_margin(strata_score.signed_square)),
        Method("wald", "the Mantel–Haenszel estimate over its own standard error", _LIMIT, _ANY,
               test=_by_margin(common_effects.wald_square), is_by_scale=True),
        Method("summary-score", "the summary score estimate of the difference", _LIMIT,
               _DIFFERENCE, test=_by_margin(summary_score.signed_square)),
        Method("breslow-day", "Breslow and Day's Q", _LIMIT, (), is_signed=False,
               tunings=("correction",), test=_breslow_day,
               null="all strata have the same odds ratio"),
    ), SCALES["odds-ratio"]),
    STRATA_OF_SEVERAL: DesignKind("strata-of-groups", stratified.read,
                                  Data([[2, 0, 1], [1, 1, 0]], ((2, 1, 2), (1, 2, 1)), None),
                                  samples.STRATA_OF_SEVERAL, (
        Method("mantel-haenszel", "the statistic of general association", _LIMIT, (),
               is_signed=False, test=_general_association),
        Method("trend", "Mantel's statistic of nonzero correlation", _LIMIT, (),
               tunings=("scores",), test=_stratified_trend),
    )),
    STRATA_OF_ONE: DesignKind("strata-of-one", stratified.read,
                              Data([[2], [1]], ((3,), (4,)), None), samples.STRATA_OF_ONE, (),
                              PROBABILITY),
}
# fmt: on
#: A name may have several rows, for different designs.
ROWS = tuple(row for kind in DESIGNS.values() for row in kind.methods)
METHODS = tuple(dict.fromkeys(row.name for row in ROWS))


def default_for(kind: str) -> str:
    """Return the name of the default method for a kind of design."""
    return DESIGNS[kind].methods[0].name


def row_for(method: str | Statistic, kind: str) -> Method:
    """Return the row of a method for a kind of design, or say which would do.

    >>> row_for("fisher", SEVERAL).words
    "the table's probability (Freeman–Halton)"
    """
    rows = DESIGNS[kind].by_name
    if callable(method) and kind in (TWO, SEVERAL, PAIRS):
        return _custom(method)
    name = "custom" if callable(method) else choose("method", method, METHODS)
    if name not in rows:
        raise InputError(f"method {name} is not for {kind}; use one of {', '.join(rows)}")
    return rows[name]


def _custom(function: Statistic) -> Method:
    """Return the row for a researcher's own statistic."""

    def make(null: Null, alternative: str, tuning: Tuning) -> Ordering:
        return Custom(null, alternative, function)

    name = getattr(function, "__name__", "statistic")
    return Method("custom", f"your statistic {name}", _EXACT, _ANY, make)
