"""The conditional law of Σ score · successes over some groups, given the total of successes.

Scores that are small whole numbers have few sums, which a polynomial holds. Long ones, such as
the logs of doses, have sums that lie far apart, and only those that occur are kept.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from flint import fmpz, fmpz_poly

from exactverify import limits

#: A step is one bit of one sum. A term of a polynomial costs so many more, and one in Python these.
_STEPS_A_TERM, _STEPS_AN_ENTRY = 20, 4000
_BYTES_AN_ENTRY = 200
#: Longer lists of sums are made afresh for each tail, one at a time.
_BYTES_KEPT = 30_000_000


class Group(NamedTuple):
    trials: int
    #: A whole number from 0.
    score: int


class ScoreLaw(ABC):
    """Exact counts of the ways to place the successes."""

    def __init__(self, groups: Sequence[Group], total: int) -> None:
        self._whole = int(fmpz.bin_uiui(sum(group.trials for group in groups), total))

    @abstractmethod
    def _ways_up_to(self, bars: Sequence[int]) -> list[int]: ...

    def at_most(self, most: int) -> Fraction:
        (ways,) = self._ways_up_to([most])
        return Fraction(ways, self._whole)

    def at_least(self, least: int) -> Fraction:
        return 1 - self.at_most(least - 1)

    def tails(self, most: int, least: int) -> Fraction:
        """Return `at_most(most) + at_least(least)`, for about the work of one."""
        lower, not_upper = self._ways_up_to([most, least - 1])
        return 1 + Fraction(lower - not_upper, self._whole)


class _Forecast(NamedTuple):
    steps: int
    memory: int

    @property
    def is_allowed(self) -> bool:
        is_quick = limits.TREND_STEPS.allows(self.steps // 1000)
        return is_quick and limits.TREND_BYTES.allows(self.memory)


def _bits(groups: Sequence[Group], total: int) -> int:
    """Bound the length of a count of ways."""
    trials = sum(group.trials for group in groups)
    return min(trials, total * trials.bit_length())


class _Dense(ScoreLaw):
    """The law is the coefficient f_total of y^total in F = Π (1 + y z^score)^trials.

    With H = F / (1 + y z^score) for each group, F′ = Σ trials · z^score · H gives one f from the
    last.
    """

    @staticmethod
    def forecast(groups: Sequence[Group], total: int) -> _Forecast:
        terms = total * max(group.score for group in groups) * len(groups)
        bits = _bits(groups, total)
        return _Forecast(total * terms * max(bits, _STEPS_A_TERM), 2 * terms * (24 + bits // 8))

    def __init__(self, groups: Sequence[Group], total: int) -> None:
        super().__init__(groups, total)
        coefficient = fmpz_poly([1])
        shifted = [fmpz_poly([0])] * len(groups)
        for power in range(1, total + 1):
            both = zip(shifted, groups, strict=True)
            shifted = [(coefficient - h).left_shift(group.score) for h, group in both]
            terms = (h * group.trials for h, group in zip(shifted, groups, strict=True))
            coefficient = sum(terms, fmpz_poly([0])) // power
        self._ways = coefficient

    def _ways_up_to(self, bars: Sequence[int]) -> list[int]:
        lengths = (min(max(bar + 1, 0), self._ways.length()) for bar in bars)
        return [int(self._ways.truncate(length)(1)) for length in lengths]


def _entries(groups: Sequence[Group], total: int) -> int:
    """Bound the pairs of a count and a sum that some groups can reach."""
    by_tables = math.prod(min(group.trials, total) + 1 for group in groups)
    by_sums = (total + 1) * (total * max((group.score for group in groups), default=0) + 1)
    return min(by_tables, math.comb(total + len(groups), len(groups)), by_sums)


def _halves(groups: Sequence[Group], total: int) -> tuple[list[Group], list[Group]]:
    halves = list[Group](), list[Group]()
    for group in sorted(groups, reverse=True):
        smaller = min(halves, key=lambda half: _entries(half, total))
        smaller.append(group)
    return halves


class _Half:
    """Some groups' ways to reach each sum of scores. The last group's are never all held."""

    def __init__(self, groups: Sequence[Group], total: int) -> None:
        self._before: list[dict[int, fmpz]] = [{0: fmpz(1)}]
        self._choices, self._score = [fmpz(1)], 0
        for trials, score in groups:
            self._before = [self.ways(count) for count in range(min(self.most, total) + 1)]
            self._choices, self._score = [fmpz(1)], score
            for x in range(min(trials, total)):
                self._choices.append(self._choices[-1] * (trials - x) // (x + 1))

    @property
    def most(self) -> int:
        """No greater count of successes is asked for, or has any way."""
        return len(self._before) + len(self._choices) - 2

    def ways(self, count: int) -> dict[int, fmpz]:
        sums: dict[int, fmpz] = {}
        for x in range(max(count - len(self._before) + 1, 0), min(count + 1, len(self._choices))):
            for scored, ways in self._before[count - x].items():
                key = scored + x * self._score
                sums[key] = ways * self._choices[x] + sums.get(key, 0)
        return sums


class _Split(NamedTuple):
    """One way to share the total of successes between two halves of the groups."""

    #: One half's ways to reach each sum.
    by_sum: dict[int, fmpz]
    #: The other half's sums in order, and its ways to reach the first so many of them.
    sums: list[int]
    running: list[fmpz]


class _Sparse(ScoreLaw):
    """Each half of the groups lists its sums, and a tail is found where the two lists meet."""

    @staticmethod
    def forecast(groups: Sequence[Group], total: int) -> _Forecast:
        halves, made = _halves(groups, total), 0
        for half in halves:
            for size, group in enumerate(half):
                with_repeats = _entries(half[:size], total) * (min(group.trials, total) + 1)
                made += min(with_repeats, math.comb(total + size + 1, size + 1))
        bits = _bits(groups, total) + max(group.score for group in groups).bit_length()
        kept = sum(_entries(half, total) for half in halves)
        steps = made * (_STEPS_AN_ENTRY + bits + bits * bits // 2000)
        return _Forecast(steps, kept * (_BYTES_AN_ENTRY + bits // 4))

    def __init__(self, groups: Sequence[Group], total: int) -> None:
        super().__init__(groups, total)
        self._total = total
        self._first, self._second = (_Half(half, total) for half in _halves(groups, total))
        is_small = self.forecast(groups, total).memory <= _BYTES_KEPT
        self._kept = list(self._splits()) if is_small else None

    def _splits(self) -> Iterator[_Split]:
        total = self._total
        for count in range(max(total - self._second.most, 0), min(self._first.most, total) + 1):
            both = self._first.ways(count), self._second.ways(total - count)
            shorter, longer = sorted(both, key=len)
            sums = sorted(longer)
            running = accumulate((longer[scored] for scored in sums), initial=fmpz(0))
            yield _Split(shorter, sums, list(running))

    def _ways_up_to(self, bars: Sequence[int]) -> list[int]:
        found = [fmpz(0)] * len(bars)
        for by_sum, sums, running in self._kept or self._splits():
            for scored, ways in by_sum.items():
                for index, bar in enumerate(bars):
                    found[index] += ways * running[bisect_right(sums, bar - scored)]
        return [int(ways) for ways in found]


def of_scores(trials: Sequence[int], scores: Sequence[int], total: int) -> ScoreLaw:
    """Return the law for whole scores from 0, in the form that takes the least work.

    >>> of_scores((1, 1, 1), (0, 1, 10**9), total=2).at_most(10**9)
    Fraction(2, 3)
    """
    by_score: dict[int, int] = defaultdict(int)
    for size, score in zip(trials, scores, strict=True):
        by_score[score] += size
    groups = [Group(size, score) for score, size in by_score.items()]
    forecasts = {form: form.forecast(groups, total) for form in (_Dense, _Sparse)}
    allowed = [form for form, forecast in forecasts.items() if forecast.is_allowed]
    form = min(allowed or forecasts, key=lambda one: forecasts[one].steps)
    limits.TREND_STEPS.check(forecasts[form].steps // 1000)
    limits.TREND_BYTES.check(forecasts[form].memory)
    return form(groups, total)
