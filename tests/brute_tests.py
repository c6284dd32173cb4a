"""Any test's p-value from its options, by brute force. It shares nothing with the package."""

import math
from fractions import Fraction
from functools import cache

import brute
import brute_margins
from scipy import integrate, special, stats

#: Values in floats that are this close are taken to be tied.
TIE = 1e-9
DEFINED = {
    *("z-pooled", "z-unpooled", "yates", "santner-snell", "boschloo", "fisher", "sign"),
    *("likelihood-ratio", "taillard", "bayes-factor", "chi-square", "mcnemar"),
}


@cache
def posterior(table, trials, alternative, margin, prior):
    """The posterior probability of the null. Two-sided, it is twice the smaller side's."""
    a = 1 if prior == "uniform" else 0.5
    (x1, x2), (n1, n2) = table, trials

    def below(angle):
        p = math.sin(angle) ** 2
        density = (
            2 * math.sin(angle) ** (2 * (x2 + a) - 1) * math.cos(angle) ** (2 * (n2 - x2 + a) - 1)
        )
        return density * special.betainc(x1 + a, n1 - x1 + a, min(max(p + float(margin), 0), 1))

    kinks = [math.asin(math.sqrt(p)) for p in (-margin, 1 - margin) if 0 < p < 1]
    mass = integrate.quad(
        below, 0, math.pi / 2, points=kinks or None, epsabs=0, epsrel=1e-13, limit=200
    )[0]
    mass /= special.beta(x2 + a, n2 - x2 + a)
    return {"greater": mass, "less": 1 - mass}.get(alternative, 2 * min(mass, 1 - mass))


def by_smallest(value, table, trials, approach, null):
    """Order the tables by a float that is small where they are extreme."""
    region = [x for x in brute.tables(trials) if value(x) <= value(table) * (1 + TIE)]
    if approach != "estimate":
        return brute.supremum(region, trials, **null)
    point = brute.likeliest(table, trials, null.get("margin", Fraction(0)), "difference")
    return brute.probability(region, trials, list(map(float, point)))


def normal(square, alternative):
    z = math.copysign(math.sqrt(abs(square)), square)
    return {"greater": stats.norm.sf(z), "less": stats.norm.cdf(z)}.get(
        alternative, 2 * stats.norm.sf(abs(z))
    )


def of_law(weights, x, alternative, approach):
    law = {k: weight / sum(weights.values()) for k, weight in weights.items()}
    by_side = {"greater": lambda k: k, "less": lambda k: -k, "two-sided": lambda k: -law[k]}
    return brute_margins.tail(law, by_side[alternative], x, approach)


def one_group(x, n, alternative, approach, p, correction=False):
    if approach == "asymptotic":
        size = max(abs(x - n * p) - Fraction(correction, 2), 0)
        gap = size if x > n * p else -size
        return normal(brute.signed_square(gap, n * p * (1 - p)), alternative)
    weights = {k: brute.chance((k,), (n,), [p]) for k in range(n + 1)}
    return of_law(weights, x, alternative, approach)


def one_side(table, trials, options, alternative, margin):
    method, approach = options["method"], options["approach"]
    scale, given_margins = options.get("scale", "difference"), ("conditional", "mid-p")
    null = {} if margin is None else {"margin": margin, "scale": scale}
    if method == "binomial":
        p = margin or Fraction(1, 2)
        return one_group(*table, *trials, alternative, approach, p, "correction" in options)
    if method == "mcnemar" and "correction" in options:
        return one_group(table[0], sum(table), alternative, approach, Fraction(1, 2), True)
    if method == "mantel-haenszel" and approach in given_margins:
        return brute_margins.strata_pvalue(table, trials, alternative, approach, margin or 1)
    if method == "trend" and approach in given_margins:
        return brute_margins.trend_pvalue(table, trials, alternative, approach, range(len(trials)))
    if trials is None or (method != "chi-square" and len(table) > 2):
        rows = table if trials is None else [(x, n - x) for x, n in zip(table, trials, strict=True)]
        is_defined = approach in given_margins and method != "trend"
        return brute_margins.rxc_pvalue(rows, method, approach) if is_defined else None
    if method == "bayes-posterior":

        def chance(x):
            return posterior(x, trials, alternative, margin or 0, options.get("prior", "uniform"))

        if approach == "posterior":
            return chance(table)
        return by_smallest(chance, table, trials, approach, null)
    method = {"trend": "z-pooled", "pearson": "chi-square"}.get(method, method)
    method = "yates" if options.get("correction") and method == "chi-square" else method
    if method not in DEFINED:
        return None
    if approach == "asymptotic":
        square = brute.statistic(method, table, trials, **null)
        if method == "chi-square":
            return stats.chi2.sf(float(square), len(trials) - 1)
        return normal(square, alternative)
    if approach == "estimate-maximize":

        def estimated(x):
            return known(x, trials, method, alternative, "estimate", **null)

        return by_smallest(estimated, table, trials, "maximize", null)
    if method in ("fisher", "boschloo") and approach in given_margins:
        law = brute.given_total(trials, sum(table), margin or 1)
        return of_law({x[0]: p for x, p in law.items()}, table[0], alternative, approach)
    return known(table, trials, method, alternative, approach, **null)


known = cache(brute.pvalue)


def pvalue(table, trials, options):
    """Return a float, or None for a test that has no definition here."""
    alternative, margin = options["alternative"], options.get("margin")
    is_central = options.get("two_sided") == "central"
    sides = [(alternative, margin)]
    if is_central:
        sides = [("greater", margin), ("less", margin)]
    elif alternative == "equivalence":
        sides = list(zip(("greater", "less"), margin, strict=True))
    values = [one_side(table, trials, options, *side) for side in sides]
    if None in values:
        return None
    return float(min(2 * min(values), 1) if is_central else max(values))
