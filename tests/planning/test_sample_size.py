"""Sample sizes, against brute force and Suissa's table."""

from fractions import Fraction

import brute
import pytest
import strategies as cases

import exactverify as ev


@pytest.mark.parametrize(
    ("probabilities", "options", "trials"),
    [
        (("0.7", "0.2"), {"alternative": "greater"}, lambda n: (n, n)),
        (("0.1", "0.6"), {"method": "fisher"}, lambda n: (n, n)),
        (("0.7", "0.2"), {"two_sided": "central", "ratio": "1.5"}, lambda n: (n, (3 * n + 1) // 2)),
        (("0.5", "0.05"), {"paired": True}, lambda n: n),
        (("0.6", "0.5"), {"alternative": "greater", "margin": "-0.4"}, lambda n: (n, n)),
        (("0.9", "0.1", "0.5"), {}, lambda n: (n, n, n)),
    ],
)
def test_the_sample_size_is_the_first_that_reaches_the_power(probabilities, options, trials):
    found = ev.sample_size(*probabilities, look_ahead=4, **options)
    test_options = {k: v for k, v in options.items() if k not in ("ratio", "paired")}
    ps = [Fraction(p) for p in probabilities]
    short = []
    for n in range(1, found.n + 5):
        region = ev.Test(cases.design(trials(n)), **test_options).region("0.05")
        if brute.probability(region, trials(n), ps) < Fraction(4, 5):
            short.append(n)
    assert short == [*range(1, found.n), *found.dips]


def test_suissas_first_sample_size():
    found = ev.sample_size("0.15", "0.05", power="0.8", alpha="0.05", alternative="greater")
    # He prints 107, from critical values of two decimals. With three, 106 is enough.
    assert found.n == 106
    assert brute.supremum(list(found.region), (106, 106)) < 0.05
    assert brute.probability(found.region, (106, 106), (0.15, 0.05)) > 0.8
    assert list(found.approximations.values()) == [111, 105, 148, 130]
