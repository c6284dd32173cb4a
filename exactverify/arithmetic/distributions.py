"""Upper tails of the limiting distributions, in balls."""

from fractions import Fraction

from flint import arb

from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import Real, Value, ball_of

_NEAR_THE_MIDDLE = Fraction(1, 1000)


def normal_tail(z: Value, sides: int = 1) -> Fraction | Real:
    """Return `sides` times P(Z > z) for a standard normal Z.

    >>> round(float(normal_tail(Fraction("1.96"), sides=2)), 6)
    0.049996
    """
    if isinstance(z, float):
        return Fraction(sides if z < 0 else 0)
    if z == 0:
        return Fraction(sides, 2)
    return Real(lambda: (ball_of(z) / arb(2).sqrt()).erfc() * sides / 2)


def chi_square_tail(q: Fraction | Real, freedom: int) -> Fraction | Real:
    """Return P(Q > q) for a chi-square Q.

    With two degrees of freedom it is exp(−q / 2):

    >>> round(float(chi_square_tail(Fraction(2), 2)), 6)
    0.367879
    """
    if q == 0:
        return Fraction(1)
    return Real(lambda: (ball_of(q) / 2).gamma_upper(arb(freedom) / 2, regularized=1))


def student_tail(share: Fraction, freedom: int, sides: int = 1) -> Fraction | Real:
    """Return `sides` times P(T > t) for Student's T, where `share` is t·|t| / (t² + freedom).

    With one degree of freedom, a quarter of the law lies above t = 1:

    >>> round(float(student_tail(Fraction(1, 2), 1)), 6)
    0.25
    """
    if share in (-1, 0, 1):
        return sides * (1 - share) / 2

    def compute() -> arb:
        rest = balls.to_ball(1 - abs(share))
        both = rest.beta_lower(arb(freedom) / 2, arb(1) / 2, regularized=True)
        return (both if share > 0 else 2 - both) * sides / 2

    return Real(compute)


def normal_quantile(tail: Fraction) -> arb:
    """Return the z with P(Z > z) = `tail`, at the working precision."""
    if abs(1 - 2 * tail) < _NEAR_THE_MIDDLE:  # Subtract exactly, or a tiny z has no digit.
        return balls.to_ball(1 - 2 * tail).erfinv() * arb(2).sqrt()
    return balls.to_ball(2 * tail).erfcinv() * arb(2).sqrt()
