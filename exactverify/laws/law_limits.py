"""Lower confidence limits for the odds of a conditional law: binomial or hypergeometric."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from exactverify.arithmetic import decimals, reals
from exactverify.arithmetic.bisection import Margin, between_odds, by_secants, crossing, tolerance
from exactverify.arithmetic.enclosure import Enclosure
from exactverify.arithmetic.floats import Floats, Ints
from exactverify.arithmetic.reals import Real, compare
from exactverify.arithmetic.windows import reach
from exactverify.laws.conditional_law import ConditionalLaw, binomial

_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_NEWTON_STEPS = 30
#: More digits than these are proposed by secants, since halving takes three steps for each.
_HALVED_DIGITS = 25
#: A two-sided limit is sought on ever finer grids of so many odds, as far as doubles can tell.
_GRID, _FINEST = np.linspace(0, 1, 18), 1e-12
_LEAST_FLOAT, _PROPOSED_DIGITS = 1e-60, 7
#: A range that is neither rejected nor kept is narrowed by so many more digits before it is left.
_DIGITS_FOR_A_TOUCH = 3
#: From a law, the observed count and a smaller one to whether that is in the two-sided tail.
IsAsExtreme = Callable[[ConditionalLaw, int, int], bool]


def upper_tail(law: ConditionalLaw, k: int, is_mid: bool = False) -> Fraction | Real:
    if not is_mid:
        return law.tails(law.first - 1, k)
    return reals.weighted_sum(*((_HALF, law.tails(law.first - 1, j)) for j in (k, k + 1)))


def _rough_odds(law: ConditionalLaw, k: int, tail: float, is_mid: bool) -> float | None:
    """Solve for the odds in floats, by Newton's method on the log odds of the tail."""
    if not 1e-100 < tail < 0.99:
        return None
    rising = math.prod(r + k for r in law.rising)
    falling = math.prod(f - k + 1 for f in law.falling)
    centre = rising / falling  # Here k is a mode.
    near = replace(law, odds=Fraction(centre))
    half = reach(near.variance, 1.5 * (45 - math.log(tail)))
    start, stop = max(k - half, law.first), min(k + half, law.last)
    shift = NormalDist().inv_cdf(tail) / math.sqrt(near.variance)
    with np.errstate(all="ignore"):
        logs = np.log(near.float_terms(start, stop))
        return float(centre * np.exp(rough_tilt(logs, k - start, tail, is_mid, shift)))


def rough_tilt(logs: Floats, k: int, tail: float, is_mid: bool, shift: float) -> float:
    """Return about the log odds at which the terms from the k-th on have the share `tail`.

    `logs` are those of the terms at odds of 1. Newton's method starts from `shift`.
    """
    steps = np.arange(len(logs)) - k
    own_share = 0.5 if is_mid else 1.0
    shares = np.heaviside(steps, own_share)  # Of each term, in the tail.
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            tilted = logs + shift * steps
            terms = np.exp(tilted - tilted.max())
            inside, outside = terms * shares, terms * (1 - shares)
            gap = np.log(inside.sum() / outside.sum() * (1 - tail) / tail)
            slope = inside @ steps / inside.sum() - outside @ steps / outside.sum()
            move = gap / slope
            shift -= move
            if not abs(move) > 1e-8:
                break
    return float(shift)


def central_limit(
    law: ConditionalLaw, k: int, tail: Fraction, digits: int, is_mid: bool = False
) -> tuple[Fraction, Margin]:
    """Enclose the odds at which the chance of k or more is `tail`. Below, it is smaller.

    Two successes in two trials have the chance 1/4 at even odds:

    >>> from exactverify.laws.conditional_law import binomial
    >>> low, high = central_limit(binomial(2, Fraction(1)), 2, Fraction(1, 4), digits=6)
    >>> low <= 1 <= high
    True
    """
    if k == law.first:
        return _ZERO, _ZERO

    def is_kept(odds: Fraction) -> bool:
        return compare(upper_tail(replace(law, odds=odds), k, is_mid), tail) > 0

    def excess(odds: Fraction) -> Fraction:
        chance = upper_tail(replace(law, odds=odds), k, is_mid)
        return decimals.rounded(reals.enclose(chance, digits + 10).lower, digits + 10) - tail

    guess = _rough_odds(law, k, float(tail), is_mid)
    if digits <= _HALVED_DIGITS:
        return crossing(is_kept, _ZERO, math.inf, digits, guess)
    low, high = crossing(is_kept, _ZERO, math.inf, _HALVED_DIGITS, guess)
    if not low or isinstance(high, float):
        return crossing(is_kept, _ZERO, math.inf, digits)
    return crossing(is_kept, _ZERO, high, digits, by_secants(excess, low, high, digits + 5))


def is_no_likelier(law: ConditionalLaw, k: int, smaller: int) -> bool:
    """Sterne's rule."""
    return law.compare(smaller, k) <= 0


def has_no_larger_tail(law: ConditionalLaw, k: int, smaller: int) -> bool:
    """Blaker's rule."""
    lower, upper = law.tails(smaller, law.last + 1), upper_tail(law, k)
    first, second = reals.quick_bounds(lower), reals.quick_bounds(upper)
    if first and second:
        if first.upper < second.lower:
            return True
        if first.lower > second.upper:
            return False
    return compare(lower, upper) <= 0


class _RoughTwoSided:
    """A two-sided test's p-values in floats, at odds below the estimate. They only propose."""

    def __init__(
        self, law: ConditionalLaw, k: int, level: float, rule: IsAsExtreme, odds: float
    ) -> None:
        near = replace(law, odds=Fraction(odds))
        half = reach(near.variance, 1.5 * (30 - math.log(level)))
        self._start = max(min(near.mode, k) - half, law.first)
        with np.errstate(all="ignore"):
            terms = near.float_terms(self._start, min(max(near.mode, k) + half, law.last))
            self._logs = np.log(terms)
        self._odds, self._place, self._level = odds, k - self._start, level
        self._is_by_tails = rule is has_no_larger_tail

    def at(self, odds: Floats) -> tuple[Floats, Ints]:
        """Return the p-value at some odds, and the edge of its lower tail."""
        k, steps = self._place, np.arange(len(self._logs)) - self._place
        tilted = self._logs + np.outer(np.log(odds / self._odds), steps)
        terms = np.exp(tilted - tilted.max(axis=1, keepdims=True))
        smaller, upper = terms[:, :k], terms[:, k:].sum(axis=1)
        if self._is_by_tails:
            is_in_tail = smaller.cumsum(axis=1) <= upper[:, np.newaxis]
        else:
            is_in_tail = smaller <= terms[:, k, np.newaxis]
        pvalues = (smaller.sum(axis=1, where=is_in_tail) + upper) / terms.sum(axis=1)
        return pvalues, self._start - 1 + is_in_tail.sum(axis=1)

    def bracket(self, low: float, high: float, width: float) -> tuple[float, float]:
        """Close in on where the p-value first seems to pass the level, to a relative width."""
        while high - low > high * max(width, _FINEST):
            odds = low * (high / low) ** _GRID
            is_kept = np.append(self.at(odds[1:-1])[0] > self._level, True)
            last_rejected = int(is_kept.argmax())  # `is_kept` starts at the second odds.
            low, high = float(odds[last_rejected]), float(odds[last_rejected + 1])
        return low, high


class _TwoSided:
    """The p-values of k by a rule that adds the counts up to an edge, which rises with the odds."""

    def __init__(self, law: ConditionalLaw, k: int, level: Fraction, rule: IsAsExtreme) -> None:
        self._law, self._k, self._level, self._rule = law, k, level, rule
        self._edges: dict[Fraction, int] = {}
        self._laws: dict[Fraction, ConditionalLaw] = {}
        self._kept: dict[tuple[Fraction, int], bool] = {}

    def _at(self, odds: Fraction) -> ConditionalLaw:
        return self._laws.setdefault(odds, replace(self._law, odds=odds))

    def edge(self, odds: Fraction) -> int:
        if odds not in self._edges:
            law, known = self._at(odds), self._edges.items()
            low = max((edge for at, edge in known if at < odds), default=law.first - 1)
            high = min((edge for at, edge in known if at > odds), default=self._k - 1)
            counts = range(low + 1, high + 1)
            found = bisect_left(counts, True, key=lambda j: not self._rule(law, self._k, j))
            self._edges[odds] = low + found
        return self._edges[odds]

    def try_edge(self, odds: Fraction, edge: int) -> None:
        """Take a guess at an edge if it is right, which two comparisons show."""
        law, k = self._at(odds), self._k
        is_in_tail = edge < law.first or self._rule(law, k, edge)
        if is_in_tail and (edge + 1 == k or not self._rule(law, k, edge + 1)):
            self._edges[odds] = edge

    def proposals(self, left: Fraction, digits: int) -> list[Fraction]:
        """Return odds that are kept, and odds just below them that seem not to be; or none."""
        level = float(self._level)
        right = _rough_odds(self._law, self._k, level, is_mid=False)
        if right is None or not _LEAST_FLOAT < left < right < 1 / _LEAST_FLOAT:
            return []
        rough = _RoughTwoSided(self._law, self._k, level, self._rule, right)
        digits = max(digits, _PROPOSED_DIGITS)
        width = 10.0**-digits / 16
        low, high = rough.bracket(float(left), right, width)
        ends = np.array([high * (1 + width), low * (1 - width)])
        found = [decimals.rounded(Fraction(end), digits + 4) for end in ends]
        if found[1] <= left:
            return []
        for odds, edge in zip(found, rough.at(ends)[1].tolist(), strict=True):
            self.try_edge(odds, edge)
        return found if self.is_above(found[0], self.edge(found[0])) else []

    def some_kept_odds(self) -> Fraction:
        """Return odds at which the p-value is above the level."""
        _, odds = central_limit(self._law, self._k, self._level, 1)
        if isinstance(odds, Fraction):  # There one tail alone is above the level.
            return odds
        # The level is too near 1 for that. But from some odds on every count is in a tail.
        odds = _ONE
        while not self.is_above(odds, self.edge(odds)):
            odds = between_odds(odds, math.inf)
        return odds

    def is_above(self, odds: Fraction, edge: int) -> bool:
        """Say whether the counts up to an edge, and from k on, have a chance above the level."""
        if (odds, edge) not in self._kept:
            chance = self._at(odds).tails(edge, self._k)
            self._kept[odds, edge] = compare(chance, self._level) > 0
        return self._kept[odds, edge]


def outermost_limit(
    law: ConditionalLaw, k: int, level: Fraction, digits: int, rule: IsAsExtreme
) -> tuple[Fraction, Margin]:
    """Enclose the least odds that a two-sided test keeps, though its p-value is not monotone.

    Two fixed tails are likeliest at an end of a range of odds: the run lemma of docs/guarantee.md.
    So a range is rejected if the tails of its upper end are, at both ends.

    Blaker's 95% limit for 5 of 5 is at the odds of 1, where 0 and 5 both have the chance 1/32:

    >>> low, high = outermost_limit(binomial(5, _ONE), 5, Fraction(1, 20), 6, has_no_larger_tail)
    >>> low <= 1 <= high
    True
    """
    if k == law.first:
        return _ZERO, _ZERO
    test = _TwoSided(law, k, level, rule)
    # Blaker's p-value is at most twice the upper tail, and Sterne's that tail for each count.
    times = 2 if rule is has_no_larger_tail else k - law.first + 1
    left = central_limit(law, k, level / times, 4)[0]
    first_doubt = None  # Where the p-value first touched the level.
    stops = test.proposals(left, digits)
    if not stops:
        stops.append(test.some_kept_odds())
    while True:
        right = stops[-1]
        is_kept = test.is_above(right, test.edge(right))
        wanted = digits if is_kept else digits + _DIGITS_FOR_A_TOUCH
        if not is_kept and not test.is_above(left, test.edge(right)):
            left = stops.pop()
        elif right - left > tolerance(right, _ZERO, wanted):
            stops.append(between_odds(left, right))
        elif is_kept:
            return left if first_doubt is None else first_doubt, right
        else:  # The p-value touches the level here. The wider bounds still hold.
            first_doubt = left if first_doubt is None else first_doubt
            left = stops.pop()


def as_probability(odds: Margin) -> Fraction:
    return _ONE if isinstance(odds, float) else odds / (1 + odds)


@lru_cache(maxsize=4096)  # A region asks for each count's limits many times.
def clopper_pearson(successes: int, trials: int, tail: Fraction, digits: int) -> Enclosure:
    """Enclose the p at which P(X >= successes) is `tail`.

    >>> Fraction(1, 2) in clopper_pearson(3, 3, Fraction(1, 8), digits=6)
    True
    """
    odds = central_limit(binomial(trials, _ONE), successes, tail, digits + 1)
    return Enclosure(*map(as_probability, odds))
