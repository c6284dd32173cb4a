"""Large-sample statistics in floats, from their definitions, with estimates found by search."""

import numpy as np
from scipy import optimize, special


def fitted(a, b, c, d, scale, margin):
    """Return the likeliest p1 and p2 on a null line."""
    first = {
        "difference": lambda p: p + margin,
        "ratio": lambda p: p * margin,
        "odds-ratio": lambda p: p * margin / (1 - p + p * margin),
    }[scale]
    low = max(-margin, 0) if scale == "difference" else 0
    high = min({"difference": 1 - margin, "ratio": 1 / (margin or 1)}.get(scale, 1), 1)
    p2 = likeliest(lambda p: [first(p), 1 - first(p), p, 1 - p], [a, b, c, d], low, high)
    return min(max(first(p2), 0), 1), p2


def likeliest(chances, counts, low, high):
    def loss(p):
        return -special.xlogy(counts, np.maximum(chances(p), 1e-300)).sum()

    inner = optimize.minimize_scalar(loss, bounds=(low, high), options={"xatol": 1e-12}).x
    return min((low, high, inner), key=loss)


def moments(a, b, c, d, scale, margin):
    """Return Laud's score, its variance and its third moment."""
    (p1, p2), n1, n2 = fitted(a, b, c, d, scale, margin), a + b, c + d
    v1, v2 = p1 * (1 - p1), p2 * (1 - p2)
    if scale == "odds-ratio":
        first, second = 1 / v1, 1 / v2
    else:
        first, second = 1, margin if scale == "ratio" else 1
    score = first * (a / n1 - p1) - second * (c / n2 - p2)
    variance = (first**2 * v1 / n1 + second**2 * v2 / n2) * (n1 + n2) / (n1 + n2 - 1)
    third = first**3 * v1 * (1 - 2 * p1) / n1**2 - second**3 * v2 * (1 - 2 * p2) / n2**2
    return score, variance, third


def scas(a, b, c, d, scale, margin):
    """Return the skewness-corrected Z, as the root of Laud's quadratic."""
    score, variance, third = moments(a, b, c, d, scale, margin)
    if scale == "odds-ratio":
        p1, p2 = fitted(a, b, c, d, scale, margin)
        score -= (p1 - p2) / ((a + b) * p1 * (1 - p1) + (c + d) * p2 * (1 - p2))
    z, skew = score / variance**0.5, third / (6 * variance**1.5)
    return 2 * (z + skew) / (1 + np.sqrt(1 + 4 * skew * (z + skew)))


def profile(a, b, c, d, scale, margin):
    """Return the root of the deviance."""
    p1, p2 = fitted(a, b, c, d, scale, margin)
    expected = [(a + b) * p1, (a + b) * (1 - p1), (c + d) * p2, (c + d) * (1 - p2)]
    return np.sqrt(2 * special.rel_entr([a, b, c, d], expected).sum())


def stratified(strata, scale, margin):
    """Return Miettinen and Nurminen's Z."""
    top = bottom = 0
    for a, b, c, d in strata:
        total = a + b + c + d
        if scale == "odds-ratio" and 0 in (a + c, b + d):
            continue
        score, variance, _ = moments(a, b, c, d, scale, margin)
        weight = (a + b) * (c + d) / total
        if scale == "odds-ratio":
            weight = total / (total - 1) / variance
        top, bottom = top + weight * score, bottom + weight**2 * variance
    return top / bottom**0.5 if abs(top) > 1e-9 else 0


def tang(a, b, c, ratio):
    """Return the root of Pearson's statistic for the pairs with a success, at a ratio."""

    def chances(both):
        second = (1 + both) / (1 + ratio)
        return np.array([both, ratio * second - both, second - both])

    best = likeliest(chances, [a, b, c], 0, min(ratio, 1 / ratio))
    expected = np.maximum(chances(best) * (a + b + c), 1e-300)
    return np.sqrt((([a, b, c] - expected) ** 2 / expected).sum())
