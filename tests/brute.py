"""Brute force from the definitions. It shares nothing with the package."""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
from scipy import optimize, stats

INF = math.inf


def tables(trials):
    """Every table of some groups, or of `trials` pairs if it is one number."""
    if isinstance(trials, int):
        return [(a, b) for a in range(trials + 1) for b in range(trials + 1 - a)]
    return list(itertools.product(*(range(n + 1) for n in trials)))


def chance(table, trials, ps):
    if isinstance(trials, int):
        (a, b), rest = table, trials - sum(table)
        ways = math.comb(trials, a) * math.comb(trials - a, b)
        return ways * ps[0] ** a * ps[1] ** b * (1 - ps[0] - ps[1]) ** rest
    terms = zip(table, trials, ps, strict=True)
    return math.prod(math.comb(n, x) * p**x * (1 - p) ** (n - x) for x, n, p in terms)


def probability(region, trials, ps):
    return sum(chance(table, trials, ps) for table in region)


def signed_square(difference, variance):
    if variance == 0:
        return math.copysign(INF, difference) if difference else 0
    return Fraction(difference * abs(difference)) / variance


@cache
def given_total(trials, total, odds=1):
    weights = {
        x: chance(x, trials, [Fraction(1, 3)] * len(x)) * Fraction(odds) ** x[0]
        for x in tables(trials)
        if sum(x) == total
    }
    return {x: w / sum(weights.values()) for x, w in weights.items()}


def fisher(table, trials, alternative, odds=1):
    law = given_total(trials, sum(table), odds)
    if alternative == "two-sided":
        return sum(p for p in law.values() if p <= law[table])
    sign = 1 if alternative == "greater" else -1
    return sum(p for x, p in law.items() if sign * x[0] >= sign * table[0])


def line(trials, margin=0, scale="difference"):
    """The null line as a function of a position in [0, 1]."""
    if isinstance(trials, int):

        def point(u):
            discordance = abs(margin) + (1 - abs(margin)) * u
            return (discordance + margin) / 2, (discordance - margin) / 2

        return point
    if scale == "ratio":
        return lambda u: (u * min(margin, 1), u * min(margin, 1) / margin)
    if scale == "odds-ratio":
        return lambda u: (margin * u / (1 - u + margin * u), u)

    def point(u):
        p2 = max(0, -margin) + (1 - abs(margin)) * u
        return (p2 + margin, *[p2] * (len(trials) - 1))

    return point


@cache
def likeliest(table, trials, margin, scale):
    """The restricted estimate, by golden section in 120 digits."""
    with mpmath.workdps(120):
        if (margin, scale) == (0, "difference"):
            return line(trials)(mpmath.mpf(sum(table)) / int(np.sum(trials)))
        with localcontext(prec=120):
            point = line(trials, Decimal(margin.numerator) / margin.denominator, scale)
            low, high, share = Decimal(0), Decimal(1), Decimal("0.382")
            for _ in range(210):
                left, right = low + (high - low) * share, high - (high - low) * share
                if chance(table, trials, point(left)) < chance(table, trials, point(right)):
                    low = left
                else:
                    high = right
            return tuple(mpmath.mpf(str(p)) for p in point((low + high) / 2))


def _from_counts(method, table, trials, margin, scale):
    """The score or likelihood-ratio statistic, rounded so that ties come out equal."""
    with mpmath.workdps(120):
        ps = likeliest(table, trials, Fraction(margin), scale)
        if isinstance(trials, int):
            cells = zip((*table, trials - sum(table)), (*ps, 1 - sum(ps)), strict=True)
            cells = [(x, trials * p) for x, p in cells]
        else:
            groups = zip(table, trials, ps, strict=True)
            cells = [c for x, n, p in groups for c in ((x, n * p), (n - x, n * (1 - p)))]
        if method == "likelihood-ratio":
            size = 2 * sum(x * mpmath.log(x / e) for x, e in cells if x)
        else:
            size = sum((x - e) ** 2 / e for x, e in cells if e)
        sign = 1 if cells[0][0] - cells[0][1] > cells[-2][0] - cells[-2][1] else -1
        return Fraction(int(mpmath.nint(sign * size * 10**25)), 10**25)


@cache
def statistic(method, table, trials, margin=0, scale="difference"):
    """A signed number that rises with the usual statistic."""
    is_score = method in ("z-pooled", "mcnemar") and (margin, scale) != (0, "difference")
    if is_score or method == "likelihood-ratio":
        return _from_counts(method, table, trials, margin, scale)
    if method == "mcnemar":
        return signed_square(table[0] - table[1], sum(table))
    pooled = Fraction(sum(table), sum(trials))
    shares = [Fraction(x, n) for x, n in zip(table, trials, strict=True)]
    if method == "chi-square":
        spread = sum(n * (p - pooled) ** 2 for p, n in zip(shares, trials, strict=True))
        return spread / (pooled * (1 - pooled)) if spread else 0
    difference, unit = shares[0] - shares[1] - margin, sum(Fraction(1, n) for n in trials)
    if method == "yates":
        difference = max(abs(difference) - unit / 2, 0) * (1 if difference > 0 else -1)
    variance = {
        "santner-snell": 1,
        "z-unpooled": sum(p * (1 - p) / n for p, n in zip(shares, trials, strict=True)),
    }.get(method, pooled * (1 - pooled) * unit)
    return signed_square(difference, variance)


def extremeness(method, table, trials, alternative, margin=0, scale="difference"):
    if method in ("boschloo", "fisher", "sign"):
        return -fisher(table, trials, alternative)
    if method == "bayes-factor":
        return -given_total(trials, sum(table))[table]
    value = statistic(method, table, trials, margin, scale)
    return {"greater": value, "less": -value, "two-sided": abs(value)}[alternative]


def tail(method, table, trials, alternative, strict=False, **null):
    if method == "taillard":

        def rectangle(corner, sign):
            return [
                x
                for x in tables(trials)
                if sign * x[0] >= sign * corner[0] and sign * x[1] <= sign * corner[1]
            ]

        if alternative != "two-sided":
            return rectangle(table, 1 if alternative == "greater" else -1)
        sign = 1 if table[0] * trials[1] >= table[1] * trials[0] else -1
        return rectangle(table, sign) + rectangle(np.subtract(trials, table), -sign)
    values = {x: extremeness(method, x, trials, alternative, **null) for x in tables(trials)}
    bar = values[table]
    return [x for x, value in values.items() if value > bar or (value == bar and not strict)]


def _float_probability(region, trials):
    """Return `probability` as a function of floats, with each table's constants found once."""
    if isinstance(trials, int):
        counts = [(a, b, trials - a - b) for a, b in region]
        ways = [math.comb(trials, a) * math.comb(trials - a, b) for a, b in region]
    else:
        counts = [(*table, *np.subtract(trials, table)) for table in region]
        ways = [math.prod(map(math.comb, trials, table)) for table in region]
    powers, ways = np.array(counts).T, np.array(ways, dtype=float)

    def of(ps):
        ps = np.clip(ps, 0, 1)
        rest = [1 - ps[0] - ps[1]] if isinstance(trials, int) else 1 - ps
        cells = zip((*ps, *rest), powers, strict=True)
        return math.prod(np.power.outer(p, power) for p, power in cells) @ ways

    return of


def supremum(region, trials, span=(0, 1), sign=1, margin=0, scale="difference"):
    """A dense grid, polished. Good to about twelve digits on small designs."""
    trials = trials if isinstance(trials, int) else tuple(trials)
    return _supremum(tuple(map(tuple, region)), trials, tuple(span), sign, float(margin), scale)


@cache
def _supremum(region, trials, span, sign, margin, scale):
    if not region:
        return 0.0
    point, chance_at = line(trials, margin, scale), _float_probability(region, trials)

    def curve(u):
        return sign * chance_at(point(u))

    grid = np.linspace(float(span[0]), float(span[1]), 801)
    values = curve(grid)
    best, padded = values.max(), np.concatenate([[-INF], values, [-INF]])
    for top in np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))[:12]:
        bounds = grid[max(top - 1, 0)], grid[min(top + 1, 800)]
        found = optimize.minimize_scalar(
            lambda u: -curve(u), bounds=bounds, options={"xatol": 1e-11}
        )
        best = max(best, -found.fun)
    return sign * best


def pvalue(table, trials, method, alternative, approach="maximize", gamma=0, **null):
    region = tail(method, table, trials, alternative, **null)
    total = sum(table)
    if approach in ("conditional", "mid-p"):
        law = given_total(trials, total, null.get("margin", 1))
        inner = tail(method, table, trials, alternative, approach == "mid-p", **null)
        return float(sum(law.get(x, 0) for x in region + inner) / 2)
    if approach == "estimate":
        margin, scale = Fraction(null.get("margin", 0)), null.get("scale", "difference")
        ps = [float(p) for p in likeliest(table, trials, margin, scale)]
        return min(probability(region, trials, ps), 1)
    span = (0, 1)
    if gamma:
        interval = stats.binomtest(total, int(np.sum(trials))).proportion_ci(1 - gamma)
        span = interval.low, interval.high
    return min(supremum(region, trials, span, **null) + gamma, 1)
