"""The law of a sum over strata, against a list of all tables with their margins."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from exactverify.arithmetic import reals
from exactverify.laws import sum_law

STRATA = st.lists(st.tuples(*[st.integers(0, 3)] * 4), min_size=1, max_size=3)
ODDS = st.sampled_from([Fraction(1), Fraction(1, 3), Fraction(2), Fraction(7, 5)])


def chances(strata, odds):
    """Return the chance of each sum of the first groups' successes that can occur, in order."""
    terms = Counter()
    for counts in product(*(range(min(a + b, a + c) + 1) for a, b, c, _ in strata)):
        both = zip(counts, strata, strict=True)
        ways = (math.comb(a + b, x) * math.comb(c + d, a + c - x) for x, (a, b, c, d) in both)
        terms[sum(counts)] += math.prod(ways) * odds ** sum(counts)
    return {total: term / terms.total() for total, term in sorted(terms.items()) if term}


def check(found, exact):
    assert exact in reals.enclose(found, 15)
    assert reals.compare(found, exact) == 0


@given(STRATA, ODDS, st.booleans())
def test_the_tails_are_those_of_all_tables(strata, odds, strict):
    law, observed = sum_law.of_strata(strata)
    by_sum = chances(strata, odds)
    assert list(by_sum)[observed] == sum(stratum[0] for stratum in strata)
    listed = list(by_sum.values())
    check(law.tails(-1, observed, odds), sum(listed[observed:]))
    check(law.tails(observed - 1, law.last + 1, odds), Fraction(sum(listed[:observed])))
    own = listed[observed]
    rarer = [chance for chance in listed if chance < own or (chance == own and not strict)]
    check(law.tails(*law.no_likelier(observed, odds, strict), odds), Fraction(sum(rarer)))
