"""Small cases for property tests."""

from fractions import Fraction

from hypothesis import strategies as st

import exactverify as ev

ALTERNATIVES = st.sampled_from(["two-sided", "greater", "less"])
APPROACHES = st.sampled_from(["maximize", "estimate", "conditional", "mid-p"])
TWO_GROUPS = ["z-pooled", "z-unpooled", "yates", "santner-snell", "boschloo", "likelihood-ratio"]
LEVELS = st.sampled_from([Fraction(1, 100), Fraction(1, 20), Fraction(1, 8), Fraction(3, 10)])
DIFFERENCES = st.sampled_from([Fraction(n, 20) for n in (-14, -5, -2, 1, 4, 10)])
RATIOS = st.sampled_from([Fraction(1, 5), Fraction(9, 10), Fraction(3, 2), Fraction(4)])


@st.composite
def groups(draw, most=9, count=2):
    trials = tuple(draw(st.integers(1, most)) for _ in range(count))
    return tuple(draw(st.integers(0, n)) for n in trials), trials


@st.composite
def pairs(draw, most=10):
    n = draw(st.integers(1, most))
    first = draw(st.integers(0, n))
    return (first, draw(st.integers(0, n - first))), n


@st.composite
def with_margins(draw, most=6):
    """A table, its trials, a method and a null."""
    scale = draw(st.sampled_from(["difference", "pairs", "ratio", "odds-ratio"]))
    if scale == "pairs":
        method = draw(st.sampled_from(["mcnemar", "sign"]))
        return *draw(pairs(most + 1)), method, {"margin": draw(DIFFERENCES)}
    methods = ["z-pooled", "boschloo", "likelihood-ratio"]
    if scale == "difference":
        methods += ["z-unpooled", "santner-snell"]
    null = {"margin": draw(DIFFERENCES if scale == "difference" else RATIOS), "scale": scale}
    return *draw(groups(most)), draw(st.sampled_from(methods)), null


def design(trials):
    return ev.Paired(trials) if isinstance(trials, int) else ev.Independent(*trials)


def sizes(trials):
    return {"pairs": trials} if isinstance(trials, int) else {"trials": trials}
