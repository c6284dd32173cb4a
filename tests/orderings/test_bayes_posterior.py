"""The posterior probability of the null, against quadrature."""

import brute
import pytest
import strategies as cases
from checks import check_pvalue
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import exactverify as ev


@given(cases.groups(5), st.sampled_from(["uniform", "jeffreys"]), st.sampled_from([0, -0.1, 0.3]))
def test_posterior_agrees_with_quadrature(case, prior, margin):
    extra = 1 if prior == "uniform" else 0.5
    first, second = (stats.beta(x + extra, n - x + extra) for x, n in zip(*case, strict=True))
    kinks = [second.cdf(-margin), second.cdf(1 - margin)]
    expected = integrate.quad(lambda u: first.cdf(second.ppf(u) + margin), 0, 1, points=kinks)[0]
    options = {"method": "bayes-posterior", "prior": prior, "margin": margin}
    result = ev.pvalue(*case, alternative="greater", approach="posterior", **options)
    assert float(result) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("prior", ["uniform", "jeffreys"])
@pytest.mark.parametrize("trials", [(4, 3), (4, 4)])
def test_posterior_orders_tables(prior, trials):
    options = {
        "method": "bayes-posterior",
        "prior": prior,
        "margin": "-0.1",
        "alternative": "greater",
    }
    posterior = {
        x: float(ev.pvalue(x, trials, approach="posterior", **options))
        for x in brute.tables(trials)
    }
    region = [x for x, value in posterior.items() if value <= posterior[3, 1] * (1 + 1e-10)]
    check_pvalue((3, 1), trials, brute.supremum(region, trials, margin=-0.1), **options)
