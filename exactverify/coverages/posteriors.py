"""The chance that a contrast is above a margin, given a table and uniform priors."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from exactverify.arithmetic import balls, reals
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.designs.null import PROBABILITY, Scale
from exactverify.laws.conditional_law import binomial

#: Each group's successes and failures, or the three counts of pairs.
Counts = tuple[tuple[int, ...], ...]
_BITS = 64
#: The trapezoid rule aims at a relative error of e to the minus this, and skips lighter nodes.
_ACCURACY = 33


def above(counts: Counts, scale: Scale, margin: Fraction) -> Enclosure:
    """Enclose that chance, for a margin inside the scale.

    >>> from exactverify.designs.null import DIFFERENCE
    >>> Fraction(5, 6) in above(((1, 0), (0, 1)), DIFFERENCE, Fraction(0))
    True
    """
    if scale is PROBABILITY:
        ((x, y),) = counts
        return reals.enclose(binomial(x + y + 1, margin / (1 - margin)).tails(x, x + y + 2), 12)
    is_paired = len(counts) == 1
    if margin < scale.equality:
        swapped = ((counts[0][1], counts[0][0], counts[0][2]),) if is_paired else counts[::-1]
        rest = above(swapped, scale, Fraction(scale.opposite(margin)))
        return Enclosure(1 - rest.upper, 1 - rest.lower)
    if is_paired:
        exact = balls.from_fmpq(_of_pairs(counts[0], scale, balls.to_fmpq(margin)))
        return Enclosure(exact, exact)
    first, second = counts
    if scale.name == "ratio":
        return _of_ratio(first, second, margin)
    # These two contrasts stay the same if both the groups and the outcomes are exchanged.
    smaller, larger = (first, second), (second[::-1], first[::-1])
    if sum(first) > sum(second):
        smaller, larger = larger, smaller
    if scale.name == "difference":
        return _of_difference(*smaller, margin)
    return _of_odds_ratio(*larger, margin)


@lru_cache(maxsize=1024)
def _beta(successes: int, failures: int) -> tuple[fmpq_poly, fmpq_poly]:
    """Return the density and the distribution function of a posterior."""
    p, n = fmpq_poly([0, 1]), successes + failures
    density = p**successes * (1 - p) ** failures * ((n + 1) * math.comb(n, successes))
    return density, density.integral()


def _of_pairs(counts: tuple[int, ...], scale: Scale, margin: fmpq) -> fmpq:
    """Expand p10 = margin + p01 + what is left, so that each term is a Dirichlet integral."""
    (i, j, k), factorial = counts, math.factorial
    if scale.name != "difference":
        return 1 - _beta(i, j)[1](margin / (1 + margin))
    total = running = fmpq(0)
    for s in range(i + 1):
        running += fmpq(factorial(j + s), factorial(s) << (j + s + 1))
        power = j + s + k + 2
        term = margin ** (i - s) * (1 - margin) ** power
        total += running * term / (factorial(i - s) * factorial(power))
    return total * factorial(i + j + k + 2) / factorial(j)


def _bits_for_powers(first: tuple[int, ...], second: tuple[int, ...]) -> int:
    """In powers of p, terms of up to 3 to the degree cancel."""
    return 2 * (_BITS + sum(first) + sum(second))


def _of_difference(first: tuple[int, ...], second: tuple[int, ...], margin: Fraction) -> Enclosure:
    """Integrate a polynomial over p1 − margin. That is quicker if the first group is smaller."""
    with balls.precision(_bits_for_powers(first, second)):
        density, below = arb_poly(_beta(*first)[0]), arb_poly(_beta(*second)[1])
        shift = balls.to_ball(margin)
        integrand = density(arb_poly([shift, 1])) * below
        return balls.to_enclosure(integrand.integral()(1 - shift))


def _of_ratio(first: tuple[int, ...], second: tuple[int, ...], margin: Fraction) -> Enclosure:
    """Integrate a polynomial over p1."""
    with balls.precision(_bits_for_powers(first, second)):
        density, below = arb_poly(_beta(*first)[0]), arb_poly(_beta(*second)[1])
        integrand = density * below(arb_poly([0, balls.to_ball(1 / margin)]))
        return balls.to_enclosure(integrand.integral()(arb(1)))


class _Rule(NamedTuple):
    """The trapezoid rule over a posterior's log odds."""

    #: The odds and the weight of each node that is kept.
    nodes: list[tuple[arb, arb]]
    #: At least the weight of all the other nodes.
    skipped: arb
    #: At least the relative error of the sum over all nodes.
    error: arb


@lru_cache(maxsize=1024)
def _trapezoids(successes: int, failures: int, degree: int) -> _Rule:
    """Floats propose the strip and the step, and the trapezoid lemma bounds the error."""
    strip = min(2, math.sqrt(8 * _ACCURACY / degree))
    step = 2 * math.pi * strip / (_ACCURACY - degree * math.log(math.cos(strip / 2)))
    error = 2 / (arb(strip) / 2).cos() ** degree / (2 * arb.pi() * strip / step).expm1()

    n = successes + failures
    factor = arb(step) * ((n + 1) * math.comb(n, successes))
    middle = round(math.log((successes + 1) / (failures + 1)) / step)
    nodes = []
    for places in (count(middle), count(middle - 1, -1)):
        for place in places:
            odds = (arb(step) * place).exp()
            weight = factor * odds ** (successes + 1) / (1 + odds) ** (n + 2)
            if weight < math.exp(-_ACCURACY):
                break
            nodes.append((odds, weight))
    return _Rule(nodes, 1 + error - sum(weight for _, weight in nodes), error)


@lru_cache(maxsize=1024)
def _ways_above(successes: int, trials: int) -> arb_poly:
    return arb_poly([math.comb(trials, k) if k > successes else 0 for k in range(trials + 1)])


def _of_odds_ratio(first: tuple[int, ...], second: tuple[int, ...], margin: Fraction) -> Enclosure:
    """Integrate over the log odds of p1. That is quicker if the first group is larger."""
    trials = sum(second) + 1
    with balls.precision(_BITS):
        rule = _trapezoids(*first, sum(first) + 2 + trials)
        ways, ratio, total = _ways_above(second[0], trials), balls.to_ball(margin), arb(0)
        for odds, weight in rule.nodes:
            # The chance that p2 is below a value is that of more successes than were seen.
            on_line = odds / ratio
            total += weight * ways(on_line) / (1 + on_line) ** trials
        lower, upper = total / (1 + rule.error), (total + rule.skipped) / (1 - rule.error)
        return balls.to_enclosure(lower.union(upper))
