"""Real algebraic numbers: isolated roots of polynomials, and rational functions of them."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb, fmpq_mat, fmpq_poly, fmpz_poly

from exactverify.arithmetic import balls
from exactverify.arithmetic.reals import Real

# Written once with + − × and powers, so that it takes a ball, a rational or a polynomial.
# It returns a numerator and a denominator.
RationalFunction = Callable[[Any], tuple[Any, Any]]


class Root(Real):
    """The only root of `source` strictly between `low` and `high`. Its sign changes there."""

    def __init__(
        self, source: fmpz_poly, low: Fraction, high: Fraction, guess: float | None = None
    ) -> None:
        super().__init__(self._refine, lambda: fmpq_poly(self.minimal))
        self.source, self.low, self.high = source, low, high
        self._guess = guess

    def _refine(self) -> arb:
        bits = balls.working_bits()
        with balls.precision(bits + self.source.height_bits() + self.source.degree() + 16):
            start = (self.low + self.high) / 2
            point = balls.to_ball(start).mid() if self._guess is None else arb(self._guess)
            slope = self.source.derivative()
            for _ in range(max(bits.bit_length() - 6, 1)):
                point = (point - self.source(point) / slope(point)).mid()
            # Newton's steps only propose. A change of sign inside the bracket proves.
            radius = abs(point) * arb((1, -bits))
            left, right = point - radius, point + radius
            inside = balls.to_ball(self.low) < left and right < balls.to_ball(self.high)
            if inside and radius > 0 and self.source(left) * self.source(right) < 0:
                return left.union(right)
            return self._bisect(bits)

    def _bisect(self, bits: int) -> arb:
        low, high = self.low, self.high
        rising = self.source(balls.to_fmpq(high)) > 0
        while (high - low) * (1 << bits) > max(abs(low), abs(high)):
            middle = (low + high) / 2
            value = self.source(balls.to_fmpq(middle))
            if value == 0:
                return balls.to_ball(middle)
            low, high = (low, middle) if (value > 0) == rising else (middle, high)
        return balls.to_ball(low).union(balls.to_ball(high))

    @cached_property
    def minimal(self) -> fmpz_poly:
        """The irreducible factor of `source` that vanishes here."""
        low, high = balls.to_fmpq(self.low), balls.to_fmpq(self.high)
        return next(f for f, _ in self.source.factor()[1] if f(low) * f(high) < 0)


def real_roots(irreducible: fmpz_poly) -> list[Fraction | Root]:
    """Return the real roots of an irreducible polynomial in rising order."""
    if irreducible.degree() == 1:
        return [Fraction(-int(irreducible[0]), int(irreducible[1]))]
    with balls.precision(64):
        # Arb isolates every root, and gives the real ones an imaginary part of exactly zero.
        found = [z.real for z, _ in irreducible.complex_roots() if z.imag.is_zero()]
        brackets = sorted((balls.to_enclosure(ball) for ball in found), key=lambda b: b.lower)
    return [Root(irreducible, bracket.lower, bracket.upper) for bracket in brackets]


def apply(function: RationalFunction, point: Fraction | Root) -> Fraction | Real:
    """Return the value of a rational function, which must have no pole at `point`."""
    if isinstance(point, Fraction):
        numerator, denominator = function(point)
        return Fraction(numerator) / denominator

    def compute() -> arb:
        numerator, denominator = function(point.ball(balls.working_bits()))
        return arb(numerator) / denominator

    return Real(compute, lambda: annihilator(function, point))


def annihilator(function: RationalFunction, root: Root) -> fmpq_poly:
    """Return a polynomial that vanishes at `function(root)`."""
    modulus = fmpq_poly(root.minimal)
    numerator, denominator = (fmpq_poly([0]) + part for part in function(fmpq_poly([0, 1])))
    numerator, denominator = numerator % modulus, denominator % modulus
    quotient, remainder = divmod(numerator, denominator)
    if remainder.is_zero() and quotient.degree() < 1:
        return fmpq_poly([-quotient[0], 1])
    element = numerator * denominator.xgcd(modulus)[1] % modulus
    # The value is an eigenvalue of multiplication by it in the root's number field.
    rows = []
    for _ in range(modulus.degree()):
        rows.append([element[power] for power in range(modulus.degree())])
        element = element.left_shift(1) % modulus
    return fmpq_mat(rows).charpoly()
