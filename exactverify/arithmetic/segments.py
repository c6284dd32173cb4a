"""Arrays that fall into runs of neighbours: finding, laying out and summing them.

Each sum comes with the roundings that it adds, for the error lemma of docs/guarantee.md.
"""

import numpy as np

from exactverify.arithmetic import proved_floats
from exactverify.arithmetic.floats import Bools, Ints
from exactverify.arithmetic.proved_floats import Array

#: The terms that are added one after another, before their sums are.
_BLOCK = 32


def changes(*keys: Array) -> Bools:
    """Mark the entries that differ from the one before in any key, or in any column of one."""
    marks = np.zeros(len(keys[0]), dtype=bool)
    marks[:1] = True
    for key in keys:
        for column in [key] if key.ndim == 1 else key.T:
            marks[1:] |= column[1:] != column[:-1]
    return marks


def ranges(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Lay some ranges of integers end to end. Return each entry's range, and its value.

    >>> [part.tolist() for part in ranges(np.array([5, 0]), np.array([2, 1]))]
    [[0, 0, 1], [5, 6, 0]]
    """
    owners = np.repeat(np.arange(len(sizes)), sizes)
    offsets = sizes.cumsum() - sizes - starts
    return owners, np.arange(len(owners)) - np.repeat(offsets, sizes)


def sums(terms: Array, is_start: Bools) -> tuple[Array, int]:
    """Return the sum of each run, and its roundings.

    >>> sums(np.array([1, 2, 4]), np.array([True, False, True]))
    (array([3, 4]), 1)
    """
    starts = np.flatnonzero(is_start)
    if len(starts) == len(terms):
        return terms, 0
    longest = int(np.diff(starts, append=len(terms)).max())
    if longest <= 2 * _BLOCK:
        return np.add.reduceat(terms, starts), longest - 1
    is_cut = is_start.copy()
    is_cut[::_BLOCK] = True
    found, roundings = sums(np.add.reduceat(terms, np.flatnonzero(is_cut)), is_start[is_cut])
    return found, roundings + _BLOCK


def sums_to_end(terms: Array, sizes: Ints) -> tuple[Array, int]:
    """Return for each term the sum from it to the end of its run, and its roundings.

    >>> sums_to_end(np.array([1, 2, 4, 8]), np.array([3, 1]))[0].tolist()
    [7, 6, 4, 8]
    """
    numbers, roundings = np.arange(len(sizes)), proved_floats.depth(int(sizes.max()))
    if len(terms) < _BLOCK * len(sizes):
        return proved_floats.sums_to_end(terms, np.repeat(numbers, sizes)), roundings
    # Each run is filled up with zeros to whole blocks, of which the last is empty.
    blocks = (sizes - 1) // _BLOCK + 2
    places = ranges((blocks.cumsum() - blocks) * _BLOCK, sizes)[1]
    padded = np.zeros((int(blocks.sum()), _BLOCK), terms.dtype)
    padded.ravel()[places] = terms
    np.cumsum(padded[:, ::-1], axis=1, out=padded[:, ::-1])
    from_block = proved_floats.sums_to_end(padded[:, 0], np.repeat(numbers, blocks))
    padded[:-1] += from_block[1:, np.newaxis]  # Only an empty block gets another run's sum.
    return padded.ravel()[places], roundings + _BLOCK + 1


def row_numbers(rows: Array) -> tuple[Ints, int]:
    """Number the distinct rows of counts from 0. Return each row's number, and how many there are.

    >>> row_numbers(np.array([[7, 1], [0, 2], [7, 1]]))
    (array([1, 0, 1]), 2)
    """
    keys, span = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        least = column.min()
        width = int(column.max() - least) + 1
        if span * width >= 1 << 62:
            keys, span = _ranks(keys, span)
        keys, span = keys * width + (column - least), span * width
    return _ranks(keys, span)


def examples(numbers: Ints, count: int) -> Ints:
    """Return for each number below `count` a place where it stands. All of them must occur.

    >>> examples(np.array([1, 0]), 2).tolist()
    [1, 0]
    """
    places = np.empty(count, np.int64)
    places[numbers] = np.arange(len(numbers))
    return places


def _ranks(keys: Ints, span: int) -> tuple[Ints, int]:
    """Number the distinct keys, which are below `span`. A short span needs no sorting."""
    if span > 4 * len(keys):
        distinct, ranks = np.unique(keys, return_inverse=True)
        return ranks, len(distinct)
    is_met = np.zeros(span, dtype=bool)
    is_met[keys] = True
    counts = is_met.cumsum()
    return counts[keys] - 1, int(counts[-1])
