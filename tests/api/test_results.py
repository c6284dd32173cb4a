"""Values that were once wrong, and output that must say no more than was proved."""

import re
from fractions import Fraction

import numpy as np
import pytest

import exactverify as ev

pytestmark = pytest.mark.usefixtures("ends_in_time")


@pytest.mark.parametrize(
    ("command", "right"),
    [
        ("pvalue 3/12 1/4 --method bayes-posterior --approach estimate", "0.869662964717"),
        ("pvalue 3/4 1/4 --method bayes-posterior --margin 0.5", r"p-value +0\.750*\n"),
        ("size --n 4 --method bayes-posterior --margin 0.5 --alpha 0.5", "proved"),
        ("pvalue 1/5 4/5 --method bayes-posterior --prior jeffreys", "0.109375"),
        (
            "critical --n 10 --margin 0.5 --scale ratio --alternative greater",
            r"critical.* 2(\.0*)?\b(?!\.)",
        ),
        (
            "pvalue 3/3 0/3 --scale ratio --margin 1e-8 --approach asymptotic",
            "between 0 and 1(.0*)?e-1000",
        ),
        ("interval 4/5 5/5 --method boschloo --scale ratio", r"\[0, "),
        ("interval 0/3 0/3 --confidence-level 0.99", "99% confidence"),
        ("interval 0/100 10/100 --method boschloo", "ignores the margin.*chan-zhang"),
        ("compare z-pooled boschloo --n 10 --digits 2", r"0\.042(?!199)"),
        (
            "pvalue 3/10 7/10 --method fisher --scale odds-ratio --margin 2 --alternative less",
            r"with no margin = 0\.0894",
        ),
        ("interval 3/10 --confidence-level 500999/501000", "at 500999/501000 confidence"),
    ],
)
def test_a_known_value(run, command, right):
    assert re.search(right, said := run(command).output), said


def test_formatting_refines_and_shows_only_proved_digits():
    assert f"{ev.pvalue([14, 48], [47, 283], digits=3):.10f}" == "0.0611418386"


def test_an_array_serves_as_two_margins():
    options = {"successes": [4, 5], "trials": [9, 9], "alternative": "equivalence"}
    assert (
        ev.pvalue(**options, margin=np.array([-0.4, 0.5])).upper
        == ev.pvalue(**options, margin="-0.4:0.5").upper
    )


def test_a_size_over_a_range_says_that_it_speaks_only_of_that():
    region = ev.Test(ev.Independent(10, 30), approach="asymptotic", alternative="greater").region(
        0.05
    )
    over_range = region.size(nuisance_range=("0.9", "1"))
    assert over_range.keeps_level() and not region.size().keeps_level()
    assert "over [0.9, 1]; the rest of the null was not searched" in over_range.describe()


def test_an_extreme_level_leaks_no_warning():
    level = 1 - Fraction(1, 10**30)
    assert str(ev.confidence_interval([3, 1], pairs=6, confidence_level=level)) == "[-1, 1]"
