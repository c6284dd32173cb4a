"""The power of a region, averaged over the alternative under uniform probabilities.

Under that law all tables are as likely. So on one side a table weighs in proportion to the
posterior probability of the alternative, and on two sides all weigh the same.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np
from flint import fmpz

from exactverify import limits
from exactverify.arithmetic.floats import Bools
from exactverify.designs.design import CurveDesign
from exactverify.designs.independent import binomial_row
from exactverify.designs.tables import TableSet
from exactverify.errors import InputError
from exactverify.significance.methods import PAIRS, TWO
from exactverify.significance.options import Options


def posteriors(n1: int, n2: int) -> Iterator[list[fmpz]]:
    """For x2 = 0, 1, …, yield each x1's posterior chance of p1 > p2, times C(n1 + n2 + 2, n1 + 1).

    Each p is an order statistic of its own n + 1 uniform numbers. Of the ways to shuffle the two
    lists, those count in which at most x1 of the first come before the (x2 + 1)-th of the second.

    >>> list(posteriors(1, 1))
    [[3, 5], [1, 3]]
    """
    before = [fmpz(1)] * (n1 + 2)  # C(k + x2, k).
    after = [fmpz.bin_uiui(k + n2, k) for k in range(n1 + 2)]  # C(k + n2 − x2, k).
    for _ in range(n2 + 1):
        yield list(accumulate(before[k] * after[n1 + 1 - k] for k in range(n1 + 1)))
        before = list(accumulate(before))
        after = [here - last for here, last in zip(after, [fmpz(0), *after], strict=False)]


def shuffles(n1: int, n2: int) -> int:
    return int(fmpz.bin_uiui(n1 + n2 + 2, n1 + 1))


def _of_groups(mask: Bools) -> Fraction:
    n1, n2 = (size - 1 for size in mask.shape)
    columns = zip(posteriors(n1, n2), mask.T, strict=True)
    total = sum(column[x1] for column, chosen in columns for x1 in np.flatnonzero(chosen).tolist())
    return Fraction(int(total), shuffles(n1, n2))


def _of_pairs(mask: Bools) -> Fraction:
    """The posterior chance of p10 > p01 is that of at most x10 heads in x10 + x01 + 1 tosses."""
    found = Fraction(0)
    for total in range(len(mask)):
        heads = list(accumulate(binomial_row(total + 1)))
        ways = sum(heads[x10] for x10 in range(total + 1) if mask[x10, total - x10])
        found += Fraction(int(ways), 2 ** (total + 1))
    return found


def is_defined(options: Options) -> bool:
    has_sides = options.is_equality and options.kind in (TWO, PAIRS)
    return options.alternative == "two-sided" or has_sides


def average_power(tables: TableSet, options: Options) -> Fraction:
    """Return the exact mean of a set's probability over the alternative."""
    design: CurveDesign = tables.design
    if not is_defined(options):
        raise InputError("a one-sided average power needs two groups or pairs, without a margin")
    if options.alternative == "two-sided":
        return Fraction(len(tables), design.count)
    limits.LISTED.check(design.count)
    mask = tables.mask if options.alternative == "greater" else tables.mask.T
    return 2 * (_of_groups if options.kind == TWO else _of_pairs)(mask) / design.count
