"""Check an exactverify certificate:  python checker.py [--strict] proof.json ...

This file stands alone, on integers and fractions. It rebuilds each set of tables from the claim,
and takes from the proof only hints of where to look. Read it from top to bottom beside
docs/guarantee.md, which proves the lemmas. The format is in docs/certificates.md.

Exit status: 0 proved, 1 false or incomplete, 2 no certificate or past a limit.
With --strict, a proof that takes a list of tables on trust also gives 1.

    1. Reading          4. Curves, and the lemmas that bound them    7. One group, and r×c tables
    2. Arithmetic       5. Statistics                                8. Intervals
    3. The claim        6. P-values, regions, sizes and powers       9. The verdict
"""

import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property, cmp_to_key, lru_cache, partial
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

MOST_BYTES = 5_000_000
MOST_CHARACTERS = 4_000  # Of one number. It bounds the exponent too.
MOST_TRIALS = 5_000
MOST_STEPS = 100_000_000  # A step costs up to about a microsecond; see `Claim.spend`.
MOST_PARTIAL_TABLES = 500_000
DEEPEST_HALVING = 80  # Of a piece of margins, to part two scores.

Json = dict[str, Any]
Table = tuple[int, ...]
Ratio = tuple[int, int]  # A numerator, and a denominator >= 0. With a zero it is ±∞.
Form = tuple[int, int]  # (a, b) is the weight a·(1 − u) + b·u of a cell, at the position u.
Bounds = tuple[Fraction, Fraction]
Members = Callable[[int], list[Table]]  # A set: its tables of one total. One may stand twice.
ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)

BY_Z = ("z-pooled", "z-unpooled", "yates", "mcnemar")
BY_Q = ("chi-square", "pearson")
BY_P = ("boschloo", "fisher", "sign")
LISTED = ("likelihood-ratio", "csm", "bayes-factor", "bayes-posterior", "trend", "custom", "given")
GIVEN_TOTAL = ("conditional", "mid-p")
#: The first of each is the default.
CHOICES = {
    "kind": ("pvalue", "size", "power", "interval"),
    "alternative": ("two-sided", "greater", "less", "equivalence"),
    "approach": (
        *("maximize", "estimate", "estimate-maximize", *GIVEN_TOTAL),
        *("exact", "asymptotic", "posterior"),
    ),
    "two_sided": ("square", "central"),
    "scale": ("difference", "ratio", "odds-ratio", "probability"),
    "prior": ("uniform", "jeffreys"),
    "method": (
        *(*BY_Z, *BY_Q, *BY_P, *LISTED),
        *("santner-snell", "taillard", "binomial", "clopper-pearson"),
    ),
}
USUAL_APPROACH = {
    "fisher": "conditional",
    "sign": "conditional",
    "trend": "conditional",
    "pearson": "asymptotic",
    "binomial": "exact",
}
TEST_FIELDS = (
    "successes trials pairs counts probabilities listed correction scores "
    f"margin gamma nuisance_range alpha critical size_range {' '.join(CHOICES)}"
)
UPPER_FIELDS = "upper breaks lemma curve"
SUPREMUM_FIELDS = f"witness maximizers {UPPER_FIELDS}"


# 1. Reading


class Malformed(Exception):
    """The file is no certificate, or is past a limit."""


class Rejected(Exception):
    """The proof is false or incomplete."""


def expect(condition: bool, problem: str) -> None:
    if not condition:
        raise Malformed(problem)


def need(condition: bool, step: str) -> None:
    if not condition:
        raise Rejected(step)


def fields(value: Any, name: str, required: str, optional: str = "") -> Json:
    expect(isinstance(value, dict), f"{name} must be an object")
    known = f"{required} {optional}".split()
    for key in value:
        expect(key in known, f"{name} has the unknown field {key[:30]!a}")
    for key in required.split():
        expect(key in value, f"{name} lacks the field {key}")
    return dict(value)


def items(value: Any, name: str, length: int | None = None) -> list[Any]:
    expect(isinstance(value, list), f"{name} must be a list")
    expect(length is None or len(value) == length, f"{name} has the wrong length")
    return list(value)


def counts(value: Any, name: str, length: int | None = None) -> Table:
    found = items(value, name, length)
    expect(all(type(x) is int and x >= 0 for x in found), f"{name} must hold whole numbers")
    return tuple(found)


def rational(value: Any, name: str, longest: int = MOST_CHARACTERS) -> Fraction:
    problem = f"{name} must be a rational, as text of at most {longest:,} characters"
    expect(isinstance(value, str) and len(value) <= longest, problem)
    pattern = r"-?[0-9]+(?:/0*[1-9][0-9]*|(?:\.[0-9]+)?(?:e(?P<exponent>[-+]?[0-9]{1,4}))?)"
    match = re.fullmatch(pattern, value)
    expect(match is not None and abs(int(match["exponent"] or 0)) <= longest, problem)
    return Fraction(value)


def probability(value: Any, name: str) -> Fraction:
    number = rational(value, name)
    expect(0 <= number <= 1, f"{name} must be between 0 and 1")
    return number


def pair(value: Any, name: str) -> Bounds:
    low, high = items(value, name, 2)
    return probability(low, name), probability(high, name)


def take(parts: Iterator[Any], allowed: str) -> Json:
    """Return the next part of a proof."""
    part = next(parts, None)
    need(part is not None, "the proof lacks a part")
    return fields(part, "a part", "", allowed)


def using_all_parts(raw: Any, prove: Callable[[Iterator[Any]], Bounds]) -> Bounds:
    parts = iter(items(raw, "parts"))
    bounds = prove(parts)
    need(not list(parts), "the proof has a part too many")
    return bounds


# 2. Arithmetic


def sign_of(number: int | Fraction) -> int:
    if number == 0:
        return 0
    return 1 if number > 0 else -1


def divide_up(top: int, bottom: int) -> int:
    return -(-top // bottom)


def divide_down(top: int, bottom: int) -> int:
    return top // bottom


@lru_cache(maxsize=40)
def binomials(n: int) -> list[int]:
    row = [1]
    for k in range(n):
        row.append(row[-1] * (n - k) // (k + 1))
    return row


def substitute(coefficients: Sequence[int], first: Form, second: Form) -> list[int]:
    """Expand Σ c_t · first^(n − t) · second^t, where (a, b) stands for a + b·x.

    >>> substitute([0, 1, 0], (1, 1), (0, 1))  # (1 + x)·x
    [0, 1, 1]
    """

    def times(polynomial: list[int], form: Form) -> list[int]:
        return [form[0] * this + form[1] * last for last, this in pairwise([0, *polynomial, 0])]

    total, power = [coefficients[0]], [1]
    for c in coefficients[1:]:
        power = times(power, second)
        total = [a + c * b for a, b in zip(times(total, first), power, strict=True)]
    return total


def restrict(coefficients: Sequence[int], low: Fraction, high: Fraction) -> list[int]:
    """Rewrite a polynomial in the odds of u for the odds of the position within [low, high]."""
    unit = math.lcm(low.denominator, high.denominator)
    a, b = int(low * unit), int(high * unit)
    return substitute(coefficients, (unit - a, unit - b), (a, b))


def series(ratio: Callable[[int], Fraction], bits: int) -> Bounds:
    """Bound 1 + r(1) + r(1)·r(2) + …, where no ratio is above 1/2 once one is not.

    >>> low, high = series(lambda k: Fraction(1, 3), bits=30)
    >>> low <= Fraction(3, 2) <= high
    True
    """
    unit = 1 << bits
    term_low = term_high = sum_low = sum_high = unit
    k = 1
    while term_high > 1 or ratio(k) > HALF:
        top, bottom = ratio(k).as_integer_ratio()
        term_low = divide_down(term_low * top, bottom)
        term_high = divide_up(term_high * top, bottom)
        sum_low, sum_high = sum_low + term_low, sum_high + term_high
        k += 1
    rest = term_high  # The later terms at least halve, so together they are at most the last.
    return Fraction(sum_low, unit), Fraction(sum_high + rest, unit)


def exponential(x: Fraction, bits: int) -> Bounds:
    return series(lambda k: x / k, bits)


def chi_square_tail(q: Fraction, freedom: int, bits: int) -> Bounds:
    """Bound P(Q > q) = 1 − x^a e^(−x) / Γ(a + 1) · Σ x^k / ((a + 1)…(a + k)), for x = q / 2.

    >>> low, high = chi_square_tail(Fraction("3.8415"), 1, bits=40)
    >>> Fraction("0.04999") < low <= high < Fraction("0.05")
    True
    """
    expect(q <= 20_000, "the statistic is past the limit of 20,000")
    if q == 0:
        return ONE, ONE
    x, a = q / 2, Fraction(freedom, 2)
    bits += math.ceil(q)
    factor = math.prod((x / (a - k) for k in range(freedom // 2)), start=ONE)
    factor_low = factor_high = factor
    if freedom % 2 == 1:  # What is left is √x / Γ(3/2) = √(2x / (π/2)).
        half_pi_low, half_pi_high = series(lambda k: Fraction(k, 2 * k + 1), bits)
        root_low = math.isqrt(math.floor(2 * x / half_pi_high * 4**bits))
        root_high = math.isqrt(math.floor(2 * x / half_pi_low * 4**bits)) + 1
        factor_low, factor_high = factor * root_low / 2**bits, factor * root_high / 2**bits
    sum_low, sum_high = series(lambda k: x / (a + k), bits)
    exp_low, exp_high = exponential(x, bits)
    return 1 - factor_high * sum_high / exp_low, min(1 - factor_low * sum_low / exp_high, ONE)


def normal_pvalue(both_tails: Bounds, alternative: str, points_away: bool) -> Bounds:
    """Turn P(Z² > z²) into the p-value of an alternative, toward which z may not point."""
    low, high = both_tails
    if alternative == "two-sided":
        return low, high
    if points_away:
        return 1 - high / 2, 1 - low / 2
    return low / 2, high / 2


# 3. The claim


class Claim:
    """A claim's design and options, read and found meaningful."""

    def __init__(self, raw: Json) -> None:
        self.raw, self.steps = raw, 0
        chosen = {name: choices[0] for name, choices in CHOICES.items()}
        for name in CHOICES.keys() & raw.keys():
            expect(raw[name] in CHOICES[name], f"{name} must be one of {', '.join(CHOICES[name])}")
            chosen[name] = raw[name]
        self.kind, self.method = chosen["kind"], chosen["method"]
        self.alternative, self.scale = chosen["alternative"], chosen["scale"]
        self.approach = raw.get("approach", USUAL_APPROACH.get(self.method, "maximize"))
        self.is_central = self.alternative == "two-sided" and chosen["two_sided"] == "central"
        self.bits = 256  # The precision of every sum that is rounded, always outward.
        self.gamma, self.nuisance_range, self.correction = ZERO, (ZERO, ONE), False
        self.is_listed = False
        self._read_design()

    def spend(self, steps: int) -> None:
        """Pay for work before it is done, so that no file keeps the checker busy for long."""
        self.steps += steps
        expect(self.steps <= MOST_STEPS, f"checking it would take over {MOST_STEPS:,} steps")

    def _read_design(self) -> None:
        raw = self.raw
        self.is_paired = "pairs" in raw
        expect(self.is_paired != ("trials" in raw), "the claim needs one of trials and pairs")
        self.trials = counts([raw["pairs"]] if self.is_paired else raw["trials"], "trials")
        self.is_single = self.method in ("binomial", "clopper-pearson") or (
            self.method == "given" and not self.is_paired and len(self.trials) == 1
        )
        if self.is_single:
            expect(len(self.trials) == 1 and not self.is_paired, "the method misfits")
            self.scale = "probability"
        else:
            expect(self.is_paired or 2 <= len(self.trials) <= 30, "trials must give 2 to 30 groups")
            expect(self.scale != "probability", "scale probability is for one group")
        expect(min(self.trials) > 0, "a group is empty")
        self.n = sum(self.trials)
        expect(self.n <= MOST_TRIALS, f"the limit is {MOST_TRIALS:,} trials in all")
        if self.is_paired:
            self.width, self.table_count = 2, math.comb(self.n + 2, 2)
        else:
            self.width, self.table_count = len(self.trials), math.prod(n + 1 for n in self.trials)
        self.table_steps = 4 + self.n // 200
        self.equality = {"difference": ZERO, "probability": HALF}.get(self.scale, ONE)

    def table(self, value: Any, name: str) -> Table:
        table = counts(value, name, self.width)
        expect(all(min(group) >= 0 for group in self.cells(table)), f"{name} is no table")
        return table

    def cells(self, table: Table) -> list[tuple[int, ...]]:
        """Return each group's counts, the failures too."""
        if self.is_paired:
            return [(*table, self.n - sum(table))]
        return [(x, n - x) for x, n in zip(table, self.trials, strict=True)]

    def tables(self, total: int) -> list[Table]:
        """Return the tables of one total, by rising first count."""
        sizes = (self.n, self.n) if self.is_paired else self.trials
        begun: list[tuple[Table, int]] = [((), total)]
        for index, size in enumerate(sizes[:-1]):
            most = len(begun) * (min(size, total) + 1)
            expect(most <= MOST_PARTIAL_TABLES, "a total has too many tables")
            later = sum(sizes[index + 1 :])
            begun = [
                ((*head, x), rest - x)
                for head, rest in begun
                for x in range(max(rest - later, 0), min(size, rest) + 1)
            ]
        self.spend(len(begun) * self.table_steps)
        return [(*head, rest) for head, rest in begun]

    def every(self, members: Members) -> Iterator[Table]:
        for total in range(self.n + 1):
            yield from members(total)

    def ways(self, table: Table) -> int:
        """Return the multinomial coefficient of a table."""
        if self.is_paired:
            return binomials(self.n)[sum(table)] * binomials(sum(table))[table[0]]
        if self.width == 2:  # The usual case, which is quicker so.
            return binomials(self.trials[0])[table[0]] * binomials(self.trials[1])[table[1]]
        return math.prod(binomials(n)[x] for x, n in zip(table, self.trials, strict=True))

    def mass(self, members: Members, weights: list[list[int]]) -> int:
        """Return Σ ways · Π weight^count over a set, with one weight for each cell."""
        flat = [weight for group in weights for weight in group]
        size = self.n * max(flat).bit_length()
        has_few_products = self.width == 2 and not self.is_paired
        products = self.n if has_few_products else self.table_count
        self.spend(self.table_count * size * self.n // 800_000 + products * (size // 700) ** 2 // 3)

        def powers(start: int, exponents: Table) -> int:
            return math.prod(w**k for w, k in zip(flat[start:], exponents, strict=False))

        # The powers of the first cells are common to many tables, so they are multiplied in last.
        first = 1 if self.is_paired else 2
        later_powers = cache(powers) if has_few_products else powers
        rows: dict[Table, int] = {}
        for table in self.every(members):
            exponents = sum(self.cells(table), ())
            head, rest = exponents[:first], exponents[first:]
            rows[head] = rows.get(head, 0) + self.ways(table) * later_powers(first, rest)
        return sum(powers(0, head) * row for head, row in rows.items())


class TestClaim(Claim):
    """The claim that a p-value, a size or a power lies between two numbers."""

    def __init__(self, raw: Any) -> None:
        raw = fields(raw, "the claim", "method alternative lower upper", TEST_FIELDS)
        if "counts" in raw:  # Each row of an r×c table is a group.
            self.rows = [counts(row, "counts") for row in items(raw["counts"], "counts")]
            sizes = [sum(row) for row in self.rows]
            expect(raw.setdefault("trials", sizes) == sizes, "trials must be the rows' totals")
        super().__init__(raw)
        self.lower, self.upper = rational(raw["lower"], "lower"), rational(raw["upper"], "upper")
        self.bits += max(self.lower.denominator, self.upper.denominator).bit_length()
        self.gamma = probability(raw.get("gamma", "0"), "gamma")
        self.alpha = probability(raw.get("alpha", "1/2"), "alpha")
        self.level = self.alpha / 2 if self.is_central else self.alpha  # Of each side.
        self.critical = rational(raw.get("critical", "0"), "critical", 70)
        self.nuisance_range = pair(raw.get("nuisance_range", ["0", "1"]), "nuisance_range")
        self.size_range = pair(raw.get("size_range", ["0", "1"]), "size_range")
        self.correction = raw.get("correction", False)
        expect(isinstance(self.correction, bool), "correction must be true or false")
        self._read_null()
        self._check_kind()
        self.is_cross_table = "counts" in raw or (self.method == "fisher" and self.width > 2)
        if not self.is_single and not self.is_cross_table:
            self._check_method()

    def _read_null(self) -> None:
        text = self.raw.get("margin", str(self.equality))
        parts = text.split(":") if isinstance(text, str) else []
        is_equivalence = self.alternative == "equivalence"
        expect(len(parts) == (2 if is_equivalence else 1), "the margin misfits")
        self.margins = [rational(part, "margin", 70) for part in parts]
        for margin in self.margins:
            is_above_least = margin > (-1 if self.scale == "difference" else 0)
            is_below_greatest = margin < 1 or self.scale in ("ratio", "odds-ratio")
            expect(is_above_least and is_below_greatest, "a margin is out of range")
        self.has_margin = self.margins != [self.equality]
        self.sides = [(self.margins[0], self.alternative)]
        if self.is_central or is_equivalence:
            self.sides = [(self.margins[0], "greater"), (self.margins[-1], "less")]
        self.is_score = self.method in ("z-pooled", "mcnemar") and self.has_margin
        # Version 1 lists the score test's sets. Only a region at a level then needs the list.
        lacks_decisions = self.is_score and "listed" in self.raw and "alpha" in self.raw
        self.is_listed = (
            self.method in LISTED or self.approach == "estimate-maximize" or lacks_decisions
        )

    def _check_kind(self) -> None:
        raw, kind = self.raw, self.kind
        given = [name for name in ("successes", "counts", "alpha", "critical") if name in raw]
        if self.method == "given":
            fits = kind != "pvalue" and not given
        elif kind == "pvalue":
            fits = given in (["successes"], ["counts"])
        else:
            fits = given in (["alpha"], ["critical"])
        expect(fits, f"the fields misfit a {kind}")
        expect(("probabilities" in raw) == (kind == "power"), "just a power has probabilities")
        expect("size_range" not in raw or kind == "size", "just a size has a size_range")
        expect(0 < self.alpha < 1, "alpha must be strictly between 0 and 1")
        expect(self.gamma == 0 or self.approach == "maximize", "gamma needs approach maximize")
        expect(not self.correction or self.method == "pearson", "correction needs method pearson")

    def _check_method(self) -> None:
        method, approach = self.method, self.approach
        is_unsigned = method in BY_Q or (self.width > 2 and method != "trend")
        has_side = self.has_margin or self.sides[0][1] != "two-sided"
        expect(not (is_unsigned and has_side), "Q has no side")
        expect(not self.is_paired or self.scale == "difference", "pairs need scale difference")
        expect(approach != "exact", "approach exact is for one group")
        expect(not self.correction or self.width == 2, "correction needs two groups")
        expect(not self.has_margin or self.width <= 2, "a margin needs two groups")
        if approach in GIVEN_TOTAL and self.has_margin:
            expect(self.scale == "odds-ratio", "this margin has no conditional law")
        needs_pvalues = self.kind == "pvalue" or not self.is_listed
        if approach in ("asymptotic", "posterior") and needs_pvalues:
            has_law = approach == "asymptotic" and method in (*BY_Z, *BY_Q)
            expect(has_law, f"no {approach} value is known for this test")
        if method not in LISTED:
            fits_design = self.is_paired == (method in ("mcnemar", "sign"))
            expect(fits_design and (self.width == 2 or method in BY_Q), "the method misfits")
        if self.has_margin and not self.is_listed:
            shifts = method in ("z-unpooled", "santner-snell") and self.scale == "difference"
            expect(shifts or self.is_score or method in BY_P, "the method takes no such margin")
        if method == "taillard":
            fits = approach in ("maximize", "estimate") and "critical" not in self.raw
            expect(fits, "taillard has no statistic, and no other approach")


class Line:
    """The boundary of the null. Each cell's weight is a form in the position u, from 0 to 1.

    On p1 − p2 = 1/2, the two probabilities run from 1/2 and 0 to 1 and 1/2:

    >>> line = Line(Claim({"trials": [1, 1]}), margin=HALF)
    >>> [str(success) for success, _ in line.chances(HALF)]
    ['3/4', '1/4']
    """

    def __init__(self, claim: Claim, margin: Fraction) -> None:
        self.claim, self.margin = claim, margin
        self.is_equality = margin == claim.equality
        ends = self._weights_at_the_ends()
        unit = math.lcm(*(end.denominator for group in ends for cell in group for end in cell))
        self.forms = [[(int(a * unit), int(b * unit)) for a, b in group] for group in ends]
        self.sums = [(sum(a for a, _ in group), sum(b for _, b in group)) for group in self.forms]

    def _weights_at_the_ends(self) -> list[list[Bounds]]:
        claim, m = self.claim, self.margin
        up, down = max(m, ZERO), max(-m, ZERO)
        if claim.is_paired:
            return [[(up, (1 + m) / 2), (down, (1 - m) / 2), (1 - abs(m), ZERO)]]
        if self.is_equality:
            successes = [(ZERO, ONE)] * claim.width
        elif claim.scale == "difference":
            successes = [(up, 1 - down), (down, 1 - up)]
        elif claim.scale == "ratio":
            successes = [(ZERO, min(m, ONE)), (ZERO, 1 / max(m, ONE))]
        else:
            return [[(ZERO, m), (ONE, ZERO)], [(ZERO, ONE), (ONE, ZERO)]]
        return [[(a, b), (1 - a, 1 - b)] for a, b in successes]

    def chances(self, u: Fraction) -> list[list[Fraction]]:
        """Return the probability of each cell of each group."""
        weights = [[a * (1 - u) + b * u for a, b in group] for group in self.forms]
        return [[weight / sum(group) for weight in group] for group in weights]

    def span(self, nuisance: Bounds) -> Bounds:
        """Return the positions whose nuisance parameter is in a range."""
        first, last = (1 - self.chances(u)[-1][-1] for u in (ZERO, ONE))
        low = max((nuisance[0] - first) / (last - first), ZERO)
        high = min((nuisance[1] - first) / (last - first), ONE)
        expect(low <= high, "a range misses the null")
        return low, high

    def excess(self, table: Table) -> int:
        """Return a number with the sign of the estimated contrast minus the margin."""
        (x1, x2), n1, n2 = table, self.claim.trials[0], self.claim.trials[-1]
        if self.claim.scale == "difference":
            top, bottom = x1 * n2 - x2 * n1, n1 * n2
        elif self.claim.scale == "ratio":
            top, bottom = x1 * n2, x2 * n1
        else:
            top, bottom = x1 * (n2 - x2), x2 * (n1 - x1)
        return top * self.margin.denominator - bottom * self.margin.numerator

    def likelihood(self, table: Table) -> list[tuple[Form, int]]:
        """Return a table's likelihood, but for a constant, as forms with their exponents."""
        factors: list[tuple[Form, int]] = []
        for forms, group, whole in zip(self.forms, self.claim.cells(table), self.sums, strict=True):
            factors += zip(forms, group, strict=True)
            factors.append((whole, -sum(group)))
        return [((a, b), exponent) for (a, b), exponent in factors if exponent != 0 and a != b]


def slope(likelihood: list[tuple[Form, int]], top: int, bottom: int) -> Ratio:
    """Return the derivative of the log-likelihood at u = top / bottom, over `bottom`.

    Its sign changes at most once, from plus to minus, at the restricted estimate.
    """
    numerator, denominator = 0, 1
    for (a, b), exponent in likelihood:
        weight = a * (bottom - top) + b * top
        if weight == 0:  # The likelihood is zero at this end, so it rises inward.
            return (1 if top == 0 else -1), 1
        numerator = numerator * weight + exponent * (b - a) * denominator
        denominator *= weight
    return numerator, denominator


# 4. Curves, and the lemmas that bound them


class Curve:
    """The probability of a set along a line: P(x) / D(x), where x is the odds of the position.

    The table 1/1 against 0/1 has the probability p(1 − p), which is x / (1 + x)²:

    >>> line = Line(Claim({"trials": [1, 1]}), ZERO)
    >>> curve = Curve.of(line, lambda total: [(1, 0)] if total == 1 else [])
    >>> curve.top, curve.bottom
    ([0, 1, 0], [1, 2, 1])
    """

    def __init__(self, line: Line, top: list[int], bottom: list[int]) -> None:
        self.line, self.claim, self.top, self.bottom = line, line.claim, top, bottom

    @staticmethod
    def of(line: Line, members: Members) -> "Curve":
        claim, n = line.claim, line.claim.n
        totals = range(n + 1)
        if line.is_equality:
            failure = 2 if claim.is_paired else 1  # A pair's weights are u, u and 2(1 − u).
            top = [sum(map(claim.ways, members(t))) * failure ** (n - t) for t in totals]
            return Curve(line, top, [ways * failure**n for ways in binomials(n)])
        if claim.is_paired:
            whole = line.sums[0][0] ** n
            return Curve(line, paired_top(line, members), [ways * whole for ways in binomials(n)])
        # At x = 2^width, the binary digits of a polynomial's value spell out its coefficients.
        width = n * max(map(sum, line.sums)).bit_length() + 2
        weights = [[a + (b << width) for a, b in group] for group in line.forms]
        part = claim.mass(members, weights)
        whole = math.prod(sum(group) ** k for group, k in zip(weights, claim.trials, strict=True))
        top, bottom = ([(v >> t * width) % (1 << width) for t in totals] for v in (part, whole))
        return Curve(line, top, bottom)

    def _horner(self, coefficients: list[int], x: Fraction) -> Bounds:
        """Bound a polynomial with coefficients >= 0, at 0 <= x < 2."""
        (a, b), n = x.as_integer_ratio(), len(coefficients) - 1
        lowest_power = next((t for t, c in enumerate(coefficients) if c != 0), 0)
        shift = self.claim.bits + lowest_power * (b.bit_length() - a.bit_length() + 1)
        size = shift + max(coefficients).bit_length()
        self.claim.spend(n * (1 + size * (b.bit_length() + 60) // 200_000) + size**2 // 10**6)
        if n * (b - 1).bit_length() <= 8_000:  # Small enough to be exact, so that ties are seen.
            total, power = 0, 1
            for c in reversed(coefficients):
                total, power = total * a + c * power, power * b
            value = Fraction(total, b**n)
            return value, value
        low = high = 0
        for c in reversed(coefficients):
            low = divide_down(low * a, b) + (c << shift)
            high = divide_up(high * a, b) + (c << shift)
        return Fraction(low, 1 << shift), Fraction(high, 1 << shift)

    def _quotient(self, u: Fraction, v: Fraction) -> Bounds:
        """Bound P at u over D at v. Past the middle both are reversed, to keep the odds small."""
        need(abs(u - v) <= Fraction(1, 4), "an interval is too wide")
        top, bottom = self.top, self.bottom
        if u + v > 1:
            top, bottom, u, v = top[::-1], bottom[::-1], 1 - u, 1 - v
        top_low, top_high = self._horner(top, u / (1 - u))
        bottom_low, bottom_high = self._horner(bottom, v / (1 - v))
        return top_low / bottom_high, top_high / bottom_low

    def at(self, u: Fraction) -> Bounds:
        return self._quotient(u, u)

    def between(self, low: Fraction, high: Fraction) -> Bounds:
        """Bound the curve on a narrow interval, where P and D move the same way."""
        first, second = self._quotient(low, high), self._quotient(high, low)
        return min(first[0], second[0]), max(first[1], second[1])

    def room_under(self, upper: Fraction) -> list[int]:
        """Return the coefficients of upper · D − P, made whole."""
        both = zip(self.top, self.bottom, strict=True)
        return [upper.numerator * d - upper.denominator * c for c, d in both]


def paired_top(line: Line, members: Members) -> list[int]:
    """Return P for pairs with a margin. Their weights are a + b·x, c·x and a constant d."""
    claim, n, forms = line.claim, line.claim.n, line.forms[0]
    place = 0 if line.margin > 0 else 1  # Of the count whose weight is a + b·x.
    (a, b), (_, c), (d, _) = forms[place], forms[1 - place], forms[2]
    size = n * line.sums[0][0].bit_length()
    claim.spend(claim.table_count * (2 + size // 1_000 + (size // 1_400) ** 2))
    powers_of_c, powers_of_d = ([base**k for k in range(n + 1)] for base in (c, d))
    rows: list[list[Table]] = [[] for _ in range(n + 1)]
    for table in claim.every(members):
        rows[table[place]].append(table)
    top: list[int] = []
    for row in reversed(rows):  # Horner's rule, in a + b·x.
        top = [a * this + b * last for last, this in pairwise([0, *top, 0])]
        for table in row:
            k = table[1 - place]
            top[k] += claim.ways(table) * powers_of_c[k] * powers_of_d[n - sum(table)]
    return top


class SummedCurve:
    """The same probability for two groups, from their binomial laws. It serves large trials."""

    def __init__(self, line: Line, members: Members) -> None:
        self.line, self.claim = line, line.claim
        expect(len(self.claim.trials) == 2, "a summed curve needs two groups")
        self.runs: list[list[int]] = []  # The first count, and a range of the second.
        for x1, x2 in sorted(self.claim.every(members)):
            if self.runs and self.runs[-1][0] == x1 and self.runs[-1][2] == x2:
                self.runs[-1][2] = x2 + 1
            else:
                self.runs.append([x1, x2, x2 + 1])

    def _law(self, n: int, p: Fraction, divide: Callable[[int, int], int]) -> list[int]:
        """Return the binomial chances as multiples of the mode's, all rounded the same way."""
        success, failure = p.numerator, p.denominator - p.numerator
        mode = min(math.floor((n + 1) * p), n)
        law = [0] * (n + 1)
        law[mode] = 1 << self.claim.bits
        for k in range(mode, n):
            law[k + 1] = divide(law[k] * ((n - k) * success), (k + 1) * failure)
        for k in range(mode, 0, -1):
            law[k - 1] = divide(law[k] * (k * failure), (n - k + 1) * success)
        return law

    def at(self, u: Fraction) -> Bounds:
        claim, chances = self.claim, [group[0] for group in self.line.chances(u)]
        size = max(p.denominator for p in chances).bit_length()
        claim.spend((claim.n + len(self.runs)) * (2 + claim.bits * (claim.bits + size) // 200_000))
        parts, wholes = [], []
        for divide in (divide_down, divide_up):
            first = self._law(claim.trials[0], chances[0], divide)
            below = list(accumulate(self._law(claim.trials[1], chances[1], divide), initial=0))
            parts.append(sum(first[x] * (below[stop] - below[at]) for x, at, stop in self.runs))
            wholes.append(sum(first) * below[-1])
        return Fraction(parts[0], wholes[1]), Fraction(parts[1], wholes[0])


class TwoCurves:
    """The sum of two curves on different lines, at the same position on each."""

    def __init__(self, first: Curve | SummedCurve, second: Curve | SummedCurve) -> None:
        self.claim, self.parts = first.claim, (first, second)

    def at(self, u: Fraction) -> Bounds:
        first, second = (part.at(u) for part in self.parts)
        return first[0] + second[0], first[1] + second[1]


def added(first: Curve | SummedCurve, second: Curve | SummedCurve) -> Curve | TwoCurves:
    """Add two curves. But for the odds ratio, each D is a multiple of (1 + x)^n."""
    if isinstance(first, Curve) and isinstance(second, Curve) and first.claim.scale != "odds-ratio":
        own, other = first.bottom[0], second.bottom[0]
        top = [a * other + b * own for a, b in zip(first.top, second.top, strict=True)]
        return Curve(first.line, top, [d * other for d in first.bottom])
    return TwoCurves(first, second)


def chord_lemma(line: Line, low: Fraction, high: Fraction) -> Fraction:
    """Bound the log of the factor by which a curve can pass both its values at two positions.

    p(1 − p) is 2/9 at 1/3 and at 2/3. Between them it rises by the factor 9/8, under e^(9/64):

    >>> chord_lemma(Line(Claim({"trials": [1, 1]}), ZERO), Fraction(1, 3), Fraction(2, 3))
    Fraction(9, 64)
    """
    total = ZERO
    for (a, b), n in zip(line.sums, line.claim.trials, strict=True):
        x, y = b * low / (a * (1 - low)), b * high / (a * (1 - high))
        nearest_to_one = min(max(x, ONE), y)
        curvature = n * nearest_to_one / (1 + nearest_to_one) ** 2
        squared_width = (y - x) ** 2 / (x * y)
        total += curvature * squared_width / 8
    return total


def end_lemma(line: Line, low: Fraction, high: Fraction) -> Fraction:
    """The same for a piece at an end, and its one inner value. It takes y for log(1 + y).

    >>> end_lemma(Line(Claim({"trials": [1, 1]}), ZERO), ZERO, Fraction(1, 5))
    Fraction(1, 2)
    """
    total = ZERO
    for (a, b), n in zip(line.sums, line.claim.trials, strict=True):
        if low == 0:
            total += n * b * high / (a * (1 - high))
        else:
            total += n * a * (1 - low) / (b * low)
    return total


def coefficient_lemma(claim: Claim, room: list[int], low: Fraction, high: Fraction) -> bool:
    """Say whether a polynomial has no negative coefficient on a piece, and so no negative value.

    (1 − x)² has a negative coefficient as a whole, but none on the half up to its root:

    >>> claim = Claim({"trials": [1, 1]})
    >>> [coefficient_lemma(claim, [1, -2, 1], ZERO, high) for high in (ONE, HALF)]
    [False, True]
    """
    bits = (low.denominator * high.denominator).bit_length()
    claim.spend(len(room) ** 2 * (1 + len(room) * bits * (bits + 60) // 300_000))
    return min(restrict(room, low, high)) >= 0


def curve_for(line: Line, members: Members, part: Json) -> Curve | SummedCurve:
    way = part.get("curve", "expanded")
    expect(way in ("expanded", "summed"), "curve must be expanded or summed")
    return SummedCurve(line, members) if way == "summed" else Curve.of(line, members)


def prove_upper(curve: Curve | SummedCurve | TwoCurves, span: Bounds, part: Json) -> Fraction:
    """Prove a part's upper bound on every piece between its break points."""
    claim, upper = curve.claim, rational(part.get("upper"), "a part's upper")
    odds = [rational(x, "a break point") for x in items(part.get("breaks", []), "breaks")]
    need(all(x > 0 for x in odds), "a break point is not positive")
    points = [span[0], *(x / (1 + x) for x in odds), span[1]]
    need(points == sorted(points), "the break points do not cover the range in order")
    lemma = part.get("lemma", "chord")
    expect(lemma in ("chord", "coefficients"), "lemma must be chord or coefficients")
    if isinstance(curve, Curve):
        room = curve.room_under(upper)
        if min(room) >= 0:
            return upper
    else:
        expect(lemma == "chord", "a summed curve has no coefficients")
        counts_twice = claim.method == "taillard" or isinstance(curve, TwoCurves)
        if upper >= (2 if counts_twice else 1):
            return upper
    lines = [part.line for part in curve.parts] if isinstance(curve, TwoCurves) else [curve.line]
    value = cache(lambda u: curve.at(u)[1])
    for index, (low, high) in enumerate(pairwise(points), start=1):
        failure = f"the {lemma} lemma does not give the upper bound on piece {index}"
        if lemma == "coefficients":
            need(coefficient_lemma(claim, room, low, high), failure)
        elif low == high:
            need(value(low) <= upper, failure)
        else:
            inner = [u for u in (low, high) if 0 < u < 1]
            need(len(inner) > 0, failure)
            rise_of = chord_lemma if len(inner) == 2 else end_lemma
            rise = max(rise_of(line, low, high) for line in lines)
            need(rise <= 20_000, failure)
            claim.spend((100 + int(rise)) * (1 + (claim.bits + int(rise)) // 300))
            need(max(map(value, inner)) * exponential(rise, claim.bits)[1] <= upper, failure)
    return upper


def supremum(line: Line, members: Members, span: Bounds, part: Json) -> Bounds:
    """Bound a set's greatest probability: from below at a witness, from above by the lemmas.

    >>> line = Line(Claim({"trials": [1, 1]}), ZERO)
    >>> part = {"witness": "1/2", "upper": "1/4", "lemma": "coefficients", "breaks": ["1"]}
    >>> supremum(line, lambda total: [(1, 0)] if total == 1 else [], (ZERO, ONE), part)
    (Fraction(1, 4), Fraction(1, 4))
    """
    curve, witness = curve_for(line, members, part), probability(part.get("witness"), "witness")
    need(span[0] <= witness <= span[1], "the witness is out of range")
    lower = curve.at(witness)[0]
    for maximizer in items(part.get("maximizers", []), "maximizers"):
        if not isinstance(curve, Curve):
            raise Malformed("a summed curve has no maximizers")
        lower = min(lower, value_at_maximizer(curve, span, maximizer))
    return lower, prove_upper(curve, span, part)


def value_at_maximizer(curve: Curve, span: Bounds, raw: Any) -> Fraction:
    """Prove that a maximizer is an end or a zero of the derivative. Bound its value from below."""
    raw = fields(raw, "a maximizer", "polynomial interval")
    numbers = [rational(c, "a coefficient") for c in items(raw["polynomial"], "polynomial")]
    expect(all(c.denominator == 1 for c in numbers), "a coefficient must be whole")
    expect(2 <= len(numbers) <= 2 * curve.claim.n + 1, "a maximizer's degree is out of range")
    low, high = pair(raw["interval"], "interval")
    need(span[0] <= low <= high <= span[1], "a maximizer is out of range")
    bits = (low.denominator * high.denominator).bit_length()
    curve.claim.spend(4 * len(curve.top) ** 2 + len(numbers) ** 3 * bits * (bits + 60) // 600_000)
    in_odds = substitute([int(c) for c in numbers], (1, 1), (0, 1))
    need(isolates_a_root(in_odds, low, high), "an interval does not isolate a root")
    is_an_end = low == high and low in span
    if not is_an_end:
        need(in_odds[-1] != 0, "a maximizer's polynomial is not minimal")
        need(divides_derivative(in_odds, curve), "the derivative does not vanish at a maximizer")
    return curve.between(low, high)[0]


def isolates_a_root(polynomial: list[int], low: Fraction, high: Fraction) -> bool:
    """Say whether Descartes's rule of signs shows just one root between two positions.

    >>> [isolates_a_root([-2, 0, 1], *piece) for piece in ((ZERO, HALF), (HALF, ONE))]  # x = √2
    [False, True]
    """
    signs = [sign_of(c) for c in restrict(polynomial, low, high) if c != 0]
    if low == high:
        return any(polynomial) and not signs
    changes = [(a, b) for a, b in pairwise(signs) if a != b]
    return len(changes) == 1


def divides_derivative(divisor: list[int], curve: Curve) -> bool:
    rest = [0] * (2 * len(curve.top))  # At first the coefficients of P′D − PD′.
    for i, c in enumerate(curve.top):
        for j, d in enumerate(curve.bottom):
            rest[i + j - 1] += (i - j) * c * d
    while len(rest) >= len(divisor) and rest[-1] % divisor[-1] == 0:
        quotient = rest.pop() // divisor[-1]
        for back, c in enumerate(divisor[-2::-1], start=1):
            rest[-back] -= quotient * c
    return not any(rest)


# 5. Statistics


class SquaredScore:
    """Pearson's statistic of a table, with the expected counts of its restricted estimate.

    The estimate is the root of a polynomial. It lies in [low, high] / 2^depth, which narrows.
    """

    def __init__(self, line: Line, table: Table) -> None:
        self.claim, self.likelihood = line.claim, line.likelihood(table)
        groups = zip(line.forms, line.claim.cells(table), line.sums, strict=True)
        self.cells = [
            (count, sum(group), form, whole)
            for forms, group, whole in groups
            for count, form in zip(group, forms, strict=True)
            if count > 0
        ]
        self.height = 2 * self.claim.n * max(map(max, line.sums))  # K of the tie lemma.
        self.known: dict[int, Bounds] = {}
        self.low, self.high, self.depth = 0, 1, 0
        if slope(self.likelihood, 0, 1)[0] <= 0:
            self.high = 0
        elif slope(self.likelihood, 1, 1)[0] >= 0:
            self.low = 1

    def _rises_at(self, top: int, depth: int) -> bool:
        return slope(self.likelihood, top, 1 << depth)[0] > 0

    def _halve(self) -> None:
        middle = self.low + self.high
        self.low, self.high, self.depth = 2 * self.low, 2 * self.high, self.depth + 1
        if self._rises_at(middle, self.depth):
            self.low = middle
        else:
            self.high = middle

    def _leap(self) -> None:
        """Guess many more digits by a secant, and keep them if two signs prove them right."""
        more, unit = self.depth // 2, 1 << self.depth
        left, right = (slope(self.likelihood, end, unit) for end in (self.low, self.high))
        rise, fall = left[0] * right[1], -right[0] * left[1]
        guess, depth = (self.low << more) + (rise << more) // (rise + fall), self.depth + more
        guess = min(guess, (self.high << more) - 1)
        if self._rises_at(guess, depth) and not self._rises_at(guess + 1, depth):
            self.low, self.high, self.depth = guess, guess + 1, depth

    def _narrow(self, depth: int) -> None:
        while self.low < self.high and self.depth < depth:
            self.claim.spend(3 + (self.depth + self.height.bit_length()) ** 2 // 2_000)
            self._halve()
            if self.depth > 40:
                self._leap()

    def bounds(self, bits: int) -> Bounds:
        """Bound Σ count² / expected − n. Each term is monotone in u, so its ends bound it."""
        if bits in self.known:
            return self.known[bits]
        self._narrow(bits)
        self.claim.spend(40 + (bits + self.height.bit_length()) ** 2 // 5_000)
        unit, low, high = 1 << self.depth, 0, 0
        for count, trials, (a, b), (c, d) in self.cells:
            terms = []
            for u in (self.low, self.high):
                weight, whole = a * (unit - u) + b * u, c * (unit - u) + d * u
                if weight == 0:  # The estimate is nearer to an end than can be seen yet.
                    return self.bounds(2 * bits)
                terms.append(divide_down(count * count * whole << bits, trials * weight))
            low, high = low + min(terms), high + max(terms) + 1
        n = self.claim.n
        self.known[bits] = max(Fraction(low, 1 << bits) - n, ZERO), Fraction(high, 1 << bits) - n
        return self.known[bits]


class Score(NamedTuple):
    """The square of a score statistic, with a sign."""

    sign: int
    square: SquaredScore


Key = Ratio | Score  # A number that grows with the extremeness of a table.


def enclose(key: Key, bits: int) -> Bounds:
    if not isinstance(key, Score):
        return Fraction(*key), Fraction(*key)
    low, high = key.square.bounds(bits)
    return (low, high) if key.sign > 0 else (-high, -low)


def tie_lemma(first: Key, second: Key) -> Fraction:
    """Return a distance that two scores keep, unless they are equal. It follows from Liouville."""
    heights = [
        key.square.height if isinstance(key, Score) else abs(key[0]) + key[1]
        for key in (first, second)
    ]
    return Fraction(1, 1 << 400 * max(heights).bit_length())


def order(first: Key, second: Key) -> int:
    """Return a number with the sign of first − second. It is 0 only for a proved tie.

    At the margin 1/2, 3/3 against 0/3 has the score √2, whose square ties with 2 exactly:

    >>> side = Side(Claim({"trials": [3, 3]}), HALF, "greater")
    >>> order(side.score((3, 0)), (2, 1))
    0
    """
    if not isinstance(first, Score) and not isinstance(second, Score):
        if first[1] == 0 and second[1] == 0:
            return sign_of(first[0]) - sign_of(second[0])
        return first[0] * second[1] - second[0] * first[1]
    bits = 20
    while first != second:
        (low, high), (other_low, other_high) = enclose(first, bits), enclose(second, bits)
        if high < other_low:
            return -1
        if low > other_high:
            return 1
        if bits > 100 and max(high, other_high) - min(low, other_low) < tie_lemma(first, second):
            break
        bits *= 2
    return 0


def is_past(key: Key, bar: Key, strict: bool) -> bool:
    return order(key, bar) > 0 if strict else order(key, bar) >= 0


class Side(Line):
    """One ordering against one null: a whole test, or one of its two sides."""

    def __init__(self, claim: Claim, margin: Fraction, alternative: str) -> None:
        super().__init__(claim, margin)
        self.alternative = alternative
        self.is_score = claim.method in ("z-pooled", "mcnemar") and not self.is_equality
        self.squares: dict[Table, SquaredScore] = {}
        self.listed: list[Members] = []  # The tail, and for mid-p the strict tail.

    def score(self, table: Table) -> Key:
        claim, sign = self.claim, sign_of(self.excess(table))
        if sign == 0:
            return 0, 1
        if claim.trials[1:] == claim.trials[:1] and claim.scale != "ratio":
            twin = claim.trials[0] - table[1], claim.trials[0] - table[0]
            table = min(table, twin)  # In equal groups, these two have the same statistic.
        if table not in self.squares:
            self.squares[table] = SquaredScore(self, table)
        return Score(sign, self.squares[table])

    def pearson(self, table: Table) -> Ratio:
        """Return Q for the groups. 0/0 is 0."""
        n, trials, total = self.claim.n, self.claim.trials, sum(table)
        unit = math.lcm(*trials)
        squares = sum(x * x * unit // size for x, size in zip(table, trials, strict=True))
        top = n * (n * squares - total * total * unit)
        return (0, 1) if top == 0 else (top, unit * total * (n - total))

    def signed_square(self, table: Table) -> Key:
        """Return Z·|Z|, as gap·|gap| · up / down; or Q. 0/0 is 0."""
        claim, method, n, total = self.claim, self.claim.method, self.claim.n, sum(table)
        if self.is_score:
            return self.score(table)
        if method in BY_Q and not claim.correction:
            return self.pearson(table)
        (x1, x2), n1, n2 = table, claim.trials[0], claim.trials[-1]
        shift, unit = (0, 1) if self.is_equality else self.margin.as_integer_ratio()
        gap = (x1 * n2 - x2 * n1) * unit - n1 * n2 * shift  # The difference, times n1·n2·unit.
        if method == "mcnemar":
            gap, up, down = x1 - x2, 1, total
        elif method == "z-unpooled":
            up, down = n1 * n2, (x1 * (n1 - x1) * n2**3 + x2 * (n2 - x2) * n1**3) * unit**2
        elif method == "santner-snell":
            up, down = 1, (n1 * n2 * unit) ** 2
        elif method == "z-pooled":
            up, down = n, n1 * n2 * total * (n - total)
        else:  # Yates's correction takes n/2 off the gap, but never past zero.
            gap = sign_of(gap) * max(2 * abs(gap) - n, 0)
            up, down = n, 4 * n1 * n2 * total * (n - total)
        return (0, 1) if gap == 0 else (gap * abs(gap) * up, down)

    def toward_alternative(self, key: Key) -> Key:
        if self.alternative == "greater" or (self.alternative == "two-sided" and key[0] >= 0):
            return key
        return Score(-key.sign, key.square) if isinstance(key, Score) else (-key[0], key[1])

    def conditional_weights(self, tables: list[Table], at_margin: bool = True) -> list[int]:
        """Return numbers in proportion to the probabilities of the tables of one total."""
        a, b = self.margin.as_integer_ratio() if at_margin and not self.is_equality else (1, 1)
        self.claim.spend(len(tables) * (len(tables) * (a * b - 1).bit_length() // 500) ** 2)
        return [self.claim.ways(x) * a ** x[0] * b ** x[1] for x in tables]

    def ranked(self, total: int, at_margin: bool = False) -> dict[Table, Key]:
        """Return the tables of one total, each with its key."""
        tables = self.claim.tables(total)
        if self.claim.method == "taillard":  # Only tables of one total and one side compare.
            return {x: (x[0] if self._is_upward(x) else -x[0], 1) for x in tables}
        if self.claim.method in BY_P:
            weights = self.conditional_weights(tables, at_margin)
            tails, whole = tail_weights(weights, self.alternative), sum(weights)
            return {x: (-tail, whole) for x, tail in zip(tables, tails, strict=True)}
        return {x: self.toward_alternative(self.signed_square(x)) for x in tables}

    def _is_upward(self, table: Table) -> bool:
        if self.alternative == "two-sided":
            return self.excess(table) > 0
        return self.alternative == "greater"

    def past(self, bar: Key, strict: bool) -> Members:
        """Return the set of tables whose key reaches a bar."""
        if self.is_score:
            return edge_lemma(self, bar, strict)
        return lambda t: [x for x, key in self.ranked(t).items() if is_past(key, bar, strict)]


def tail_weights(weights: list[int], alternative: str) -> list[int]:
    """Return for each count the weight of all that are as great, as small, or as unlikely.

    >>> tail_weights([1, 3, 3, 1], "two-sided")
    [2, 8, 8, 2]
    """
    if alternative == "less":
        return list(accumulate(weights))
    if alternative == "greater":
        return list(accumulate(reversed(weights)))[::-1]
    rising = sorted(weights)
    no_likelier = dict(zip(rising, accumulate(rising), strict=True))
    return [no_likelier[weight] for weight in weights]


def edge_lemma(side: Side, bar: Key, strict: bool) -> Members:
    """Return a score test's tail. At each total the score never falls as the first count rises.

    So the tail is a run at each end, and only the tables at its edges need to be compared.

    >>> side = Side(Claim({"trials": [3, 3]}), HALF, "greater")
    >>> list(side.claim.every(edge_lemma(side, side.score((2, 0)), strict=False)))
    [(2, 0), (3, 0), (3, 1)]
    """
    lengths = {1: 0, -1: 0}  # Of the last total's runs. The search starts there.
    directions = {"greater": [1], "less": [-1], "two-sided": [1, -1]}[side.alternative]

    def is_inside(table: Table, direction: int) -> bool:
        key = side.signed_square(table)
        turned = Score(direction * key.sign, key.square) if isinstance(key, Score) else key
        return is_past(turned, bar, strict)

    def members(total: int) -> list[Table]:
        found: set[Table] = set()
        for direction in directions:
            tables = side.claim.tables(total)[::-direction]  # The most extreme comes first.
            length = min(lengths[direction], len(tables))
            while length > 0 and not is_inside(tables[length - 1], direction):
                length -= 1
            while length < len(tables) and is_inside(tables[length], direction):
                length += 1
            lengths[direction] = length
            found.update(tables[:length])
        return sorted(found)

    return members


# 6. P-values, regions, sizes and powers


def rectangles(claim: Claim, upper: Table | None, lower: Table | None) -> Members:
    """Return Taillard's set: the tables beyond one corner upward, and beyond another downward.

    At each total a rectangle is a run of first counts. A table in both is listed twice.

    >>> rectangles(Claim({"trials": [3, 3]}), upper=(2, 1), lower=(1, 2))(3)
    [(2, 1), (3, 0), (0, 3), (1, 2)]
    """

    def members(total: int) -> list[Table]:
        least, most = max(total - claim.trials[1], 0), min(total, claim.trials[0])
        firsts: list[int] = []
        if upper is not None:
            firsts += range(max(upper[0], total - upper[1]), most + 1)
        if lower is not None:
            firsts += range(least, min(lower[0], total - lower[1]) + 1)
        claim.spend((1 + len(firsts)) * claim.table_steps)
        return [(x, total - x) for x in firsts]

    return members


def tails_of(side: Side, table: Table) -> list[Members]:
    """Return the tail of a table. Two-sided, equal proportions give Taillard's test two."""
    claim = side.claim
    if side.listed:
        need(table in side.listed[0](sum(table)), "the observed table is not listed")
        return side.listed[:1]
    if claim.method != "taillard":
        return [side.past(side.ranked(sum(table))[table], strict=False)]
    if side.alternative == "greater":
        return [rectangles(claim, table, None)]
    if side.alternative == "less":
        return [rectangles(claim, None, table)]
    mirror = claim.trials[0] - table[0], claim.trials[1] - table[1]
    corners = dict.fromkeys([(table, mirror), (mirror, table)])
    return [rectangles(claim, upper, lower) for upper, lower in corners if side.excess(upper) >= 0]


def conditional_pvalues(side: Side, total: int) -> dict[Table, Fraction]:
    """Return each table's chance of a key as great as its own. For mid-p, ties count half."""
    keys = side.ranked(total, at_margin=True)
    weights = dict(zip(keys, side.conditional_weights(list(keys)), strict=True))
    falling = cmp_to_key(lambda x, y: order(keys[y], keys[x]))  # type: ignore[index]
    share = HALF if side.claim.approach == "mid-p" else ONE
    found: dict[Table, Fraction] = {}
    above, whole = 0, sum(weights.values())
    for _, group in groupby(sorted(keys, key=falling), falling):
        tied = list(group)
        weight = sum(weights[x] for x in tied)
        found |= dict.fromkeys(tied, (above + share * weight) / whole)
        above += weight
    return found


def conditional_pvalue(side: Side, table: Table) -> Fraction:
    total = sum(table)
    if not side.listed:
        return conditional_pvalues(side, total)[table]
    both_lists = tails_of(side, table)[0](total) + side.listed[-1](total)
    whole = sum(side.conditional_weights(side.claim.tables(total)))
    return Fraction(sum(side.conditional_weights(both_lists)), 2 * whole)


def asymptotic_pvalue(side: Side, table: Table) -> Bounds:
    claim, key = side.claim, side.toward_alternative(side.signed_square(table))
    claim.spend(100 * claim.bits)
    both_tails = ZERO, ZERO
    if key[1] != 0:  # The statistic is finite.
        least, most = sorted(map(abs, enclose(key, claim.bits)))
        both_tails = chi_square_tail(most, claim.width - 1, claim.bits)
        if least < most:
            both_tails = both_tails[0], chi_square_tail(least, claim.width - 1, claim.bits)[1]
    return normal_pvalue(both_tails, side.alternative, points_away=key[0] < 0)


def at_estimate(side: Side, tail: Members, table: Table, parts: Iterator[Any]) -> Bounds:
    """Bound a tail's probability at the restricted estimate, which two slopes bracket."""
    low, high = pair(take(parts, "estimate").get("estimate"), "estimate")
    likelihood = side.likelihood(table)
    rises = low == 0 or slope(likelihood, *low.as_integer_ratio())[0] >= 0
    falls = high == 1 or slope(likelihood, *high.as_integer_ratio())[0] <= 0
    need(low <= high and rises and falls, "the estimate is not in its interval")
    return Curve.of(side, tail).between(low, high)


def confidence_tails(side: Side, table: Table, u: Fraction, direction: int) -> Iterator[Bounds]:
    """Bound each count's upper (1) or lower (−1) tail, as a multiple of its share of gamma."""
    claim = side.claim
    groups = list(zip(table, claim.trials, strict=False))
    if side.is_equality or claim.is_paired:
        groups = [(sum(table), claim.n)]
    share = claim.gamma / (2 * len(groups))
    for (x, n), chances in zip(groups, side.chances(u), strict=False):
        tail = [
            ways if direction * k >= direction * x else 0 for k, ways in enumerate(binomials(n))
        ]
        low, high = Curve(side, tail, binomials(n)).at(1 - chances[-1])
        yield low / share, high / share


def over_confidence_set(side: Side, tail: Members, table: Table, parts: Iterator[Any]) -> Bounds:
    """Bound Berger and Boos's p-value: gamma, plus the supremum over a confidence set."""
    claim, span = side.claim, side.span(side.claim.nuisance_range)
    part = take(parts, f"witness outer {UPPER_FIELDS}")

    def set_starts_after(u: Fraction) -> bool:
        return any(high < 1 for _, high in confidence_tails(side, table, u, 1))

    def set_ends_before(u: Fraction) -> bool:
        return any(high < 1 for _, high in confidence_tails(side, table, u, -1))

    start, end = pair(part.get("outer"), "outer")
    need(start <= span[0] or set_starts_after(start), "the confidence set is not covered")
    need(end >= span[1] or set_ends_before(end), "the confidence set is not covered")
    is_empty = start > end or (start == end and (set_starts_after(end) or set_ends_before(end)))
    curve, lower = curve_for(side, tail, part), ZERO
    upper = ZERO if is_empty else prove_upper(curve, (start, end), part)
    if "witness" in part:
        u = probability(part["witness"], "witness")
        tails = [*confidence_tails(side, table, u, 1), *confidence_tails(side, table, u, -1)]
        is_inside = span[0] <= u <= span[1] and all(low >= 1 for low, _ in tails)
        need(is_inside, "the witness is outside the confidence set")
        lower = curve.at(u)[0]
    elif favours_null(side, table):  # A set that then misses the line gives the p-value 1.
        misses_between = set_starts_after(start) and set_ends_before(start)
        misses = misses_between or set_starts_after(ONE) or set_ends_before(ZERO)
        return (ONE if misses else ZERO), ONE
    return lower + claim.gamma, upper + claim.gamma


def favours_null(side: Side, table: Table) -> bool:
    if side.is_equality or side.alternative == "two-sided":
        return False
    return (side.excess(table) > 0) != (side.alternative == "greater")


def side_pvalue(side: Side, table: Table, parts: Iterator[Any]) -> Bounds:
    """Return proved bounds on one side's p-value, taking the parts of the proof that it needs."""
    claim = side.claim
    if claim.approach in GIVEN_TOTAL:
        value = conditional_pvalue(side, table)
        return value, value
    if claim.approach == "asymptotic":
        return asymptotic_pvalue(side, table)
    found = []
    for tail in tails_of(side, table):
        if claim.approach == "estimate":
            found.append(at_estimate(side, tail, table, parts))
        elif claim.gamma > 0:
            found.append(over_confidence_set(side, tail, table, parts))
        else:
            span = side.span(claim.nuisance_range)
            found.append(supremum(side, tail, span, take(parts, SUPREMUM_FIELDS)))
    low, high = greatest(found)
    return min(low, ONE), min(high, ONE)


def greatest(found: Sequence[Bounds]) -> Bounds:
    return max(low for low, _ in found), max(high for _, high in found)


def joined_pvalue(claim: Claim, sides: Sequence[Bounds]) -> Bounds:
    """A central test doubles the smaller side. A test of equivalence takes the larger."""
    if not claim.is_central:
        return greatest(sides)
    lows, highs = zip(*sides, strict=True)
    return min(2 * min(lows), ONE), min(2 * min(highs), ONE)


def joined_region(claim: Claim, sides: Sequence[Members]) -> Members:
    """A central test rejects if either side does, and a test of equivalence if both do."""

    def members(total: int) -> list[Table]:
        sets = [set(side(total)) for side in sides]
        return list(sets[0] | sets[-1] if claim.is_central else sets[0] & sets[-1])

    return cache(members)


def nested_class(side: Side, table: Table) -> object:
    """Name the tables among which the p-value falls as the key rises."""
    claim, total = side.claim, sum(table)
    if claim.method == "taillard":
        return total, sign_of(side.excess(table)) if side.alternative == "two-sided" else 0
    if claim.approach != "estimate" and claim.gamma == 0:
        return None
    return total if side.is_equality else table


def side_region(claim: TestClaim, side: Side, decisions: list[Any]) -> Members:
    """Return the tables past the critical value, or prove which have a p-value within the level."""
    if "critical" in claim.raw:
        c = claim.critical
        if claim.method in BY_P:
            return side.past((-c).as_integer_ratio(), strict=True)
        bar = c if claim.method in BY_Q else c * abs(c)
        return side.past(bar.as_integer_ratio(), strict=True)
    if claim.approach in GIVEN_TOTAL:
        return lambda t: [x for x, p in conditional_pvalues(side, t).items() if p <= claim.level]
    decided: dict[object, list[tuple[Key, bool]]] = {}
    for decision in decisions:
        decision = fields(decision, "a decision", "table parts")
        table = claim.table(decision["table"], "a decision's table")
        low, high = using_all_parts(decision["parts"], partial(side_pvalue, side, table))
        need(high <= claim.level or low > claim.level, f"the table {table} is not decided")
        key = side.ranked(sum(table))[table]
        decided.setdefault(nested_class(side, table), []).append((key, high <= claim.level))

    def rejects(table: Table, key: Key) -> bool:
        for bar, is_rejected in decided.get(nested_class(side, table), [])[:2]:
            if is_rejected and order(key, bar) >= 0:
                return True
            if not is_rejected and order(key, bar) <= 0:
                return False
        raise Rejected(f"no decision settles the table {table}")

    return lambda t: [x for x, key in side.ranked(t).items() if rejects(x, key)]


def listed_sets(claim: TestClaim) -> list[Members]:
    """Read the sets that are taken on trust. A list beside a score test's tail is not needed."""
    wanted = 1
    if claim.kind == "pvalue":
        wanted = len(claim.sides) * (2 if claim.approach == "mid-p" else 1)
    if not claim.is_listed and not (claim.is_score and "listed" in claim.raw):
        wanted = 0
    sets = [
        listed_set(claim, runs) for runs in items(claim.raw.get("listed", []), "listed", wanted)
    ]
    return sets if claim.is_listed else []


def listed_set(claim: Claim, raw: Any) -> Members:
    """Read a set. Each run is the counts but the last, then the last's first and final value."""
    rows: dict[Table, int] = {}  # One bit for each value of the last count.
    for run in items(raw, "a listed set"):
        *head, first, last = counts(run, "a run", claim.width + 1)
        claim.table([*head, last], "a run")
        expect(first <= last, "a run is empty")
        rows[tuple(head)] = rows.get(tuple(head), 0) | ((2 << last) - (1 << first))
    return lambda t: [x for x in claim.tables(t) if (rows.get(x[:-1], 0) >> x[-1]) % 2 == 1]


def power(claim: Claim, region: Members, chances: list[Fraction]) -> Fraction:
    expect(not claim.is_paired or sum(chances) <= 1, "p10 + p01 is above 1")
    unit = math.lcm(*(p.denominator for p in chances))
    groups = [[*chances, 1 - sum(chances)]] if claim.is_paired else [[p, 1 - p] for p in chances]
    mass = claim.mass(region, [[int(p * unit) for p in group] for group in groups])
    return Fraction(mass, unit**claim.n)


def boundary_lemma(claim: TestClaim, region: Members) -> bool:
    """Say whether no point of the null gives a region more probability than its boundary does.

    A two-sided null is its boundary. On one side, it is enough that the region is monotone.
    """
    if claim.size_range != (ZERO, ONE) or claim.alternative == "equivalence":
        return False
    if claim.alternative == "two-sided":
        return True
    step = 1 if claim.alternative == "greater" else -1
    tables = set(claim.every(region))
    for table in tables:
        for place, change in zip(range(claim.width), (step, -step), strict=False):
            beyond = (*table[:place], table[place] + change, *table[place + 1 :])
            is_table = all(min(group) >= 0 for group in claim.cells(beyond))
            if is_table and beyond not in tables:
                return False
    return claim.width <= 2


class Prover:
    """Bounds the number that a claim about a test is about."""

    def __init__(self, claim: TestClaim, decisions: Any) -> None:
        self.claim, self.decisions = claim, decisions
        self.sides = [] if claim.is_single else [Side(claim, *side) for side in claim.sides]

    def bounds(self, parts: Iterator[Any]) -> Bounds:
        claim = self.claim
        if claim.is_cross_table:
            return cross_table_pvalue(claim)
        if claim.kind != "pvalue" or claim.approach not in (*GIVEN_TOTAL, "asymptotic"):
            steps = claim.table_count * claim.table_steps
            expect(steps <= MOST_STEPS, "the design has too many tables")
        if claim.kind == "pvalue":
            return self._pvalue_bounds(parts)
        if claim.kind == "power":
            given = items(claim.raw["probabilities"], "probabilities", claim.width)
            value = power(claim, self.region, [probability(p, "a probability") for p in given])
            return value, value
        if claim.is_single:
            value = max(power(claim, self.region, [margin]) for margin in claim.margins)
            return value, value
        found = []
        for margin in claim.margins:
            line, part = Line(claim, margin), take(parts, SUPREMUM_FIELDS)
            found.append(supremum(line, self.region, line.span(claim.size_range), part))
        return greatest(found)

    def _pvalue_bounds(self, parts: Iterator[Any]) -> Bounds:
        claim, lists = self.claim, listed_sets(self.claim)
        table = claim.table(claim.raw["successes"], "successes")
        if claim.is_single:
            return joined_pvalue(claim, [binomial_test(claim, *s)(table) for s in claim.sides])
        for index, side in enumerate(self.sides):
            side.listed = lists[index :: len(self.sides)]
        return joined_pvalue(claim, [side_pvalue(side, table, parts) for side in self.sides])

    @cached_property
    def region(self) -> Members:
        claim, regions = self.claim, listed_sets(self.claim)
        if claim.is_listed:
            return joined_region(claim, regions)
        if claim.is_single:
            return joined_region(claim, [binomial_region(claim, *side) for side in claim.sides])
        decisions = items(self.decisions, "decisions", len(self.sides))
        for side, own in zip(self.sides, decisions, strict=True):
            regions.append(side_region(claim, side, items(own, "decisions")))
        return joined_region(claim, regions)


# 7. One group, and r×c tables


def tilted(claim: Claim, ways: Sequence[int], odds: Fraction) -> list[int]:
    """Return whole numbers in proportion to ways[k] · odds^k."""
    (a, b), n = odds.as_integer_ratio(), len(ways) - 1
    claim.spend(n * (1 + n * n * max(a, b).bit_length() // 400_000))
    found, factor = [], b**n
    for count in ways:
        found.append(count * factor)
        factor = factor * a // b
    return found


def binomial_test(claim: Claim, p: Fraction, alternative: str) -> Callable[[Table], Bounds]:
    """Return the function that bounds a count's p-value against the probability p."""
    approaches = ("exact", "mid-p", "asymptotic")
    expect(claim.method == "binomial" and claim.approach in approaches, "the method misfits")

    def by_normal_law(table: Table) -> Bounds:
        claim.spend(100 * claim.bits)
        excess = table[0] - claim.n * p
        both_tails = chi_square_tail(excess**2 / (claim.n * p * (1 - p)), 1, claim.bits)
        points_away = excess < 0 if alternative == "greater" else excess > 0
        return normal_pvalue(both_tails, alternative, points_away)

    if claim.approach == "asymptotic":
        return by_normal_law
    weights = tilted(claim, binomials(claim.n), p / (1 - p))
    tails, whole = tail_weights(weights, alternative), sum(weights)

    def by_binomial_law(table: Table) -> Bounds:
        (x,) = table
        claim.spend(claim.n + whole.bit_length() ** 2 // 200_000)
        value = Fraction(tails[x], whole)
        if claim.approach == "mid-p":
            ties = weights.count(weights[x]) if alternative == "two-sided" else 1
            value -= Fraction(ties * weights[x], 2 * whole)
        return value, value

    return by_binomial_law


def binomial_region(claim: TestClaim, p: Fraction, alternative: str) -> Members:
    if "critical" in claim.raw:
        expect(alternative != "two-sided", "a critical count needs one side")
        direction = 1 if alternative == "greater" else -1
        return lambda x: [(x,)] if direction * x > claim.critical else []
    pvalue = binomial_test(claim, p, alternative)

    def members(x: int) -> list[Table]:
        low, high = pvalue((x,))
        need(high <= claim.level or low > claim.level, f"the count {x} is not decided")
        return [(x,)] if high <= claim.level else []

    return members


def cross_table_pvalue(claim: TestClaim) -> Bounds:
    """Bound Pearson's or Fisher's p-value of an r×c table. Empty columns do not count."""
    fits = claim.kind == "pvalue" and claim.sides == [(claim.equality, "two-sided")]
    expect(fits and not claim.correction, "an r×c table has only a plain two-sided p-value")
    approaches = {"fisher": GIVEN_TOTAL, "pearson": (*GIVEN_TOTAL, "asymptotic")}
    expect(claim.approach in approaches.get(claim.method, ()), "the method misfits")
    if "counts" in claim.raw:
        rows = claim.rows
        expect(len(set(map(len, rows))) == 1, "the rows of counts differ in length")
    else:
        rows = claim.cells(claim.table(claim.raw["successes"], "successes"))
    columns = [column for column in zip(*rows, strict=True) if sum(column) > 0]
    if claim.approach != "asymptotic":
        value = given_both_margins(claim, columns)
        return value, value
    claim.spend(100 * claim.bits + 100 * len(columns) * len(rows))
    shares = ZERO
    for column in columns:
        for count, size in zip(column, claim.trials, strict=True):
            shares += Fraction(count * count, size * sum(column))
    freedom = (len(rows) - 1) * (len(columns) - 1)
    return chi_square_tail(claim.n * (shares - 1), freedom, claim.bits)


def fillings(total: int, room: Table) -> Iterator[Table]:
    """Yield the ways to share a total among cells that have limited room."""
    if len(room) == 1:
        yield (total,)
        return
    for first in range(max(total - sum(room[1:]), 0), min(total, room[0]) + 1):
        for rest in fillings(total - first, room[1:]):
            yield (first, *rest)


def given_both_margins(claim: Claim, columns: list[Table]) -> Fraction:
    """Sum over all tables with the observed margins, a column at a time."""
    sizes, is_fisher = claim.trials, claim.method == "fisher"
    if len(sizes) > len(columns):  # Both tests are the same for the transpose, which is quicker.
        sizes, columns = tuple(map(sum, columns)), list(zip(*columns, strict=True))
    columns = sorted(columns, key=sum)
    unit = math.lcm(*sizes) * math.lcm(*map(sum, columns))

    def extended(statistic: int, column: Table) -> int:
        """Fisher's statistic is the product of the factorials, and Pearson's a sum of squares."""
        if is_fisher:
            return statistic * math.prod(map(math.factorial, column))
        both = zip(column, sizes, strict=True)
        return statistic + sum(x * x * unit // (size * max(sum(column), 1)) for x, size in both)

    observed = 1
    # For the room that is left in the rows, and each value of the statistic: the number of ways.
    ways: dict[Table, dict[int, int]] = {sizes: {1: 1}}
    for observed_column in columns:
        observed = extended(observed, observed_column)
        later: dict[Table, dict[int, int]] = {}
        held = 0
        for room, by_statistic in ways.items():
            for column in fillings(sum(observed_column), room):
                claim.spend((10 * len(room) + 2 * len(by_statistic)) * (1 + claim.n // 200))
                left = tuple(size - x for size, x in zip(room, column, strict=True))
                target = later.setdefault(tuple(sorted(left)) if is_fisher else left, {})
                choices, own = math.prod(map(math.comb, room, column)), extended(1, column)
                held -= len(target)
                for statistic, count in by_statistic.items():
                    new = statistic * own if is_fisher else statistic + own - 1
                    target[new] = target.get(new, 0) + count * choices
                held += len(target)
                expect(held <= MOST_PARTIAL_TABLES, "the margins allow too many tables")
        ways = later
    (by_statistic,) = ways.values()
    beyond = sum(count for statistic, count in by_statistic.items() if statistic > observed)
    share = HALF if claim.approach == "mid-p" else ONE
    return (beyond + share * by_statistic[observed]) / sum(by_statistic.values())


# 8. Intervals


class IntervalClaim(Claim):
    """The claim that a test rejects every value below `low`, and every value above `high`."""

    def __init__(self, raw: Any) -> None:
        required = "kind method alternative successes confidence_level low high"
        raw = fields(raw, "the claim", required, "trials pairs scale approach two_sided")
        super().__init__(raw)
        self.observed = self.table(raw["successes"], "successes")
        confidence = probability(raw["confidence_level"], "confidence_level")
        expect(0 < confidence < 1, "confidence_level must be strictly between 0 and 1")
        self.level = 1 - confidence
        self.is_inverted = self.method in ("z-pooled", "mcnemar")
        is_two_sided = self.alternative == "two-sided"
        self.is_square = is_two_sided and not self.is_central and not self.is_single
        expect(self.is_inverted or not self.is_square, "this method's interval must be central")
        if is_two_sided and not self.is_square:
            self.level /= 2
        self.bits += self.level.denominator.bit_length()
        self.least = -ONE if self.scale == "difference" else ZERO
        self.low = rational(raw["low"], "low", 70)
        is_unbounded = self.scale in ("ratio", "odds-ratio") and raw["high"] == "inf"
        self.high = None if is_unbounded else rational(raw["high"], "high", 70)
        known = {
            "clopper-pearson": ("maximize", ["probability"]),
            "fisher": ("conditional", ["odds-ratio"]),
            "sign": ("conditional", ["odds-ratio"]),
            "z-pooled": ("maximize", ["difference", "ratio", "odds-ratio"]),
            "mcnemar": ("maximize", ["difference"]),
        }
        approach, scales = known.get(self.method, ("", []))
        fits = self.is_paired == (self.method in ("sign", "mcnemar")) and self.width <= 2
        expect(fits and self.approach == approach, "this method's interval has no certificate")
        expect(self.scale in scales, "this method has no certificate on this scale")

    def mirrored(self) -> "IntervalClaim":
        """Return the claim for the swapped groups or outcomes. Its low is this claim's high."""
        raw = dict(self.raw)
        if self.is_single:
            raw["successes"] = [self.n - self.observed[0]]
        else:
            raw["successes"] = list(self.observed[::-1])
        if not self.is_paired:
            raw["trials"] = list(self.trials[::-1])
        mirror = IntervalClaim(raw)
        mirror.steps = self.steps
        if self.high is None:
            mirror.low = ZERO
        elif self.scale == "difference":
            mirror.low = -self.high
        elif self.scale == "probability":
            mirror.low = 1 - self.high
        else:
            need(self.high > 0, "the upper limit must be above zero")
            mirror.low = 1 / self.high
        return mirror


def tail_lemma(claim: IntervalClaim) -> None:
    """Reject all values up to `low` at once: a count's upper tail rises with the odds."""
    x, total = claim.observed[0], sum(claim.observed)
    if claim.is_single:
        ways, odds = binomials(claim.n), claim.low / (1 - claim.low)
    else:
        tables = claim.tables(total)
        ways, odds, x = list(map(claim.ways, tables)), claim.low, x - tables[0][0]
    weights = tilted(claim, ways, odds)
    need(sum(weights[x:]) <= claim.level * sum(weights), "a limit is not rejected")


def interval_lemma(
    claim: IntervalClaim, start: Fraction, stop: Fraction
) -> tuple[set[Table], set[Table]]:
    """Return sets that hold the observed table's upper and lower tail at every margin of a piece.

    No score rises with the margin. So the upper tail's tables reach at `start` what the observed
    one has at `stop`, and the lower tail of a square test is largest at `stop`.
    """
    at_stop = Side(claim, stop, "less")
    bar = at_stop.signed_square(claim.observed)
    lower = set(claim.every(at_stop.past(bar, strict=False))) if claim.is_square else set()
    if start > claim.least:
        return set(claim.every(Side(claim, start, "greater").past(bar, strict=False))), lower
    # A table whose estimate is the least value never has a positive score.
    need(bar[0] > 0, "the first piece reaches the estimate")
    need(not lower, "the first piece has a lower tail")
    least = Line(claim, start)
    return {x for x in claim.every(claim.tables) if least.excess(x) > 0}, lower


def stays_outside(claim: IntervalClaim, table: Table, start: Fraction, stop: Fraction) -> bool:
    """Say whether a table's score is proved to be below the observed one all through a piece.

    It is so on any part where its score at the start is below the observed score at the end.
    """

    def scores(margin: Fraction) -> tuple[Fraction, Key, Key]:
        claim.spend(100)
        side = Side(claim, margin, "greater")
        return margin, side.signed_square(table), side.signed_square(claim.observed)

    (left, at_left, _), ends = scores(start), [scores(stop)]
    while ends:
        right, at_right, observed = ends[-1]
        if order(at_left, observed) < 0:
            left, at_left, _ = ends.pop()
        elif len(ends) < DEEPEST_HALVING and order(at_right, observed) < 0:
            ends.append(scores((left + right) / 2))
        else:
            return False
    return True


def monotone_hull(claim: Claim, tables: set[Table], step: int) -> set[Table]:
    """Add the tables with a greater first count and a smaller second one, or for −1 the reverse.

    >>> sorted(monotone_hull(Claim({"pairs": 2}), {(1, 1)}, 1))
    [(1, 0), (1, 1), (2, 0)]
    """
    found, fresh = set(tables), tables
    while fresh:
        claim.spend(len(fresh))
        nearest = {y for a, b in fresh for y in ((a + step, b), (a, b - step)) if y not in found}
        fresh = {y for y in nearest if all(min(group) >= 0 for group in claim.cells(y))}
        found |= fresh
    return found


def by_total(tables: set[Table]) -> Members:
    groups: dict[int, list[Table]] = {}
    for table in tables:
        groups.setdefault(sum(table), []).append(table)
    return lambda total: groups.get(total, [])


def greatest_pvalue(claim: IntervalClaim, start: Fraction, stop: Fraction, piece: Json) -> Fraction:
    """Bound the p-value at every margin of a piece.

    At one position, p1 rises with the margin and p2 falls. So a monotone set around the upper tail
    is likeliest at `stop`, and one around the lower tail at `start`.
    """
    upper, lower = interval_lemma(claim, start, stop)
    for raw in items(piece.get("outside", []), "outside"):
        table = claim.table(raw, "a table outside")
        is_outside = start > claim.least and stays_outside(claim, table, start, stop)
        need(is_outside, f"the table {table} may be in the tail below {piece['to']}")
        upper.discard(table)
    sets, factor = piece.get("sets", "monotone"), ONE
    expect(sets in ("monotone", "tails"), "sets must be monotone or tails")
    if sets == "monotone":
        upper, lower = monotone_hull(claim, upper, 1), monotone_hull(claim, lower, -1)
    else:  # No table's probability changes by more than this factor between two odds ratios.
        need(claim.scale == "odds-ratio" and start > 0, "here the sets must be monotone")
        factor = (stop / start) ** claim.trials[0]
    curve = curve_for(Line(claim, stop), by_total(upper), piece)
    if not lower:
        return factor * prove_upper(curve, (ZERO, ONE), piece)
    both = added(curve, curve_for(Line(claim, start), by_total(lower), piece))
    return factor * prove_upper(both, (ZERO, ONE), piece)


def prove_lower_limit(claim: IntervalClaim, pieces: list[Any], is_tested: bool) -> None:
    """Prove that every value below the claim's `low` is rejected."""
    if claim.low <= claim.least:
        return
    need(is_tested, "a one-sided test rejects nothing on its other side")
    is_bounded = claim.scale in ("difference", "probability")
    need(claim.low < 1 or not is_bounded, "a limit is at the wrong end of the scale")
    if not claim.is_inverted:
        tail_lemma(claim)
        return
    start = claim.least
    for raw in pieces:
        piece = fields(raw, "a piece", "to", f"outside sets {UPPER_FIELDS}")
        stop = rational(piece["to"], "a piece's end", 70)
        need(start < stop and (stop < 1 or not is_bounded), "the pieces are not in order")
        upper = greatest_pvalue(claim, start, stop, piece)
        need(upper <= claim.level, f"the margins up to {piece['to']} are not all rejected")
        start = stop
    need(claim.low <= start, "the pieces do not reach the limit")


# 9. The verdict


class Proved(NamedTuple):
    """What was proved. The scope is `rebuilt`, or `listed` if a set was taken on trust."""

    words: str
    scope: str


def design_in_words(claim: Claim) -> str:
    sizes = ", ".join(map(str, claim.trials))
    if claim.is_paired:
        return f"{sizes} pairs"
    return f"a group of {sizes}" if claim.is_single else f"groups of {sizes}"


def data_in_words(claim: Claim) -> str:
    if "counts" in claim.raw:
        return f"the table {claim.raw['counts']}"
    table = claim.raw["successes"]
    if claim.is_paired:
        return f"x10 = {table[0]}, x01 = {table[1]} in {design_in_words(claim)}"
    return ", ".join(f"{x}/{n}" for x, n in zip(table, claim.trials, strict=True))


def checked_options(claim: TestClaim) -> list[str]:
    """Name the options on which the proof depended, and no others."""
    raw, found = claim.raw, []
    finds_pvalues = claim.kind == "pvalue" or ("alpha" in raw and not claim.is_listed)
    if not claim.is_listed:
        found.append(claim.method + (" corrected" if claim.correction else ""))
    if not claim.is_listed or claim.kind != "power":
        found.append(claim.alternative + (" central" if claim.is_central else ""))
    if finds_pvalues:
        found.append("maximize" if claim.approach == "estimate-maximize" else claim.approach)
    has_null = claim.has_margin or claim.is_single
    if has_null and (not claim.is_listed or claim.kind != "power"):
        found.append(f"margin {raw.get('margin', claim.equality)}")
        found.append(f"scale {claim.scale}")
    if finds_pvalues and claim.gamma > 0:
        found.append(f"gamma {raw['gamma']}")
    if finds_pvalues and "maximize" in claim.approach and "nuisance_range" in raw:
        found.append("p-values maximized from {} to {}".format(*raw["nuisance_range"]))
    if not claim.is_listed:
        found += [f"{name} {raw[name]}" for name in ("alpha", "critical") if name in raw]
    if "size_range" in raw and not claim.is_single:
        found.append("size taken from {} to {}".format(*raw["size_range"]))
    return found


def prove_test(raw: Any, raw_proof: Any) -> Proved:
    claim, proof = TestClaim(raw), fields(raw_proof, "the proof", "", "parts decisions")
    prover = Prover(claim, proof.get("decisions", [[]] * len(claim.sides)))
    lower, upper = using_all_parts(proof.get("parts", []), prover.bounds)
    need(claim.lower <= lower, "the proof does not reach the claimed lower bound")
    need(upper <= claim.upper, "the proof does not reach the claimed upper bound")

    words = f"the {claim.kind} of the region in {design_in_words(claim)}"
    if claim.kind == "pvalue":
        words = f"the p-value of {data_in_words(claim)}"
    elif claim.kind == "power":
        words += f" at {', '.join(raw['probabilities'])}"
    if options := checked_options(claim):
        words += f" ({', '.join(options)})"
    words += f" is between {raw['lower']} and {raw['upper']}."
    if claim.kind == "size" and boundary_lemma(claim, prover.region):
        words += " That holds over the whole null."
    elif claim.kind == "size":
        words += " That holds on the null's boundary only; elsewhere the size may be greater."
    if claim.is_listed:
        unchecked = "That they are this method's was not checked."
        return Proved(f"FOR THE LISTED TABLES ONLY, {words} {unchecked}", "listed")
    return Proved(words, "rebuilt")


def prove_interval(raw: Any, raw_proof: Any) -> Proved:
    claim, proof = IntervalClaim(raw), fields(raw_proof, "the proof", "", "low high")
    expect(claim.alternative != "equivalence", "an interval has no alternative equivalence")
    prove_lower_limit(claim, items(proof.get("low", []), "low"), claim.alternative != "less")
    above = items(proof.get("high", []), "high")
    prove_lower_limit(claim.mirrored(), above, claim.alternative != "greater")
    both = "square" if claim.is_square else "central"
    sides = both if claim.alternative == "two-sided" else claim.alternative
    words = (
        f"for {data_in_words(claim)} ({claim.method}, {sides}) at confidence "
        f"{raw['confidence_level']}, every {claim.scale} below {raw['low']} or above "
        f"{raw['high']} is rejected."
    )
    return Proved(words, "rebuilt")


def prove(document: Any) -> Proved:
    """Return what a certificate proves. Otherwise raise `Rejected` or `Malformed`.

    >>> claim = {"successes": [1, 0], "trials": [1, 1], "method": "z-pooled"}
    >>> claim |= {"alternative": "greater", "lower": "1/4", "upper": "1/4"}
    >>> part = {"witness": "1/2", "upper": "1/4", "lemma": "coefficients", "breaks": ["1"]}
    >>> header = {"format": "exactverify-certificate", "version": 2}
    >>> prove(header | {"claim": claim, "proof": {"parts": [part]}}).scope
    'rebuilt'
    """
    expect(isinstance(document, dict), "it is no JSON object")
    expect(document.get("format") == "exactverify-certificate", "it is no exactverify certificate")
    claim = document.get("claim")
    is_interval = isinstance(claim, dict) and claim.get("kind") == "interval"
    versions = ("1", "2", "3") if is_interval else ("1", "2")
    is_known = repr(document.get("version")) in versions
    expect(is_known, "its version is not 1 or 2, or 3 for an interval")
    fields(document, "the certificate", "format version claim proof")
    return (prove_interval if is_interval else prove_test)(claim, document["proof"])


def check(document: Any) -> str:
    """Return the claim in words if it is proved. Otherwise raise `Rejected` or `Malformed`."""
    return prove(document).words


def load(path: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> Json:
        expect(len(dict(pairs)) == len(pairs), "a field stands twice")
        return dict(pairs)

    try:
        with open(path, "rb") as stream:
            data = stream.read(MOST_BYTES + 1)
        expect(len(data) <= MOST_BYTES, f"it is longer than {MOST_BYTES:,} bytes")
        return json.loads(data, object_pairs_hook=unique)
    except OSError as error:
        raise Malformed(f"it cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise Malformed("it is not JSON") from None


def examine(path: str) -> tuple[int, str, str | None]:
    """Return an exit status for one file, what to say of it, and the scope of its proof."""
    try:
        proved = prove(load(path))
    except Rejected as error:
        return 1, f"REJECTED: {error}", None
    except Malformed as error:
        return 2, f"NOT CHECKED: {error}", None
    return 0, f"proved: {proved.words}", proved.scope


def verdict(path: str) -> tuple[int, str]:
    """Return an exit status for one file, and what to say of it."""
    return examine(path)[:2]


def main(arguments: list[str]) -> int:
    paths = [argument for argument in arguments if argument != "--strict"]
    if not paths:
        print("usage: python checker.py [--strict] proof.json ...")
        return 2
    worst = 0
    for path in paths:
        status, text, scope = examine(path)
        print(f"{path}: {text}")
        if "--strict" in arguments and scope == "listed":
            status = 1
        worst = max(worst, status)
    return worst


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
