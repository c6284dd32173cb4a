"""Polynomials and algebraic numbers as SymPy objects. Importing SymPy is slow: do it late."""

from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq_poly, fmpz_poly

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.roots import Root, real_roots
from exactverify.errors import InputError
from exactverify.polynomials.curve import Curve, Span, in_powers_of_u, padded
from exactverify.polynomials.exact_extremes import Point

P = sympy.Symbol("p")

_PLAIN_ROOT_DEGREE = 20


def rational(number: Fraction) -> Any:
    return sympy.Rational(number.numerator, number.denominator)


def _poly(polynomial: fmpq_poly) -> Any:
    coefficients = [rational(balls.from_fmpq(c)) for c in reversed(polynomial.coeffs())]
    return sympy.Poly(coefficients or [0], P, domain="QQ")


def _in_nuisance(polynomial: fmpz_poly, nuisance: Span) -> fmpq_poly:
    """Rewrite a polynomial in u for the parameter that runs over `nuisance` as u does."""
    low, high = map(balls.to_fmpq, nuisance)
    return fmpq_poly(polynomial)(fmpq_poly([-low, 1]) / (high - low))


def polynomial(curve: Curve, nuisance: Span) -> Any:
    """Return a curve as a `sympy.Poly` in p over the rationals.

    >>> from exactverify.polynomials.weighted import PlainCurve
    >>> polynomial(PlainCurve([0, 1, 0]), (Fraction(0), Fraction(1))).as_expr()
    -p**2 + p
    """
    top, bottom = (in_powers_of_u(part, curve.degree) for part in curve.polynomials)
    if bottom.degree() > 0:
        raise InputError("with an odds-ratio margin the null power function is no polynomial")
    return _poly(_in_nuisance(top, nuisance) / bottom[0])


def minimal_polynomial(point: Point, nuisance: Span) -> fmpz_poly:
    """Return the minimal polynomial of the nuisance parameter at a point."""
    source = point.minimal if isinstance(point, Root) else reals.vanishing_at(point).numer()
    return _in_nuisance(source, nuisance).numer().factor()[1][0][0]


class _FastRoot(sympy.CRootOf):  # type: ignore[misc]
    """A `CRootOf` evaluated by Arb: SymPy's own isolation takes minutes at high degree."""

    __slots__ = ()

    def _eval_evalf(self, prec: int, **_: object) -> Any:
        roots = real_roots(fmpz_poly([int(c) for c in reversed(self.poly.all_coeffs())]))
        bounds = reals.enclose(roots[self.index], prec // 3 + 3)
        return sympy.Float(rational(bounds.lower), precision=prec)

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_imaginary(self) -> bool:
        return False


def number(point: Point, nuisance: Span) -> Any:
    """Return the nuisance parameter at a point: a rational, a radical or a `CRootOf`."""
    low, high = nuisance
    if isinstance(point, Fraction):
        return rational(low + (high - low) * point)
    # An increasing linear map keeps the order of the real roots.
    index = sum(reals.compare(root, point) < 0 for root in real_roots(point.minimal))
    minimal = _poly(fmpq_poly(minimal_polynomial(point, nuisance)))
    if minimal.degree() <= _PLAIN_ROOT_DEGREE:
        return sympy.CRootOf(minimal, index, radicals=True)
    return _FastRoot._new(sympy.PurePoly(minimal, domain="ZZ"), index)


def value(curve: Curve, point: Point, nuisance: Span) -> Any:
    """Return a curve's value at a point."""
    if isinstance(point, Fraction):
        return rational(curve.value(point))
    low, high = map(rational, nuisance)
    u = (number(point, nuisance) - low) / (high - low)
    if point.minimal.degree() == 2:
        modulus = fmpq_poly(point.minimal)
        top, bottom = (fmpq_poly(in_powers_of_u(p, curve.degree)) for p in curve.polynomials)
        reduced = top * (bottom % modulus).xgcd(modulus)[1] % modulus
        return sympy.expand(_poly(reduced).as_expr().subs(P, u))
    # A sum of positive terms evaluates without cancellation.
    parts = []
    for part in curve.polynomials:
        powers = in_powers_of_u(part, curve.degree)
        terms = (
            int(weight) * u**t * (1 - u) ** (curve.degree - t)
            for t, weight in enumerate(padded(part.coeffs(), curve.degree))
            if weight
        )
        parts.append(sympy.Add(*terms) if powers.degree() > 0 else sympy.Integer(int(powers[0])))
    return parts[0] / parts[1]
