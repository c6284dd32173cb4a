"""An r×c table's statistic as a sum of whole, non-negative costs: the cost lemma.

A table is filled column by column. A cell costs its own term, and what it adds to the least that
the rest of its row can have. So a partial table that has passed the observed cost stays past it.
"""

from collections.abc import Sequence

import numpy as np

from exactverify.arithmetic.floats import Ints
from exactverify.orderings.cell_sums import FIXED_BITS, CellSum, Counts, cells_of, fixed_logarithm
from exactverify.significance.networks.witnesses import Witnesses

#: Every cost that is kept, and `Costs.past`, is below 2^COST_BITS.
COST_BITS = 39
_BUDGET_BITS, _ROUGH_BITS = 37, 20


class Costs:
    """The costs of the tables with the margins of one. No margin may be empty.

    A table is more extreme than the observed one if it costs over `most`, and less so if it costs
    under `least`. Between them its witness decides.

    >>> from exactverify.orderings.cell_sums import Probability
    >>> costs = Costs([[2, 0], [0, 2]], Probability())
    >>> lost, level, gained = costs.of_cell(0, 0, own=np.array([2]))[0].tolist()
    >>> level, costs.least <= lost + gained <= costs.most
    (0, True)
    """

    def __init__(self, counts: Counts, statistic: CellSum) -> None:
        table = np.array(counts if len(counts) <= len(counts[0]) else np.transpose(counts))
        table = table[np.argsort(table.sum(axis=1), kind="stable")]
        self._table = table[:, np.argsort(table.sum(axis=0), kind="stable")]
        self.rows, self.columns = self._table.sum(axis=1), self._table.sum(axis=0)
        #: Whether rows may change places, since all have the same terms.
        self.is_symmetric = statistic.is_of_count or bool(self.rows[0] == self.rows[-1])
        self._statistic, self._cells = statistic, cells_of(self._table.T.tolist())
        largest_count = int(min(self.rows[-1], self.columns[-1]))
        self.witnesses = Witnesses(self._cells, statistic, largest_count)

        kinds = [len(self.rows) - 1] if self.is_symmetric else range(len(self.rows))
        fine = [[self._fine_terms(row, j) for j in range(len(self.columns))] for row in kinds]
        whole_bits = (self._scale(fine, _ROUGH_BITS)[0] >> _ROUGH_BITS).bit_length()
        observed, error = self._scale(fine, _BUDGET_BITS - whole_bits)
        doubt = 2 * error * len(self._cells)  # For the observed table, and for the other.
        self.least, self.most = observed - doubt, observed + doubt
        #: The cost that stands for all that are over `most`.
        self.past = self.most + 1
        assert 2 * self.past < 1 << COST_BITS

    def _fine_terms(self, row: int, column: int) -> Sequence[int]:
        most = int(min(self.rows[row], self.columns[column]))
        return self._statistic.terms(most, self._cells[column * len(self.rows) + row][1])

    def _scale(self, fine: list[list[Sequence[int]]], bits: int) -> tuple[int, int]:
        """Set the terms in units of 2^−bits. Return the observed cost, and a term's worst error."""
        shift, total = FIXED_BITS - bits, int(self.rows.sum())
        # A small count's term is built from those of its primes, so equal products cost the same.
        small = [
            sum(power * (fixed_logarithm(prime) >> shift) for prime, power in exponents.items())
            for exponents in self.witnesses.exponents
        ]
        slopes = [round(self._statistic.slope(size / total) * 2**bits) for size in self.columns]
        self._terms: list[list[Ints]] = []
        error = 0
        for of_row in fine:
            self._terms.append([])
            for terms, slope in zip(of_row, slopes, strict=True):
                line = np.array([term >> shift for term in terms], dtype=np.int64)
                built = np.array(small[: len(line)], dtype=np.int64)
                error = max(error, int(np.abs(line[: len(built)] - built).max()))
                line[: len(built)] = built
                self._terms[-1].append(line - slope * np.arange(len(line)))
        self._floors = [_floors(terms, int(self.rows[-1])) for terms in self._terms]

        observed = 0
        for row, counts in enumerate(self._table.tolist()):
            kind = 0 if self.is_symmetric else row
            observed += sum(int(line[x]) for line, x in zip(self._terms[kind], counts, strict=True))
            observed -= int(self._floors[kind][0][sum(counts)])
        return observed, error + 2

    def of_cell(self, column: int, row: int, own: Ints) -> Ints:
        """Return the cost of every count, in a line for each total that is left to the row."""
        kind = 0 if self.is_symmetric else row
        terms = self._terms[kind][column][: own.max() + 1]
        before, after = self._floors[kind][column : column + 2]
        rest = own[:, np.newaxis] - np.arange(len(terms))
        costs = terms + after.take(rest, mode="clip") - before[own, np.newaxis]
        is_possible = (rest >= 0) & (rest < len(after))
        return np.where(is_possible, np.minimum(costs, self.past), self.past)


def _floors(terms: list[Ints], most: int) -> list[Ints]:
    """Return for each column the least that so many trials add to a row, from that column on.

    It is the sum of so many of the smallest steps from one term to the next. The last column
    has no choice, so its floor is its own term.
    """
    steps, floors = np.zeros(0, np.int64), []
    for line in reversed(terms):
        steps = np.sort(np.concatenate([steps, np.diff(line)]))[:most]
        floors.append(np.concatenate([[0], steps.cumsum()]))
    return [*floors[:0:-1], terms[-1]]
