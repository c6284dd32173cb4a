"""The margin at which a table's score statistic reaches a normal quantile."""

from fractions import Fraction

import numpy as np

from exactverify.arithmetic import balls
from exactverify.arithmetic.bisection import Limit, by_secants, crossing, tolerance
from exactverify.arithmetic.distributions import normal_quantile
from exactverify.arithmetic.reals import Real, Value, ball_of, compare
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.designs.null import Null, Scale
from exactverify.orderings.score import Score
from exactverify.orderings.score_formulas import score_formula

#: Past so many digits, a guess in floats is improved before it is tried.
_FLOAT_DIGITS = 13


def rough_score_limit(design: TwoCountDesign, table: Table, scale: Scale, square: float) -> float:
    """Solve in floats, by halving: the margin itself for a difference, and else its logarithm."""
    to_margin = np.float64 if scale.least < 0 else np.exp
    low, high = (-1.0, 1.0) if scale.least < 0 else (-70.0, 70.0)
    x1, x2 = map(float, table)
    with np.errstate(all="ignore"):
        for _ in range(52):
            middle = (low + high) / 2
            formula = score_formula(design.trials, scale.name, to_margin(middle), x1, x2)
            is_rejected = formula.distance > 0 and formula.excess(square, 1) > 0
            low, high = (middle, high) if is_rejected else (low, middle)
    return float(to_margin(low))


def score_limit(
    design: TwoCountDesign,
    table: Table,
    scale: Scale,
    tail: Fraction,
    factor: Fraction,
    digits: int,
) -> Limit:
    """Enclose the margin at which the score statistic, with `factor` times the variance, is z."""
    if scale.excess(design, scale.least, *table) <= 0:
        return scale.least, scale.least
    square = Real(lambda: normal_quantile(tail) ** 2 * balls.to_ball(factor))

    def signed(margin: Fraction) -> Value:
        return Score(Null(design, scale, margin), "greater").signed(table)

    def gap(margin: Fraction) -> Fraction:
        with balls.precision(balls.bits_for(digits + 10)):
            ball = ball_of(signed(margin)) - ball_of(square)
            return balls.midpoint(ball) if ball.is_finite() else Fraction(0)

    def is_kept(margin: Fraction) -> bool:
        return compare(signed(margin), square) < 0

    guess = Fraction(rough_score_limit(design, table, scale, float(square)))
    room = tolerance(guess, scale.least, _FLOAT_DIGITS - 2)
    if digits > _FLOAT_DIGITS and scale.least < guess - room and guess + room < scale.greatest:
        guess = by_secants(gap, guess - room, guess + room, digits + 6)
    return crossing(is_kept, scale.least, scale.greatest, digits, guess)
