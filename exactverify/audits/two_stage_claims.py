"""The kinds of claim about a trial of one group in two stages."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from exactverify import limits
from exactverify.api.two_stages import TwoStage, TwoStageDesigns, two_stage
from exactverify.arithmetic.decimals import exact_text
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.audits.findings import Bounded, Finding, Measured, Statement
from exactverify.audits.numeric import confidence_of
from exactverify.audits.row_settings import DEFAULT_ALPHA, Case
from exactverify.errors import InputError, choose, shown
from exactverify.readings import names
from exactverify.readings.figures import read_figure
from exactverify.significance.quantities import Known

_CRITERIA = ("optimal", "minimax", "admissible")
_SHOWN = ("p0", "p1", "alpha", "beta", "target", "successes")


def is_staged(case: Case) -> bool:
    return any(name in case for name in names.FIRST_STAGE)


def _stage(case: Case, bound: str, trials: str) -> list[int]:
    """Read a stage from two columns, or from one such as `r1/n1`."""
    if (both := f"{bound}/{trials}") in case:
        left, slash, right = case[both].partition("/")
        if not slash:
            raise InputError(f"column {both} must be such as 1/10; got {shown(case[both])}")
        case = case.but(**{bound: left.strip(), trials: right.strip()})
    return [case.count(bound), case.count(trials)]


def design_of(case: Case) -> TwoStage:
    return TwoStage(*_stage(case, "r1", "n1"), *_stage(case, "r", "n"))


def subject(case: Case) -> str:
    """Describe a row's design and its demands, as far as they can be read."""
    parts = []
    with suppress(InputError):
        parts.append(f"the design {design_of(case)}")
    parts += [f"{name} {case[name]}" for name in _SHOWN if name in case]
    return case.settings.get("note") or ", ".join(parts)


def _measured(value: Enclosure, threshold: Fraction | None = None) -> Finding:
    return Measured(Known(value.lower, None), threshold)


def size(case: Case) -> Finding:
    alpha = case.level("alpha") if "alpha" in case else None
    return _measured(design_of(case).power(case.number("p0")), alpha)


def power(case: Case) -> Finding:
    return _measured(design_of(case).power(case.number("p1")))


def early_stop(case: Case) -> Finding:
    return _measured(design_of(case).early_stop(case.number("p0")))


def expected_n(case: Case) -> Finding:
    return _measured(design_of(case).expected_n(case.number("p0")))


def pvalue(case: Case) -> Finding:
    found = design_of(case).pvalue(case.count("successes"), case.number("p0"))
    return _measured(found, case.level("alpha", DEFAULT_ALPHA))


def confidence_limit(side: int, case: Case) -> Finding:
    digits = min(max(read_figure(case.printed).digits + 3, 6), limits.INTERVAL_DIGITS.most)
    interval = design_of(case).confidence_interval(
        case.count("successes"),
        confidence_of(case),
        alternative=case.settings.get("alternative", "two-sided"),
        digits=digits,
    )
    limit = (interval.low, interval.high)[side]
    return Bounded(limit.lower, limit.upper, case.number("p0") if "p0" in case else None)


@lru_cache(maxsize=8)  # The rows of one setting share its search.
def _designs(p0: Fraction, p1: Fraction, alpha: Fraction, target: Fraction) -> TwoStageDesigns:
    return two_stage(p0, p1, alpha=alpha, power=target)


def criterion(case: Case) -> Finding:
    """The design has the level and the power, and is optimal, minimax or admissible.

    A design that ties with the one that the search gives is as good.
    """
    name = choose("the design", names.plain_word(case.printed), _CRITERIA)
    design, p0, p1 = design_of(case), case.number("p0"), case.number("p1")
    alpha = case.level("alpha")
    target = 1 - case.level("beta") if "beta" in case else case.level("target")
    if (found := design.power(p0)).lower > alpha:
        text = f"its size is {found:.6g}, above alpha = {exact_text(alpha)}"
        return Statement(False, text, is_decision=True)
    if (found := design.power(p1)).lower < target:
        return Statement(False, f"its power is {found:.6g}, below {exact_text(target)}")
    designs, expected = _designs(p0, p1, alpha, target), design.expected_n(p0)
    rivals = designs.admissible if name == "admissible" else [getattr(designs, name)]
    for rival in rivals:
        is_as_small = design.n == rival.n or (rival == designs.optimal and name != "minimax")
        if is_as_small and expected.lower == rival.expected_n(p0).lower:
            return Statement(True)
    listed = "; ".join(f"{d} with an expected n of {d.expected_n(p0):.6g}" for d in rivals)
    own = f"it has an expected n of {expected:.6g}"
    return Statement(False, f"{own}, whereas {name} is {listed}")
