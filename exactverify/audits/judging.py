"""Holding one printed figure against what its kind of claim finds."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify import explanations, limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import Enclosure, as_json, certified_text, is_tight
from exactverify.audits.checks import CHECKS
from exactverify.audits.findings import (
    Bounded,
    Finding,
    Measured,
    Simulated,
    Statement,
    Unbounded,
)
from exactverify.audits.judgements import Judgement, Verdict
from exactverify.audits.kinds import KINDS
from exactverify.audits.row_settings import Case
from exactverify.certificates.writer import certificate
from exactverify.errors import InputError, UndecidedError, choose
from exactverify.readings import figures
from exactverify.readings.figures import Figure, Range, read_figure
from exactverify.readings.named_columns import Task
from exactverify.significance.networks.tail import NetworkTail
from exactverify.significance.options import MAXIMIZING
from exactverify.significance.procedure import Procedure
from exactverify.significance.quantities import Quantity, side_of
from exactverify.significance.questions import (
    PowerQuestion,
    PValueQuestion,
    Question,
    SizeQuestion,
)

_DIGITS, _SPARE_DIGITS = 12, 3
#: Up to so many trials for a maximum, and counts for an r×c table, all those digits are cheap.
_CHEAP_TRIALS, _CHEAP_COUNTS = 2000, 100
_DOUBLE_NOISE = Fraction(1, 10**9)
_FAR = Fraction(10**9)
#: A simulated figure this many standard errors off is implausible: 1 in 16,000 by chance.
_STANDARD_ERRORS = 4


def find(task: Task) -> tuple[Case, Finding]:
    """Return the case of a task's first test, and what its kind of claim finds."""
    case = cases_of(task)[0]
    return case, _finding(case)


def cases_of(task: Task) -> list[Case]:
    """Return a case for each test that a task names."""
    if task["problem"] or not task["printed"]:
        raise InputError(task["problem"] or "the figure is missing")
    return Case(task["settings"], task["printed"]).by_test()


def _finding(case: Case) -> Finding:
    if "check" in case:
        return CHECKS[case["check"]](case)
    return KINDS[choose("column kind", case["kind"], KINDS)].find(case)


def question_of(task: Task) -> Question | None:
    """Return the p-value, size or power on which a verdict rests, if it rests on one."""
    kind = KINDS.get(task["settings"].get("kind", ""))
    if kind is None or not kind.has_question:
        return None
    finding = find(task)[1]
    return finding.question if isinstance(finding, Measured | Statement) else None


def certificate_of(task: Task) -> dict[str, Any] | str | None:
    """Return the certificate behind a verdict, why there is none, or None if its kind has none."""
    question = question_of(task)
    if question is None:
        return None
    digits = _DIGITS
    if figures.is_figure(task["printed"]):
        digits = max(read_figure(task["printed"]).digits + _SPARE_DIGITS, _DIGITS)
    try:
        return certificate(question, question.quantity.enclose(digits), digits)
    except InputError as error:
        return str(error)


def verdict_on(case: Case) -> Judgement:
    """Judge a figure by one computation. The costly search for a wrong one's cause comes later."""
    finding = _finding(case)
    if isinstance(finding, Statement):
        return _statement(finding)
    return _number(case, figure_of(case), finding)


def figure_of(case: Case) -> Figure:
    """Return the figure, without a factor such as 100 by which its table multiplies."""
    figure = read_figure(case.printed)
    times = case.number("times") if "times" in case else Fraction(1)
    if times <= 0:
        raise InputError("column times must be above 0")
    return replace(figure, value=figure.value / times, unit=figure.unit / times)


def range_of(case: Case, figure: Figure) -> Range:
    rounding = choose("rounding", case.settings.get("rounding", "nearest"), figures.ROUNDINGS)
    relation = choose("relation", case.settings.get("relation", "equal"), figures.RELATIONS)
    tolerance = case.number("tolerance") if "tolerance" in case else None
    if tolerance is not None and tolerance < 0:
        raise InputError("tolerance must not be negative")
    if tolerance is None and figure.is_double and relation == "equal":
        tolerance = abs(Fraction(figure.value)) * _DOUBLE_NOISE
    return figure.stands_for(rounding, relation, tolerance)


def _with_bounds(verdict: Verdict, bounds: Enclosure, digits: int) -> Judgement:
    texts = as_json(bounds, digits)
    return Judgement(verdict, texts["lower"], texts["upper"])


def _statement(finding: Statement) -> Judgement:
    verdict = Verdict.CONFIRMED if finding.holds else Verdict.REFUTED
    if finding.value is not None:
        found = Judgement(verdict, str(finding.value), str(finding.value))
    elif finding.question is not None:
        found = _with_bounds(verdict, finding.question.quantity.enclose(_DIGITS), _DIGITS)
    elif finding.bounds is not None:
        found = _with_bounds(verdict, finding.bounds, _DIGITS)
    else:
        found = Judgement(verdict)
    changes_decision = finding.is_decision and not finding.holds
    return found._replace(explanation=finding.explanation, changes_decision=changes_decision)


def _number(case: Case, figure: Figure, finding: Finding) -> Judgement:
    if isinstance(finding, Bounded):
        if isinstance(figure.value, float) or isinstance(finding.upper, float):
            return _infinite(figure, finding)
        bounds = Enclosure(Fraction(finding.lower), finding.upper)
        finding = Measured(_Fixed(bounds), finding.threshold)
    if isinstance(figure.value, float):
        raise InputError("an infinite figure has no meaning here")
    allowed = range_of(case, figure)
    if isinstance(finding, Unbounded):
        value = finding.value * (float(case.number("times")) if "times" in case else 1)
        verdict = Verdict.PLAUSIBLE if allowed.holds(finding.value) else Verdict.IMPLAUSIBLE
        return Judgement(verdict, explanation=f"recomputed without a bound as {value:.6g}")
    if isinstance(finding, Simulated):
        return _simulated(allowed, finding)
    assert isinstance(finding, Measured)
    return _measured(case, figure, allowed, finding)


def _is_costly(question: Question | None) -> bool:
    """Say whether a p-value's digits cost much: a maximum of a large design, or a large r×c sum."""
    if not isinstance(question, PValueQuestion):
        return False
    design, options = question.procedure.design, question.procedure.options
    if options.approach in MAXIMIZING:
        return design.degree > _CHEAP_TRIALS
    return isinstance(question.quantity, NetworkTail) and design.degree > _CHEAP_COUNTS


def _digits_for(case: Case, figure: Figure, is_costly: bool) -> int:
    """Return the digits to find: those that the figure has, or the usual 12 if they are cheap."""
    if figure.is_double and "tolerance" not in case:
        return _DIGITS
    needed = figure.digits + _SPARE_DIGITS
    return min(needed if is_costly else max(needed, _DIGITS), limits.DIGITS.most)


def _measured(case: Case, figure: Figure, allowed: Range, finding: Measured) -> Judgement:
    is_costly = _is_costly(finding.question)
    if is_costly and figure.sign[:1] == "<" and not isinstance(finding.quantity, NetworkTail):
        # A maximum is soon proved to be small, long before any digit of a tiny one is.
        with suppress(UndecidedError):
            if allowed.high is not None and finding.quantity.compare(allowed.high) < 0:
                bounds = Enclosure(Fraction(0), min(allowed.high, Fraction(1)))
                return _with_bounds(Verdict.CONFIRMED, bounds, figure.digits)
    digits = _digits_for(case, figure, is_costly)
    bounds = finding.quantity.enclose(digits)
    found = _with_bounds(Verdict.CONFIRMED, bounds, digits)
    try:
        if _is_within(finding.quantity, bounds, allowed):
            return found
    except UndecidedError as error:
        return found._replace(verdict=Verdict.UNDECIDED, explanation=str(error))
    causes = figures.slips(figure, bounds.lower) if is_tight(bounds, figure.digits + 1) else []
    if case.settings.get("method") in ("chi-square", "yates"):
        causes += _causes(finding.question, allowed, [explanations.ASYMPTOTIC.text])
    found = found._replace(verdict=Verdict.REFUTED, causes=tuple(causes))
    with suppress(UndecidedError):
        return found._replace(changes_decision=_changes_decision(figure, finding))
    return found


class _Fixed(Quantity):
    """A number whose bounds cannot be narrowed."""

    def __init__(self, bounds: Enclosure) -> None:
        self._bounds = bounds

    def enclose(self, digits: int) -> Enclosure:
        return self._bounds

    def compare(self, threshold: Fraction) -> int:
        side = side_of(self._bounds, threshold)
        if side is None:
            raise UndecidedError("the bounds on the true value straddle an end of the figure")
        return side

    def approximate(self) -> float:
        return float(self._bounds)


def _infinite(figure: Figure, finding: Bounded) -> Judgement:
    ends = [
        str(end) if isinstance(end, float) else decimals.text(end, _DIGITS, way)
        for end, way in ((finding.lower, decimals.DOWN), (finding.upper, decimals.UP))
    ]
    holds = figure.value == finding.lower or (figure.sign[:1] == ">" and finding.lower == math.inf)
    if holds:
        return Judgement(Verdict.CONFIRMED, ends[0], ends[1])
    return Judgement(Verdict.REFUTED, ends[0], ends[1], explanations.sentence([]))


def _is_within(quantity: Quantity, bounds: Enclosure, allowed: Range) -> bool:
    ends = ((allowed.low, allowed.has_low, 1), (allowed.high, allowed.has_high, -1))
    for end, is_included, inward in ends:
        if end is None or (is_included and end == (bounds.lower if inward > 0 else bounds.upper)):
            continue
        side = side_of(bounds, end)
        side = quantity.compare(end) if side is None else side
        if side == -inward or (side == 0 and not is_included):
            return False
    return True


def _simulated(allowed: Range, finding: Simulated) -> Judgement:
    bounds, error = finding.mean.enclose(_DIGITS), math.sqrt(finding.variance)
    below = 0.0 if allowed.low is None else float(min(allowed.low - bounds.upper, _FAR))
    above = 0.0 if allowed.high is None else float(min(bounds.lower - allowed.high, _FAR))
    gap = max(below, above, 0)
    distance = 0.0
    if gap:
        distance = gap / error if error else math.inf
    verdict = Verdict.PLAUSIBLE if distance <= _STANDARD_ERRORS else Verdict.IMPLAUSIBLE
    exact = certified_text(bounds, 5)
    explanation = f"simulated: {distance:.1f} standard errors from its exact value, {exact}"
    return _with_bounds(verdict, bounds, _DIGITS)._replace(explanation=explanation)


def _changes_decision(figure: Figure, finding: Measured) -> bool:
    """Say whether the figure and the truth are on different sides of the threshold."""
    threshold = finding.threshold
    if threshold is None:
        return False
    seems_below = figure.value < threshold or (figure.value == threshold and figure.sign != ">")
    if figure.sign and seems_below != (figure.sign[0] == "<"):
        return False  # A figure such as <0.1 says nothing of 0.05.
    return seems_below != (finding.quantity.compare(threshold) <= 0)


def computing_causes(task: Task, only: list[str] | None) -> list[str]:
    """Return the usual faults of computing that reproduce a figure: all, or only some."""
    case, finding = find(task)
    question = finding.question if isinstance(finding, Measured) else None
    return _causes(question, range_of(case, figure_of(case)), only)


def _causes(question: Question | None, allowed: Range, only: list[str] | None) -> list[str]:
    if isinstance(question, PValueQuestion):
        found = explanations.pvalue_causes(question.procedure, question.table, allowed.holds, only)
        return [cause.text for cause in found]
    if not isinstance(question, SizeQuestion | PowerQuestion):
        return []
    found = explanations.peak_causes(question.quantity, allowed.holds)
    design, rule = question.procedure.design, question.rule
    for cause, other in explanations.other_tests(design, question.procedure.options, only):
        if not isinstance(other, Procedure):
            continue
        # A region that is decided table by table costs too much for a guess.
        is_cheap = other.subtests[0].is_nested or other.options.method in ("fisher", "sign")
        is_same = rule.critical is not None and other.options.approach != "maximize"
        with suppress(InputError):
            if (is_cheap or design.degree <= 40) and not is_same and other.options.method != "csm":
                changed = replace(question, procedure=other, rule=replace(rule, procedure=other))
                if allowed.holds(changed.quantity.approximate()):
                    found.append(cause)
    return [cause.text for cause in found]
