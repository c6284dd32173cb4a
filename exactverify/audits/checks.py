"""What only articles are checked for: plain arithmetic, and statistics with their p-values."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.distributions import chi_square_tail, normal_tail
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.reals import Real
from exactverify.audits.findings import Finding, Measured, Statement
from exactverify.audits.row_settings import Case
from exactverify.errors import InputError
from exactverify.readings.figures import read_figure
from exactverify.significance.quantities import Known

_DIGITS = 6
#: Past this, a statistic's p-value is below any that is printed.
_LARGEST = Fraction(1200)


def _quotient(case: Case) -> Finding:
    threshold = Fraction(case["threshold"]) if "threshold" in case else None
    return Measured(Known(Fraction(case["value"]), None), threshold)


def _statistic(case: Case) -> Finding:
    """A test's statistic, without its sign. `power` turns a Z into a chi-square, or back."""
    question = case.pvalue_question
    _, value = question.procedure.statistic(question.table)
    if value is None or isinstance(value, float):
        raise InputError("this test has no finite statistic")
    if reals.compare(value, Fraction(0)) == 0:
        return Measured(Known(Fraction(0), None))
    power = Fraction(case["power"])
    if isinstance(value, Fraction) and power.denominator == 1:
        return Measured(Known(abs(value) ** int(power), None))

    def compute() -> arb:
        return abs(reals.ball_of(value)) ** balls.to_ball(power)

    return Measured(Known(Real(compute), None))


def _tail(case: Case, statistic: Fraction) -> Enclosure:
    if "freedom" in case:
        return reals.enclose(
            chi_square_tail(min(statistic, _LARGEST), case.count("freedom")), _DIGITS
        )
    return reals.enclose(normal_tail(min(statistic, Fraction(35)), case.count("sides")), _DIGITS)


def _own_pvalue(case: Case) -> Finding:
    """Say whether any value that prints as the statistic has a tail that prints as its p-value."""
    statistic = read_figure(case.printed)
    size, half = abs(Fraction(statistic.value)), statistic.unit / 2
    least, most = _tail(case, size + half), _tail(case, max(size - half, Fraction(0)))
    allowed = read_figure(case["pvalue"]).stands_for("nearest", "equal", None)
    is_above = allowed.high is not None and least.lower > allowed.high
    is_below = allowed.low is not None and most.upper < allowed.low
    return Statement(not (is_above or is_below), bounds=Enclosure(least.lower, most.upper))


#: By the setting `check`, which is no name that a user's table can give.
CHECKS: dict[str, Callable[[Case], Finding]] = {
    "quotient": _quotient,
    "statistic": _statistic,
    "own-pvalue": _own_pvalue,
}
