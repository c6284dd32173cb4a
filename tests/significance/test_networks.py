"""The network algorithm for r×c tables: each of its routes against enumeration."""

import math
from fractions import Fraction

import numpy as np
import pytest
from brute_margins import rxc_pvalue
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.special import gammaln
from scipy.stats import random_table

import exactverify as ev
from exactverify import compat, limits
from exactverify.arithmetic import segments
from exactverify.arithmetic.proved_floats import widest_format
from exactverify.errors import UndecidedError
from exactverify.limits import Limit
from exactverify.orderings import cell_sums
from exactverify.significance.conditional_methods import path_limit
from exactverify.significance.networks import layers, meeting
from exactverify.significance.networks.bins import Bins
from exactverify.significance.networks.cells import Cells
from exactverify.significance.networks.costs import Costs
from exactverify.significance.networks.meeting import Network
from exactverify.significance.networks.tail import NetworkTail

STATISTICS = {
    "fisher": cell_sums.Probability(),
    "pearson": cell_sums.Pearson(),
    "likelihood-ratio": cell_sums.Deviance(),
}
METHODS = st.sampled_from(list(STATISTICS))


def tables(rows, columns, most):
    row = st.lists(st.integers(0, most), min_size=columns, max_size=columns).filter(any)
    return st.lists(row, min_size=rows, max_size=rows).map(cell_sums.occupied)


def table(text):
    return [[int(count) for count in row.split(",")] for row in text.split()]


SMALL = st.one_of(tables(2, 3, 6), tables(3, 3, 3), tables(2, 5, 3), tables(4, 2, 5))
WIDE = table(
    "12,20,17,15,26,16,30,12,15,24,25,36,31,32,45 13,12,10,21,18,21,21,40,20,29,28,23,33,35,20"
)


def beyond_and_tied(counts, method):
    whole, middle = (rxc_pvalue(counts, method, way) for way in ("conditional", "mid-p"))
    return 2 * middle - whole, 2 * (whole - middle)


def network(counts, method, dtype=np.float64):
    return Network(Costs(counts, STATISTICS[method]), dtype, limits.PATHS)


@given(SMALL, METHODS)
def test_floats_enclose_the_rational_value_tightly(counts, method):
    assume(len(counts[0]) > 1)
    beyond, tied = network(counts, method).tail(limits.PATHS.most)
    exact_beyond, exact_tied = beyond_and_tied(counts, method)
    assert exact_tied in tied and exact_beyond in beyond
    assert beyond.upper - beyond.lower < 1e-12


@pytest.mark.parametrize("method", STATISTICS)
@pytest.mark.parametrize(
    "counts",
    [
        "2,0,0,0,0 0,1,0,0,0 0,0,1,1,0 0,0,0,1,0 0,0,0,0,1",  # Rows merge within a column.
        "1,1,0,0,0 0,1,0,0,0 0,0,1,0,0 0,0,0,1,0 0,0,0,0,2",
        "60,2,58 1,4,3",  # Counts that have codes.
        "4,0,2,1 1,3,0,3 0,2,4,1",  # Equal rows.
    ],
)
def test_small_batches_give_the_exact_value(counts, method, monkeypatch):
    monkeypatch.setattr(layers, "_BATCH", 3)
    monkeypatch.setattr(layers, "_ENTRIES", 20)
    monkeypatch.setattr(meeting, "_BATCH", 5)
    found = network(table(counts), method, object).tail(limits.PATHS.most)
    assert tuple(bounds.lower for bounds in found) == beyond_and_tied(table(counts), method)


@given(
    st.one_of(tables(2, 7, 12), tables(3, 5, 4)),
    METHODS,
    st.sampled_from([0, 30, 300]),
    st.sampled_from([1, 7, 100, 3000]),
)
def test_bins_of_any_width_hold_the_tail(counts, method, most, bins):
    assume(len(counts[0]) > 2)
    beyond, tied = network(counts, method).tail(limits.PATHS.most)
    partly_crossed = network(counts, method)
    partly_crossed.tail(most)
    found = Bins(partly_crossed).tail(partly_crossed.costs.most // bins + 1)
    assert found.lower <= beyond.upper and beyond.lower + tied.lower <= found.upper


@given(
    st.one_of(SMALL, tables(3, 4, 2), tables(4, 4, 1)),
    METHODS,
    st.sampled_from([1, 7, 100, 3000]),
)
def test_cells_of_any_width_hold_the_enumerated_tail(counts, method, bins):
    assume(len(counts[0]) > 1)
    beyond, tied = beyond_and_tied(counts, method)
    costs = Costs(counts, STATISTICS[method])
    found = Cells(costs, limits.PATHS).tail(costs.most // bins + 1)
    assert found.lower <= beyond and beyond + tied <= found.upper


@pytest.mark.parametrize("method", STATISTICS)
@pytest.mark.parametrize("counts", ["9,4,7,2 3,8,5,6 1,2,9,7", "5,1,2,2 1,4,0,3 2,2,6,1 0,3,1,5"])
def test_cells_come_close_to_the_listed_tail(counts, method):
    beyond, tied = network(table(counts), method).tail(limits.PATHS.most)
    cells = Cells(Costs(table(counts), STATISTICS[method]), limits.PATHS)
    found = cells.tail(cells.finest_unit())
    assert beyond.lower * 0.99 < found.lower <= beyond.upper
    assert beyond.lower + tied.lower <= found.upper < (beyond.upper + tied.upper) * 1.01


@pytest.mark.parametrize(
    ("counts", "printed"),
    [
        ("8,10,10,4 7,5,6,5 2,5,10,9 3,10,6,20", "0.0127398"),
        ("2,2,3,7,5 1,5,4,8,9 2,5,4,7,1 3,3,5,2,4 1,3,4,5,5", "0.700594"),
    ],
)
def test_square_tables_match_r(counts, printed):
    assert str(ev.pvalue(table(counts), digits=6)) == printed


@pytest.mark.sweep
def test_a_wide_table_gets_two_digits():
    found = ev.pvalue(WIDE, digits=2)
    assert str(found) == "0.00047" and not found.warnings


@pytest.mark.sweep
def test_a_table_with_too_many_columns_to_list_agrees_with_simulation():
    counts = np.array(table("7,10,3,10,4 5,10,5,5,2 7,6,6,7,4 5,3,5,6,5 8,5,7,10,5"))
    found = ev.pvalue(counts.tolist())
    drawn = random_table(counts.sum(axis=1), counts.sum(axis=0), seed=1).rvs(400_000)
    is_as_extreme = gammaln(drawn + 1).sum(axis=(1, 2)) > gammaln(counts + 1).sum() - 1e-9
    assert str(found) == "0.864" and "fewer digits" in found.warnings[0]
    assert is_as_extreme.mean() == pytest.approx(float(found), abs=0.002)


def test_bounds_that_share_no_digit_say_so():
    counts = table("7,10,3,10,4 5,10,5,5,2 7,6,6,7,4 5,3,5,6,5 8,5,7,10,5")
    token = path_limit.set(Limit("paths", 300_000))
    try:
        found = ev.pvalue(counts)
    finally:
        path_limit.reset(token)
    assert Fraction("0.864") in found and "No digit" in found.warnings[0]


def test_a_small_limit_gives_fewer_digits_and_says_so():
    token = path_limit.set(Limit("paths", 400_000))
    try:
        found = ev.pvalue(WIDE)
        with pytest.raises(ev.LimitError, match=r"too large for a float; its p-value is 0\.00047"):
            compat.fisher_exact(WIDE)
    finally:
        path_limit.reset(token)
    assert Fraction("0.00047084") in found and str(found) == "0.00047"
    assert "fewer digits" in found.warnings[0]


def test_wide_bounds_decide_only_what_they_can():
    tail = NetworkTail(WIDE, STATISTICS["fisher"], limit=Limit("paths", 100_000))
    assert (tail.compare(Fraction("0.0004")), tail.compare(Fraction("0.001"))) == (1, -1)
    with pytest.raises(UndecidedError, match="too large"):
        tail.compare(Fraction("0.00047084"))
    with pytest.raises(ev.LimitError, match="cannot be had as a float"):
        tail.approximate()


def test_an_extreme_table_is_bounded_by_its_own_probability():
    counts = table("20,1,2 2,19,1 0,3,22")
    found = NetworkTail(counts, STATISTICS["fisher"], limit=Limit("paths", 10)).enclose(6)
    assert ev.pvalue(counts).lower in found and 0 < found.lower < found.upper < 1e-10


@pytest.mark.skipif(widest_format() is np.float64, reason="needs long doubles")
def test_a_float_is_right_where_doubles_underflow():
    exact = 2 / math.comb(1000, 500)  # The table, and the one with its rows swapped.
    assert ev.fast.pvalue(table("500,0,0 0,250,250")) == pytest.approx(exact, rel=1e-9, abs=0)
    assert ev.fast.pvalue(table("600,0,0 0,300,300")) == 0
    assert ev.fast.pvalue(table("300,0,0 0,300,0 0,0,300")) == 0


def test_a_sparse_table_of_thirty_rows_is_answered():
    counts = [[int(abs(i - j) <= 1) for j in range(30)] for i in range(30)]
    assert 1 in ev.pvalue(counts)  # No table is likelier than one of zeros and ones.


@given(st.lists(st.sampled_from([1, 2, 31, 32, 33, 64, 200, 3000]), min_size=1, max_size=5))
def test_sums_over_runs(sizes):
    parts = np.split(np.arange(sum(sizes)) % 17, np.cumsum(sizes)[:-1])
    terms, owners = np.concatenate(parts), np.repeat(np.arange(len(sizes)), sizes)
    assert segments.sums(terms, segments.changes(owners))[0].tolist() == [
        sum(part) for part in parts
    ]
    onward = np.concatenate([part[::-1].cumsum()[::-1] for part in parts])
    assert (segments.sums_to_end(terms, np.array(sizes))[0] == onward).all()
