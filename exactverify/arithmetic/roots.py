"""Real algebraic numbers: isolated roots of polynomials, and rational functions of them."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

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
            left_end, right_end = balls.to_ball(self.low), balls.to_ball(self.high)
            # Each of Newton's steps doubles the right bits, and a guess has more to start with.
            if self._guess is None:
                point, steps = ((left_end + right_end) / 2).mid(), bits.bit_length() - 4
            else:
                point, steps = arb(self._guess), bits.bit_length() - 6
            slope = self.source.derivative()
            for _ in range(max(steps, 1)):
                point = (point - self.source(point) / slope(point)).mid()
            # The steps only propose. A change of sign inside the bracket proves.
            radius = abs(point) * arb((1, -bits))
            left, right = point - radius, point + radius
            is_inside = left_end < left and right < right_end
            if is_inside and radius > 0 and self.source(left) * self.source(right) < 0:
                return left.union(right)
            low, high = _narrowed(self.source, self.low, self.high, bits)
            return balls.to_ball(low).union(balls.to_ball(high))

    @cached_property
    def minimal(self) -> fmpz_poly:
        """The irreducible factor of `source` that vanishes here."""
        low, high = balls.to_fmpq(self.low), balls.to_fmpq(self.high)
        return next(f for f, _ in self.source.factor()[1] if f(low) * f(high) < 0)


def real_roots(irreducible: fmpz_poly) -> tuple[Fraction | Root, ...]:
    """Return every real root of an irreducible polynomial, each isolated, in rising order.

    >>> [round(float(root), 6) for root in real_roots(fmpz_poly([-2, 0, 1]))]
    [-1.414214, 1.414214]
    """
    if irreducible.degree() == 1:
        return (Fraction(-int(irreducible[0]), int(irreducible[1])),)
    return _irrational_roots(tuple(irreducible.coeffs()))


def _reversed(polynomial: fmpz_poly) -> fmpz_poly:
    """Return the polynomial whose roots are the inverses."""
    return fmpz_poly(polynomial.coeffs()[::-1])


@lru_cache(maxsize=16)
def _irrational_roots(coefficients: tuple[fmpz, ...]) -> tuple[Root, ...]:
    source = fmpz_poly(list(coefficients))
    past_all = Fraction(2 << source.height_bits())  # Cauchy's bound.
    brackets = []
    for sign in (1, -1):
        side = source(fmpz_poly([0, sign]))
        below_one = _unit_brackets(side)
        inverses = _unit_brackets(_reversed(side))
        above_one = [(1 / high, 1 / low if low else past_all) for low, high in inverses]
        brackets += [sorted((sign * low, sign * high)) for low, high in below_one + above_one]
    return tuple(Root(source, *_narrowed(source, low, high, 40)) for low, high in sorted(brackets))


def _unit_brackets(polynomial: fmpz_poly) -> list[tuple[Fraction, Fraction]]:
    """Isolate the roots in (0, 1) by Descartes's rule. None may be rational or repeated."""
    found, parts = [], [(polynomial, Fraction(0), Fraction(1))]
    plus_one, degree = fmpz_poly([1, 1]), polynomial.degree()
    while parts:
        part, low, high = parts.pop()  # `part` has on (0, 1) the roots of (low, high).
        on_half_line = _reversed(part)(plus_one)
        signs = [c > 0 for c in on_half_line.coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            found.append((low, high))
        elif changes:
            middle = (low + high) / 2
            left = fmpz_poly([c << (degree - power) for power, c in enumerate(part.coeffs())])
            parts += [(left, low, middle), (left(plus_one), middle, high)]
    return found


def _narrowed(
    source: fmpz_poly, low: Fraction, high: Fraction, bits: int
) -> tuple[Fraction, Fraction]:
    """Halve a bracket, exactly, until its ends share `bits` bits."""

    def at(point: Fraction) -> arb | fmpq:
        with balls.precision(bits + source.height_bits() + source.degree() + 64):
            ball = source(balls.to_ball(point))
        return ball if ball > 0 or ball < 0 else source(balls.to_fmpq(point))

    rising = at(high) > 0
    while (high - low) * (1 << bits) > max(abs(low), abs(high)):
        middle = (low + high) / 2
        value = at(middle)
        if value == 0:
            return middle, middle
        low, high = (low, middle) if (value > 0) == rising else (middle, high)
    return low, high


def apply(function: RationalFunction, point: Fraction | Root) -> Fraction | Real:
    """Return the value of a rational function, which must have no pole at `point`.

    The result is algebraic again, so a tie with it can be proved:

    >>> from exactverify.arithmetic.reals import compare
    >>> root_of_two = real_roots(fmpz_poly([-2, 0, 1]))[1]
    >>> compare(apply(lambda x: (x * x, 4), root_of_two), Fraction(1, 2))
    0
    """
    if isinstance(point, Fraction):
        numerator, denominator = function(point)
        return Fraction(numerator, denominator)

    def compute() -> arb:
        numerator, denominator = function(point.ball(balls.working_bits()))
        return arb(numerator) / arb(denominator)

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
