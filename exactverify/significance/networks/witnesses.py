"""What a partial table keeps of its counts, so that its statistic is known exactly.

Fisher's statistic and G are logarithms of products. The factors of the small counts are kept as the
exponents of their primes, side by side in one word, so 4! and 3! · 2! · 2! have the same witness.
Every other cell is kept as a code of its own.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpz

from exactverify.arithmetic import segments
from exactverify.arithmetic.floats import Ints
from exactverify.arithmetic.proved_floats import Array
from exactverify.orderings.cell_sums import Cell, CellSum

_WORD_BITS = 62


class Witnesses:
    """The words and codes of the tables with the margins of some cells. Words add up.

    >>> from exactverify.orderings.cell_sums import Probability, cells_of
    >>> known = Witnesses(cells_of([[4, 1], [2, 3]]), Probability(), most=5)
    >>> bool(known.words(np.array([4])).sum() == known.words(np.array([3, 2, 2])).sum())
    True
    """

    def __init__(self, cells: Sequence[Cell], statistic: CellSum, most: int) -> None:
        self._cells, self._statistic = cells, statistic
        #: For each small count, the exponent of every prime in its factor.
        self.exponents: list[dict[int, int]] = [{}]
        #: The bits of each prime's exponent. No table's sum overflows them.
        self._widths: dict[int, int] = {}
        if statistic.is_of_count:
            self._admit_small_counts(most)
        offsets = dict(zip(self._widths, np.cumsum([0, *self._widths.values()]), strict=False))
        words = [sum(e << int(offsets[p]) for p, e in own.items()) for own in self.exponents]
        self._words = np.array([*words, 0], dtype=np.int64)
        expected = [expected for _, expected in cells]
        firsts = {value: place for place, value in reversed(list(enumerate(expected)))}
        #: For each cell, the first that has the same term for every count.
        self._kinds = [0 if statistic.is_of_count else firsts[value] for value in expected]

    def _admit_small_counts(self, most: int) -> None:
        total = sum(count for count, _ in self._cells)
        rates: dict[int, Fraction] = {}  # The most that one trial adds to a prime's exponent.
        for count in range(1, most + 1):
            factor = fmpz(int(self._statistic.exact([(count, Fraction(1))])))
            exponents = {int(prime): int(power) for prime, power in factor.factor()}
            for prime, power in exponents.items():
                rates[prime] = max(rates.get(prime, Fraction(0)), Fraction(power, count))
            widths = {prime: int(rate * total).bit_length() for prime, rate in rates.items()}
            if sum(widths.values()) > _WORD_BITS:
                return
            self._widths = widths
            self.exponents.append(exponents)

    def words(self, counts: Ints) -> Ints:
        return self._words.take(counts, mode="clip")

    def codes(self, cell: int, counts: Ints) -> Array:
        """Return a column of codes, with 0 for a small count, or no column if all are small."""
        is_large = counts >= len(self.exponents)
        if not is_large.any():
            return np.empty((len(counts), 0), np.int32)
        codes = np.where(is_large, counts * len(self._cells) + self._kinds[cell], 0)
        return codes.astype(np.int32)[:, np.newaxis]

    def sides(self, words: Ints, codes: Array) -> Ints:
        """Compare whole tables with the observed one, exactly."""
        if not len(words):
            return words
        in_halves = np.column_stack([words >> 31, words % 2**31, codes])
        numbers, count = segments.row_numbers(in_halves)
        examples = segments.examples(numbers, count)
        observed = self._statistic.exact(self._cells)
        values = map(self._exact, words[examples].tolist(), codes[examples].tolist())
        return np.array([(value > observed) - (value < observed) for value in values])[numbers]

    def _exact(self, word: int, codes: list[int]) -> Fraction | int:
        pairs = (divmod(code, len(self._cells)) for code in codes if code)
        factors = [self._statistic.exact([(x, self._cells[kind][1]) for x, kind in pairs])]
        for prime, width in self._widths.items():
            word, power = divmod(word, 1 << width)
            factors.append(prime**power)
        return math.prod(factors)


def joined(first: Array, second: Array) -> Array:
    """Return the codes of two parts of each table together: sorted, with no column of zeros."""
    if not first.shape[1] or not second.shape[1]:
        return first if first.shape[1] else second
    codes = np.hstack([first, second])
    codes.sort(axis=1)
    return codes[:, codes.any(axis=0)]


def stacked(parts: Sequence[Array]) -> Array:
    """Return the codes of several lists of tables, one after another."""
    width = max(part.shape[1] for part in parts)
    codes, start = np.zeros((sum(map(len, parts)), width), np.int32), 0
    for part in parts:
        codes[start : start + len(part), width - part.shape[1] :] = part
        start += len(part)
    return codes
