"""Check an exactverify certificate:  python checker.py proof.json ...

This file stands alone, on integers and fractions. It rebuilds the region from the claim, and
takes from the proof only hints of where to look. The format is in docs/certificates.md.
Exit status: 0 proved, 1 false or incomplete, 2 no certificate or past a limit.
"""

import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cmp_to_key, lru_cache, partial
from itertools import accumulate, groupby, pairwise
from typing import Any

MOST_BYTES = 5_000_000
MOST_CHARACTERS = 4_000  # Of one number. It bounds the exponent too.
MOST_TRIALS = 5_000
MOST_STEPS = 60_000_000  # A step costs about a microsecond; see `Claim.spend`.

Table = tuple[int, ...]
Ratio = tuple[int, int]  # A numerator and a denominator >= 0. With a zero it is ±∞.
Form = tuple[int, int]  # The weight a·(1 − u) + b·u.
Bounds = tuple[Fraction, Fraction]
Curve = tuple[list[int], list[int]]  # P and D: the curve is P(x) / D(x) at the odds x of u.
Members = Callable[[int], list[Table]]  # A set's tables of one total. One may stand twice.
ZERO, ONE = Fraction(0), Fraction(1)

Z = ("z-pooled", "z-unpooled", "yates", "mcnemar")
BY_P = ("boschloo", "fisher", "sign")
LISTED = ("likelihood-ratio", "csm", "bayes-factor", "bayes-posterior", "custom", "given")
CHOICES = {
    "kind": ("pvalue", "size", "power"),
    "alternative": ("two-sided", "greater", "less", "equivalence"),
    "approach": ("maximize", "estimate", "conditional", "mid-p", "asymptotic", "estimate-maximize",
                 "posterior"),
    "two_sided": ("square", "central"),
    "scale": ("difference", "ratio", "odds-ratio"),
    "prior": ("uniform", "jeffreys"),
    "method": (*Z, *BY_P, "santner-snell", "taillard", "chi-square", *LISTED),
}  # fmt: skip
NUMBERS = "margin gamma nuisance_range alpha critical size_range"
OPTIONAL = f"successes trials pairs probabilities listed {NUMBERS} {' '.join(CHOICES)}"
SUPREMUM = "witness upper breaks lemma maximizers"


class Malformed(Exception):
    """The file is no certificate, or is past a limit."""


class Rejected(Exception):
    """The proof is false or incomplete."""


def expect(condition: object, problem: str) -> None:
    if not condition:
        raise Malformed(problem)


def need(condition: object, step: str) -> None:
    if not condition:
        raise Rejected(step)


# Reading


def fields(value: Any, name: str, required: str, optional: str = "") -> dict[str, Any]:
    expect(isinstance(value, dict), f"{name} must be an object")
    for key in value:
        expect(
            key in f"{required} {optional}".split(), f"{name} has the unknown field {key[:30]!a}"
        )
    for key in required.split():
        expect(key in value, f"{name} lacks the field {key}")
    return dict(value)


def items(value: Any, name: str, *lengths: int) -> list[Any]:
    expect(isinstance(value, list), f"{name} must be a list")
    expect(not lengths or len(value) in lengths, f"{name} has the wrong length")
    return list(value)


def counts(value: Any, name: str, *lengths: int) -> Table:
    found = items(value, name, *lengths)
    expect(all(type(x) is int and x >= 0 for x in found), f"{name} must hold whole numbers")
    return tuple(found)


def rational(value: Any, name: str, longest: int = MOST_CHARACTERS) -> Fraction:
    pattern = r"-?[0-9]+(?:/0*[1-9][0-9]*|(?:\.[0-9]+)?(?:e([-+]?[0-9]{1,4}))?)"
    match = isinstance(value, str) and len(value) <= longest and re.fullmatch(pattern, value)
    if not match or abs(int(match[1] or 0)) > longest:
        raise Malformed(f"{name} must be a rational, as text of at most {longest:,} characters")
    return Fraction(value)


def probability(value: Any, name: str) -> Fraction:
    expect(0 <= (number := rational(value, name)) <= 1, f"{name} must be between 0 and 1")
    return number


def pair(value: Any, name: str) -> Bounds:
    low, high = (probability(end, name) for end in items(value, name, 2))
    return low, high


# Polynomials and series


@lru_cache(maxsize=40)
def binomials(n: int) -> list[int]:
    return list(accumulate(range(n), lambda ways, k: ways * (n - k) // (k + 1), initial=1))


def substitute(coefficients: Sequence[int], first: Form, second: Form) -> list[int]:
    """Expand Σ c_t f^(n − t) s^t, where a form (a, b) stands for a + b·x."""

    def times(polynomial: list[int], form: Form) -> list[int]:
        return [form[0] * a + form[1] * b for b, a in pairwise([0, *polynomial, 0])]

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
    """Bound 1 + r(1) + r(1)r(2) + …, where no ratio is above 1/2 once one is not."""
    low = high = sum_low = sum_high = 1 << bits
    k = 0
    while 2 * (r := ratio(k := k + 1)).numerator > r.denominator or high > 1:
        low, high = low * r.numerator // r.denominator, -(-high * r.numerator // r.denominator)
        sum_low, sum_high = sum_low + low, sum_high + high
    return Fraction(sum_low, 1 << bits), Fraction(sum_high + high, 1 << bits)


def chi_square_tail(q: Fraction, freedom: int, bits: int) -> Bounds:
    """Bound P(Q > q) = 1 − x^a e^(−x) / Γ(a + 1) · Σ x^k / ((a + 1)…(a + k)), for x = q / 2."""
    expect(q <= 20_000, "the statistic is past the limit of 20,000")
    if q == 0:
        return ONE, ONE
    x, a, bits = q / 2, Fraction(freedom, 2), bits + math.ceil(q)
    factor = math.prod((x / (a - k) for k in range(freedom // 2)), start=ONE)
    low = high = factor
    if freedom % 2:  # Γ(3/2) = √π / 2, and the series below is π / 2.
        half_pi = series(lambda k: Fraction(k, 2 * k + 1), bits)
        roots = [math.isqrt(math.floor(2 * x / end * 4**bits)) for end in half_pi]
        low, high = factor * roots[1] / 2**bits, factor * (roots[0] + 1) / 2**bits
    terms, exponential = series(lambda k: x / (a + k), bits), series(lambda k: x / k, bits)
    return 1 - high * terms[1] / exponential[0], 1 - low * terms[0] / exponential[1]


def order(first: Ratio, second: Ratio) -> int:
    """Return a number with the sign of first − second."""
    if first[1] == second[1] == 0:
        return (first[0] > 0) - (second[0] > 0)
    return first[0] * second[1] - second[0] * first[1]


# The claim


class Claim:
    """A claim that has been read and found meaningful."""

    def __init__(self, raw: Any) -> None:
        self.raw = raw = fields(raw, "the claim", "method alternative lower upper", OPTIONAL)
        self.steps = 0
        named = {name: choices[0] for name, choices in CHOICES.items()}
        named |= {"approach": "conditional"} if raw["method"] in ("fisher", "sign") else {}
        for name in CHOICES.keys() & raw.keys():
            expect(raw[name] in CHOICES[name], f"{name} must be one of {', '.join(CHOICES[name])}")
            named[name] = raw[name]
        self.kind, self.method, self.approach = named["kind"], named["method"], named["approach"]
        self.alternative, self.scale = named["alternative"], named["scale"]
        self.is_central = self.alternative == "two-sided" and named["two_sided"] == "central"
        self.lower, self.upper = rational(raw["lower"], "lower"), rational(raw["upper"], "upper")
        self.bits = 256 + max(self.lower.denominator, self.upper.denominator).bit_length()
        self.gamma = probability(raw.get("gamma", "0"), "gamma")
        self.alpha = probability(raw.get("alpha", "1/2"), "alpha")
        self.critical = rational(raw.get("critical", "0"), "critical", 70)
        self.nuisance_range = pair(raw.get("nuisance_range", ["0", "1"]), "nuisance_range")
        self.size_range = pair(raw.get("size_range", ["0", "1"]), "size_range")
        self._read_design()
        self._read_null()
        self._check_meaning()

    def spend(self, steps: int) -> None:
        """Pay for work before it is done, so that no file keeps the checker busy for long."""
        self.steps += steps
        expect(self.steps <= MOST_STEPS, f"checking it would take over {MOST_STEPS:,} steps")

    def _read_design(self) -> None:
        raw, self.is_paired = self.raw, "pairs" in self.raw
        expect(self.is_paired != ("trials" in raw), "the claim needs one of trials and pairs")
        self.trials = counts([raw["pairs"]] if self.is_paired else raw["trials"], "trials")
        expect(self.is_paired or 2 <= len(self.trials) <= 30, "trials must give 2 to 30 groups")
        self.n, self.width = sum(self.trials), max(len(self.trials), 2)
        expect(min(self.trials) > 0, "a group is empty")
        expect(self.n <= MOST_TRIALS, f"the limit is {MOST_TRIALS:,} trials in all")
        self.count = math.prod(n + 1 for n in self.trials)
        self.count = math.comb(self.n + 2, 2) if self.is_paired else self.count
        self.table_steps = 4 + self.n // 200

    def _read_null(self) -> None:
        self.equality = int(self.scale != "difference")
        text = self.raw.get("margin", str(self.equality))
        parts = text.split(":") if isinstance(text, str) else []
        expect(len(parts) == 1 + (self.alternative == "equivalence"), "the margin misfits")
        self.margins = [rational(part, "margin", 70) for part in parts]
        for margin in self.margins:
            expect(margin > 0 if self.equality else abs(margin) < 1, "a margin is out of range")
        self.has_margin = self.margins != [self.equality]
        self.sides = [(self.margins[0], self.alternative)]
        if self.is_central or self.alternative == "equivalence":
            self.sides = [(self.margins[0], "greater"), (self.margins[-1], "less")]
        self.is_listed = self.method in LISTED or self.approach == "estimate-maximize"
        self.is_listed |= self.method in ("z-pooled", "mcnemar") and self.has_margin

    def _check_meaning(self) -> None:
        raw, method, approach, kind = self.raw, self.method, self.approach, self.kind
        is_q = self.width > 2 or method == "chi-square"
        rule = [name for name in ("successes", "alpha", "critical") if name in raw]
        rules = [["successes"]] if kind == "pvalue" else [["alpha"], ["critical"]]
        rules = [[]] * (kind != "pvalue") if method == "given" else rules
        expect(rule in rules, f"the fields misfit a {kind}")
        expect(("probabilities" in raw) == (kind == "power"), "just a power has probabilities")
        expect("size_range" not in raw or kind == "size", "just a size has a size_range")
        expect(0 < self.alpha < 1, "alpha must be strictly between 0 and 1")
        expect(not self.gamma or approach == "maximize", "gamma needs approach maximize")
        expect(not (is_q and (self.has_margin or self.sides[0][1] != "two-sided")), "Q has no side")
        expect(not (self.is_paired and self.equality), "pairs need scale difference")
        is_tilted = approach in ("conditional", "mid-p") and self.has_margin
        expect(not is_tilted or self.scale == "odds-ratio", "this margin has no conditional law")
        if approach in ("asymptotic", "posterior") and not (self.is_listed and kind != "pvalue"):
            has_law = method in (*Z, "chi-square") and approach == "asymptotic"
            expect(has_law and not self.is_listed, f"no {approach} value is known for this test")
        if method not in LISTED:
            fits = self.is_paired == (method in ("mcnemar", "sign"))
            expect(fits and (self.width == 2 or method == "chi-square"), "the method misfits")
        if self.has_margin and not self.is_listed:
            shifts = method in ("z-unpooled", "santner-snell") and not self.equality
            expect(shifts or method in BY_P, "the method takes no such margin")
        if method == "taillard":
            fits = approach in ("maximize", "estimate") and "critical" not in raw
            expect(fits, "taillard has no statistic, and no other approach")

    def table(self, value: Any, name: str) -> Table:
        table = counts(value, name, self.width)
        expect(all(min(group) >= 0 for group in self.cells(table)), f"{name} is no table")
        return table

    def cells(self, table: Table) -> list[tuple[int, ...]]:
        if self.is_paired:
            return [(*table, self.n - sum(table))]
        return [(x, n - x) for x, n in zip(table, self.trials, strict=True)]

    def tables(self, t: int) -> list[Table]:
        """Return the tables of one total."""
        found: list[tuple[Table, int]] = [((), t)]
        tops = self.trials * 2 if self.is_paired else self.trials
        for i, top in enumerate(tops[:-1]):
            expect(len(found) * (min(top, t) + 1) <= 500_000, "a total has too many tables")
            later = sum(tops[i + 1 :])
            found = [((*head, x), rest - x) for head, rest in found
                     for x in range(max(rest - later, 0), min(top, rest) + 1)]  # fmt: skip
        self.spend(len(found) * self.table_steps)
        return [(*head, rest) for head, rest in found]

    def ways(self, table: Table) -> int:
        """Return the multinomial coefficient of a table."""
        if self.is_paired:
            return binomials(self.n)[sum(table)] * binomials(sum(table))[table[0]]
        return math.prod(binomials(n)[x] for x, n in zip(table, self.trials, strict=True))

    def mass(self, members: Members, weights: list[list[int]]) -> int:
        """Return Σ ways · Π weight^count over a set, with one weight for each cell."""
        flat = [weight for group in weights for weight in group]
        cut, size = (1 if self.is_paired else 2), self.n * max(flat).bit_length()
        products = self.count if self.is_paired or self.width > 2 else self.n
        self.spend(self.count * size * self.n // 800_000 + products * (size // 700) ** 2 // 3)

        def powers(start: int, exponents: Table) -> int:
            return math.prod(w**k for w, k in zip(flat[start:], exponents, strict=False))

        rest = cache(powers) if products == self.n else powers
        rows: dict[Table, int] = {}
        for table in (table for t in range(self.n + 1) for table in members(t)):
            exponents = sum(self.cells(table), ())
            term = self.ways(table) * rest(cut, exponents[cut:])
            rows[exponents[:cut]] = rows.get(exponents[:cut], 0) + term
        return sum(powers(0, head) * row for head, row in rows.items())


class Line:
    """The boundary of the null. Each cell's weight is a form in the position u."""

    def __init__(self, claim: Claim, margin: Fraction) -> None:
        self.claim, self.margin, m = claim, margin, margin
        self.is_equality = m == claim.equality
        up, down = max(m, ZERO), max(-m, ZERO)
        ends: list[list[tuple[Fraction, Fraction]]]
        if claim.is_paired:
            ends = [[(up, (1 + m) / 2), (down, (1 - m) / 2), (1 - abs(m), ZERO)]]
        elif claim.scale == "odds-ratio" and not self.is_equality:
            ends = [[(ZERO, m), (ONE, ZERO)], [(ZERO, ONE), (ONE, ZERO)]]
        else:
            rises = [(ZERO, ONE)] * claim.width
            if not self.is_equality:
                rises = [(ZERO, min(m, ONE)), (ZERO, 1 / max(m, ONE))]
                rises = [(up, 1 - down), (down, 1 - up)] if claim.scale == "difference" else rises
            ends = [[(a, b), (1 - a, 1 - b)] for a, b in rises]
        unit = math.lcm(*(end.denominator for group in ends for cell in group for end in cell))
        self.forms = [[(int(a * unit), int(b * unit)) for a, b in group] for group in ends]
        self.sums = [(sum(a for a, _ in group), sum(b for _, b in group)) for group in self.forms]

    def chances(self, u: Fraction) -> list[list[Fraction]]:
        weights = [[a * (1 - u) + b * u for a, b in group] for group in self.forms]
        return [[weight / sum(group) for weight in group] for group in weights]

    def span(self, nuisance: Bounds) -> Bounds:
        """Return the positions whose nuisance parameter is in a range."""
        start, end = (1 - self.chances(u)[-1][-1] for u in (ZERO, ONE))
        low, high = ((p - start) / (end - start) for p in nuisance)
        expect(max(low, ZERO) <= min(high, ONE), "a range misses the null")
        return max(low, ZERO), min(high, ONE)

    def curve(self, members: Members) -> Curve:
        claim, n, totals = self.claim, self.claim.n, range(self.claim.n + 1)
        if self.is_equality:  # A pair's weights are u, u and 2(1 − u).
            top = [sum(map(claim.ways, members(t))) << (n - t) * claim.is_paired for t in totals]
            return top, [ways << n * claim.is_paired for ways in binomials(n)]
        # At x = 2^width a polynomial's value spells out its coefficients.
        width = n * max(map(sum, self.sums)).bit_length() + 2
        weights = [[a + (b << width) for a, b in group] for group in self.forms]
        value = claim.mass(members, weights)
        whole = math.prod(sum(group) ** k for group, k in zip(weights, claim.trials, strict=True))
        top, bottom = ([(v >> t * width) % (1 << width) for t in totals] for v in (value, whole))
        return top, bottom

    def horner(self, coefficients: list[int], x: Fraction) -> Bounds:
        """Bound a polynomial with coefficients >= 0, at 0 <= x < 2, by rounding both ways."""
        (a, b), n = x.as_integer_ratio(), len(coefficients) - 1
        lowest = next((t for t, c in enumerate(coefficients) if c), 0)
        shift = self.claim.bits + lowest * (b.bit_length() - a.bit_length() + 1)
        is_exact = n * (b - 1).bit_length() <= 8_000  # Then nothing is lost, so ties are seen.
        size = shift + max(coefficients).bit_length()
        self.claim.spend(n * (1 + size * (b.bit_length() + 60) // 200_000) + size**2 // 10**6)
        low, high, power = 0, 0, 1
        if is_exact:
            for c in reversed(coefficients):
                low, power = low * a + c * power, power * b
            return (value := Fraction(low, b**n)), value
        for c in reversed(coefficients):
            low, high = low * a // b + (c << shift), -(-high * a // b) + (c << shift)
        return Fraction(low, 1 << shift), Fraction(high, 1 << shift)

    def bounds(self, curve: Curve, u: Fraction, v: Fraction | None = None) -> Bounds:
        """Bound P(u) / D(v), by default with v = u. Past 1/2 both are reversed, for small odds."""
        v = u if v is None else v
        need(abs(u - v) <= Fraction(1, 4), "an interval is too wide")
        if u + v > 1:
            return self.bounds((curve[0][::-1], curve[1][::-1]), 1 - u, 1 - v)
        top, bottom = self.horner(curve[0], u / (1 - u)), self.horner(curve[1], v / (1 - v))
        return top[0] / bottom[1], top[1] / bottom[0]

    def between(self, curve: Curve, low: Fraction, high: Fraction) -> Bounds:
        """Bound a curve on a narrow interval, where P and D move the same way."""
        first, second = self.bounds(curve, low, high), self.bounds(curve, high, low)
        return min(first[0], second[0]), max(first[1], second[1])

    def chord(self, low: Fraction, high: Fraction) -> Fraction:
        """Return the log of the most by which a curve can exceed both its values at two points."""
        total = ZERO
        for (a, b), n in zip(self.sums, self.claim.trials, strict=True):
            if low == 0:  # The end lemma, with log(1 + y) <= y.
                total += n * b * high / (a * (1 - high))
            elif high == 1:
                total += n * a * (1 - low) / (b * low)
            else:
                x, y = b * low / (a * (1 - low)), b * high / (a * (1 - high))
                nearest = min(max(x, ONE), y)
                total += n * nearest / (1 + nearest) ** 2 * (y - x) ** 2 / (8 * x * y)
        return total

    def prove_upper(self, curve: Curve, span: Bounds, part: dict[str, Any]) -> Fraction:
        """Prove a part's upper bound on every piece between its break points."""
        upper, claim = rational(part.get("upper"), "a part's upper"), self.claim
        odds = [rational(x, "a break point") for x in items(part.get("breaks", []), "breaks")]
        need(all(x > 0 for x in odds), "a break point is not positive")
        points = [span[0], *(x / (1 + x) for x in odds), span[1]]
        need(points == sorted(points), "the break points do not cover the range in order")
        lemma = part.get("lemma", "chord")
        expect(lemma in ("chord", "coefficients"), "lemma must be chord or coefficients")
        room = [upper.numerator * d - upper.denominator * c for c, d in zip(*curve, strict=True)]
        if min(room) >= 0:
            return upper
        value = cache(lambda u: self.bounds(curve, u)[1])
        for index, (low, high) in enumerate(pairwise(points), start=1):
            failure = f"the {lemma} lemma does not give the upper bound on piece {index}"
            if lemma == "coefficients":
                bits = (low.denominator * high.denominator).bit_length()
                claim.spend(len(room) ** 2 * (1 + len(room) * bits * (bits + 60) // 300_000))
                need(min(restrict(room, low, high)) >= 0, failure)
            elif low == high:
                need(value(low) <= upper, failure)
            else:
                need(low > 0 or high < 1, failure)
                need((rise := self.chord(low, high)) <= 20_000, failure)
                claim.spend((100 + int(rise)) * (1 + (claim.bits + int(rise)) // 300))
                most = max(value(u) for u in (low, high) if 0 < u < 1)
                need(most * series(rise.__truediv__, claim.bits)[1] <= upper, failure)
        return upper

    def supremum(self, members: Members, span: Bounds, part: dict[str, Any]) -> Bounds:
        curve, witness = self.curve(members), probability(part.get("witness"), "witness")
        need(span[0] <= witness <= span[1], "the witness is out of range")
        lower = self.bounds(curve, witness)[0]
        for maximizer in items(part.get("maximizers", []), "maximizers"):
            lower = min(lower, self.stationary(curve, span, maximizer))
        return lower, self.prove_upper(curve, span, part)

    def stationary(self, curve: Curve, span: Bounds, raw: Any) -> Fraction:
        """Prove that a maximizer is an end or a zero of the derivative, and bound its value."""
        raw = fields(raw, "a maximizer", "polynomial interval")
        numbers = [rational(c, "a coefficient") for c in items(raw["polynomial"], "polynomial")]
        expect(all(c.denominator == 1 for c in numbers), "a coefficient must be whole")
        expect(2 <= len(numbers) <= 2 * self.claim.n + 1, "a maximizer's degree is out of range")
        (low, high), n = pair(raw["interval"], "interval"), len(curve[0])
        need(span[0] <= low <= high <= span[1], "a maximizer is out of range")
        bits = (low.denominator * high.denominator).bit_length()
        self.claim.spend(4 * n * n + len(numbers) ** 3 * bits * (bits + 60) // 600_000)
        minimal = substitute([int(c) for c in numbers], (1, 1), (0, 1))
        inside = restrict(minimal, low, high)
        changes = sum(a != b for a, b in pairwise(c > 0 for c in inside if c))
        is_isolated = changes == 1 if low < high else any(minimal) and not any(inside)
        need(is_isolated, "an interval does not isolate a root of its polynomial")
        if not (low == high and low in span):
            slope = [0] * (2 * n)  # The coefficients of P′D − PD′.
            for i, c in enumerate(curve[0]):
                for j, d in enumerate(curve[1]):
                    slope[i + j - 1] += (i - j) * c * d
            need(minimal[-1], "a maximizer's polynomial is not minimal")
            while len(slope) >= len(minimal) and slope[-1] % minimal[-1] == 0:
                quotient = slope.pop() // minimal[-1]
                for back, c in enumerate(minimal[-2::-1], start=1):
                    slope[-back] -= quotient * c
            need(not any(slope), "the derivative does not vanish at a maximizer")
        return self.between(curve, low, high)[0]


class Side(Line):
    """One ordering against one null: a whole test, or one of its two sides."""

    def __init__(self, claim: Claim, margin: Fraction, alternative: str) -> None:
        super().__init__(claim, margin)
        self.alternative = alternative
        self.listed: list[Members] = []  # The tail, and for mid-p the strict tail.

    def excess(self, table: Table) -> int:
        """Return a number with the sign of the estimated contrast minus the margin."""
        (x1, x2), (n1, n2), m = table, (self.claim.trials * 2)[:2], self.margin
        top, bottom = {
            "difference": (x1 * n2 - x2 * n1, n1 * n2),
            "ratio": (x1 * n2, x2 * n1),
            "odds-ratio": (x1 * (n2 - x2), x2 * (n1 - x1)),
        }[self.claim.scale]
        return top * m.denominator - bottom * m.numerator

    def square(self, table: Table) -> Ratio:
        """Return Z·|Z|, or Q. 0/0 is 0."""
        claim, method, n, t = self.claim, self.claim.method, self.claim.n, sum(table)
        if method == "chi-square":
            unit = math.lcm(*claim.trials)
            squares = sum(x * x * unit // k for x, k in zip(table, claim.trials, strict=True))
            top = n * (n * squares - t * t * unit)
            return (top, unit * t * (n - t)) if top else (0, 1)
        (x1, x2), (n1, n2) = table, (claim.trials * 2)[:2]
        top, bottom = (0, 1) if self.is_equality else self.margin.as_integer_ratio()
        gap = (x1 * n2 - x2 * n1) * bottom - n1 * n2 * top  # The difference, times n1·n2·bottom.
        if method == "mcnemar":
            gap, up, down = x1 - x2, 1, t
        elif method == "z-unpooled":
            up, down = n1 * n2, (x1 * (n1 - x1) * n2**3 + x2 * (n2 - x2) * n1**3) * bottom**2
        elif method == "santner-snell":
            up, down = 1, (n1 * n2 * bottom) ** 2
        else:
            up, down = n, n1 * n2 * t * (n - t)
            if method == "yates":
                gap, down = max(2 * gap - n, 0) + min(2 * gap + n, 0), 4 * down
        return (gap * abs(gap) * up, down) if gap else (0, 1)

    def conditional_weights(self, tables: list[Table], tilted: bool = True) -> list[int]:
        """Return numbers in proportion to the probabilities of the tables of one total."""
        a, b = self.margin.as_integer_ratio() if tilted and not self.is_equality else (1, 1)
        self.claim.spend(len(tables) * (len(tables) * (a * b - 1).bit_length() // 500) ** 2)
        return [self.claim.ways(x) * a ** x[0] * b ** x[1] for x in tables]

    def ranked(self, t: int, tilted: bool = False) -> dict[Table, Ratio]:
        """Return the tables of one total, each with a number that grows with its extremeness."""
        tables, sign = self.claim.tables(t), -1 if self.alternative == "less" else 1
        if self.claim.method == "taillard":  # Only tables of one total and one side compare.
            sides = (self.excess(x) if self.alternative == "two-sided" else sign for x in tables)
            return {
                x: (x[0] if side > 0 else -x[0], 1) for x, side in zip(tables, sides, strict=True)
            }
        if self.claim.method not in BY_P:
            turn = abs if self.alternative == "two-sided" else sign.__mul__
            return {x: (turn(top), bottom) for x in tables for top, bottom in [self.square(x)]}
        weights = self.conditional_weights(tables, tilted)
        if self.alternative == "two-sided":
            no_likelier = dict(zip(sorted(weights), accumulate(sorted(weights)), strict=True))
            tails = [no_likelier[weight] for weight in weights]
        else:
            tails = list(accumulate(weights[::-sign]))[::-sign]
        whole = sum(weights)
        return {x: (-tail, whole) for x, tail in zip(tables, tails, strict=True)}

    def past(self, bar: Ratio, strict: bool) -> Members:
        return lambda t: [x for x, key in self.ranked(t).items() if order(key, bar) >= strict]

    def tails(self, table: Table) -> list[Members]:
        """Return the tail of a table. Two-sided, equal proportions give Taillard's test two."""
        claim = self.claim
        if self.listed:
            need(table in self.listed[0](sum(table)), "the observed table is not listed")
            return self.listed[:1]
        if claim.method != "taillard":
            return [self.past(self.ranked(sum(table))[table], strict=False)]

        def rectangles(*corners: tuple[Table, int]) -> Members:
            return lambda t: [x for x in claim.tables(t) for (a, b), sign in corners
                              if sign * x[0] >= sign * a and sign * x[1] <= sign * b]  # fmt: skip

        if self.alternative != "two-sided":
            return [rectangles((table, 1 if self.alternative == "greater" else -1))]
        mirror = claim.trials[0] - table[0], claim.trials[1] - table[1]
        turns = dict.fromkeys([(table, mirror), (mirror, table)])
        return [rectangles((a, 1), (b, -1)) for a, b in turns if self.excess(a) >= 0]

    def conditional(self, t: int) -> dict[Table, Fraction]:
        """Return the conditional, or mid, p-value of every table of one total."""
        keys = self.ranked(t, tilted=True)
        weights = dict(zip(keys, self.conditional_weights(list(keys)), strict=True))
        by_key = cmp_to_key(lambda x, y: order(keys[y], keys[x]))  # type: ignore[index]
        values, above, whole = dict[Table, Fraction](), 0, sum(weights.values())
        for _, group in groupby(sorted(keys, key=by_key), by_key):
            tied = list(group)
            weight = sum(weights[x] for x in tied)
            counted = weight if self.claim.approach == "mid-p" else 2 * weight
            values |= dict.fromkeys(tied, Fraction(2 * above + counted, 2 * whole))
            above += weight
        return values

    def pvalue(self, table: Table, parts: Iterator[Any]) -> Bounds:
        """Return proved bounds on a p-value, taking as many parts of the proof as it needs."""
        claim, t = self.claim, sum(table)
        if claim.approach in ("conditional", "mid-p"):
            if not self.listed:
                return (value := self.conditional(t)[table]), value
            both = self.tails(table)[0](t) + self.listed[-1](t)
            mass, whole = (sum(self.conditional_weights(xs)) for xs in (both, claim.tables(t)))
            return (value := Fraction(mass, 2 * whole)), value
        if claim.approach == "asymptotic":
            top, bottom = self.ranked(t)[table]
            claim.spend(100 * claim.bits)
            q = Fraction(abs(top), bottom or 1)
            low, high = chi_square_tail(q, claim.width - 1, claim.bits) if bottom else (ZERO, ZERO)
            if self.alternative == "two-sided":
                return low, min(high, ONE)
            return (low / 2, high / 2) if top >= 0 else (1 - high / 2, 1 - low / 2)
        weigh = self.estimated if claim.approach == "estimate" else self.maximized
        found = [weigh(tail, table, parts) for tail in self.tails(table)]
        return min(max(low for low, _ in found), ONE), min(max(high for _, high in found), ONE)

    def estimated(self, tail: Members, table: Table, parts: Iterator[Any]) -> Bounds:
        """The log-likelihood's derivative changes sign once, so two signs bracket the estimate."""
        low, high = pair(take(parts, "estimate").get("estimate"), "estimate")

        def slope(u: Fraction) -> Fraction:
            terms, cells = [], self.claim.cells(table)
            for forms, ks, whole in zip(self.forms, cells, self.sums, strict=True):
                terms += [*zip(forms, ks, strict=True), (whole, -sum(ks))]
            if any(k and a * (1 - u) + b * u == 0 for (a, b), k in terms):
                return 1 - 2 * u  # The likelihood is zero at this end.
            return sum((k * (b - a) / (a * (1 - u) + b * u) for (a, b), k in terms if k), ZERO)

        is_bracket = (low == 0 or slope(low) >= 0) and (high == 1 or slope(high) <= 0)
        need(low <= high and is_bracket, "the estimate is not in its interval")
        return self.between(self.curve(tail), low, high)

    def maximized(self, tail: Members, table: Table, parts: Iterator[Any]) -> Bounds:
        claim, span = self.claim, self.span(self.claim.nuisance_range)
        if not claim.gamma:
            return self.supremum(tail, span, take(parts, SUPREMUM))
        part = take(parts, "witness outer upper breaks lemma")
        groups = list(zip(table, claim.trials, strict=False))
        groups = [(sum(table), claim.n)] if self.is_equality or claim.is_paired else groups

        def tails(u: Fraction, sign: int) -> Iterator[Bounds]:
            """Bound each count's upper or lower tail, as a multiple of its share of gamma."""
            for (x, n), chances in zip(groups, self.chances(u), strict=False):
                some = [ways * (sign * k >= sign * x) for k, ways in enumerate(binomials(n))]
                low, high = self.bounds((some, binomials(n)), 1 - chances[-1])
                yield low * 2 * len(groups) / claim.gamma, high * 2 * len(groups) / claim.gamma

        def ends_set(u: Fraction, sign: int) -> bool:
            return any(high < 1 for _, high in tails(u, sign))

        start, end = pair(part.get("outer"), "outer")
        for u, last, sign in ((start, span[0], 1), (end, span[1], -1)):
            need(sign * u <= sign * last or ends_set(u, sign), "the confidence set is not covered")
        is_empty = start > end or (start == end and (ends_set(end, 1) or ends_set(end, -1)))
        curve, lower = self.curve(tail), ZERO
        upper = ZERO if is_empty else self.prove_upper(curve, (start, end), part)
        if "witness" in part:
            u = probability(part["witness"], "witness")
            inside = all(low >= 1 for sign in (1, -1) for low, _ in tails(u, sign))
            need(inside and span[0] <= u <= span[1], "the witness is outside the confidence set")
            lower = self.bounds(curve, u)[0]
        elif self.favours_null(table):  # A set that then misses the line gives the p-value 1.
            misses = ends_set(start, 1) and ends_set(start, -1)
            return (ONE if misses or ends_set(ONE, 1) or ends_set(ZERO, -1) else ZERO), ONE
        return lower + claim.gamma, upper + claim.gamma

    def favours_null(self, table: Table) -> bool:
        is_one_sided = not self.is_equality and self.alternative != "two-sided"
        return is_one_sided and (self.excess(table) > 0) != (self.alternative == "greater")

    def family(self, table: Table) -> object:
        """Name the tables among which the p-value falls as `ranked` rises."""
        claim, t = self.claim, sum(table)
        if claim.method == "taillard":
            side = self.excess(table) if self.alternative == "two-sided" else 0
            return t, (side > 0) - (side < 0)
        if claim.approach != "estimate" and not claim.gamma:
            return None
        return t if self.is_equality else table

    def region(self, decisions: list[Any]) -> Members:
        """Return the tables past the critical value, or prove which have a p-value <= alpha."""
        claim, c = self.claim, self.claim.critical
        if "critical" in claim.raw:
            bar = -c if claim.method in BY_P else c if claim.method == "chi-square" else c * abs(c)
            return self.past(bar.as_integer_ratio(), strict=True)
        level = claim.alpha / (1 + claim.is_central)
        if claim.approach in ("conditional", "mid-p"):
            return lambda t: [x for x, value in self.conditional(t).items() if value <= level]
        known: dict[object, list[tuple[Ratio, bool]]] = {}
        for decision in decisions:
            decision = fields(decision, "a decision", "table parts")
            table = claim.table(decision["table"], "a decision's table")
            low, high = whole_proof(decision["parts"], partial(self.pvalue, table))
            need(high <= level or low > level, f"the table {table} is not decided")
            settled = self.ranked(sum(table))[table], high <= level
            known.setdefault(self.family(table), []).append(settled)

        def rejects(table: Table, key: Ratio) -> bool:
            for bar, is_rejected in known.get(self.family(table), [])[:2]:
                if order(key, bar) >= 0 if is_rejected else order(key, bar) <= 0:
                    return is_rejected
            raise Rejected(f"no decision settles the table {table}")

        return lambda t: [x for x, key in self.ranked(t).items() if rejects(x, key)]


# The proof


def take(parts: Iterator[Any], allowed: str) -> dict[str, Any]:
    need((part := next(parts, None)) is not None, "the proof lacks a part")
    return fields(part, "a part", "", allowed)


def whole_proof(raw: Any, prove: Callable[[Iterator[Any]], Bounds]) -> Bounds:
    bounds = prove(parts := iter(items(raw, "parts")))
    need(not list(parts), "the proof has a part too many")
    return bounds


def listed(claim: Claim, raw: Any) -> Members:
    """Read a set. Each run is the counts but the last, then the last's first and final value."""
    rows: dict[Table, int] = {}  # One bit for each value of the last count.
    for run in items(raw, "a listed set"):
        *head, first, last = counts(run, "a run", claim.width + 1)
        expect(first <= claim.table([*head, last], "a run")[-1], "a run is empty")
        rows[tuple(head)] = rows.get(tuple(head), 0) | (2 << last) - (1 << first)
    return lambda t: [x for x in claim.tables(t) if rows.get(x[:-1], 0) >> x[-1] & 1]


def prove(claim: Claim, decisions: Any, parts: Iterator[Any]) -> Bounds:
    """Return proved bounds on the number that a claim is about."""
    raw, sides = claim.raw, [Side(claim, *side) for side in claim.sides]
    if claim.kind != "pvalue" or claim.approach in ("maximize", "estimate", "estimate-maximize"):
        expect(claim.count * claim.table_steps <= MOST_STEPS, "the design has too many tables")
    wanted = len(sides) * (1 + (claim.approach == "mid-p")) if claim.kind == "pvalue" else 1
    lists = items(raw.get("listed", []), "listed", wanted * claim.is_listed)
    regions = [listed(claim, runs) for runs in lists]
    if claim.kind == "pvalue":
        for index, side in enumerate(sides):
            side.listed = regions[index :: len(sides)]
        table = claim.table(raw["successes"], "successes")
        lows, highs = zip(*(side.pvalue(table, parts) for side in sides), strict=True)
        if claim.is_central:
            return min(2 * min(lows), ONE), min(2 * min(highs), ONE)
        return max(lows), max(highs)
    if not claim.is_listed:
        given = items(decisions, "decisions", len(sides))
        regions = [side.region(items(d, "decisions")) for side, d in zip(sides, given, strict=True)]

    def members(t: int) -> list[Table]:
        sets = [set(region(t)) for region in regions]
        return list(sets[0] | sets[-1] if claim.is_central else sets[0] & sets[-1])

    if claim.kind == "power":
        given = items(raw["probabilities"], "probabilities", claim.width)
        ps = [probability(p, "a probability") for p in given]
        expect(not claim.is_paired or sum(ps) <= 1, "p10 + p01 is above 1")
        unit = math.lcm(*(p.denominator for p in ps))
        groups = [[*ps, 1 - sum(ps)]] if claim.is_paired else [[p, 1 - p] for p in ps]
        mass = claim.mass(members, [[int(p * unit) for p in group] for group in groups])
        return (value := Fraction(mass, unit**claim.n)), value
    lines = [Line(claim, margin) for margin in claim.margins]
    found = [x.supremum(members, x.span(claim.size_range), take(parts, SUPREMUM)) for x in lines]
    return max(low for low, _ in found), max(high for _, high in found)


def in_words(claim: Claim) -> str:
    raw, sizes = claim.raw, ", ".join(map(str, claim.trials))
    design = f"{sizes} pairs" if claim.is_paired else f"groups of {sizes}"
    subject = f"the {claim.kind} of the region in {design}"
    if claim.kind == "pvalue":
        groups = ", ".join(f"{x}/{n}" for x, n in zip(raw["successes"], claim.trials, strict=False))
        pairs = "x10 = {}, x01 = {} in ".format(*raw["successes"]) + design
        subject = f"the p-value of {pairs if claim.is_paired else groups}"
    subject += " at " + ", ".join(raw["probabilities"]) if claim.kind == "power" else ""
    test = [claim.method, claim.alternative + " central" * claim.is_central]
    test += [claim.approach] * ("critical" not in raw and claim.method != "given")
    test += [f"{key} {raw[key]}" for key in (*NUMBERS.split(), "scale", "prior") if key in raw]
    words = f"{subject} ({', '.join(test)}) is between {raw['lower']} and {raw['upper']}."
    if claim.is_listed:
        return f"FOR THE LISTED TABLES ONLY, {words} That they are this method's was not checked."
    return words


def check(document: Any) -> str:
    """Return the claim in words if it is proved. Otherwise raise `Rejected` or `Malformed`."""
    expect(isinstance(document, dict), "it is no JSON object")
    expect(document.get("format") == "exactverify-certificate", "it is no exactverify certificate")
    expect(repr(document.get("version")) == "1", "its version is not 1")
    claim = Claim(fields(document, "the certificate", "format version claim proof")["claim"])
    proof = fields(document["proof"], "the proof", "", "parts decisions")
    parts, decisions = proof.get("parts", []), proof.get("decisions", [[]] * len(claim.sides))
    lower, upper = whole_proof(parts, partial(prove, claim, decisions))
    need(claim.lower <= lower, "the proof does not reach the claimed lower bound")
    need(upper <= claim.upper, "the proof does not reach the claimed upper bound")
    return in_words(claim)


def load(path: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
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


def verdict(path: str) -> tuple[int, str]:
    """Return an exit status for one file, and what to say of it."""
    try:
        return 0, f"proved: {check(load(path))}"
    except Rejected as error:
        return 1, f"REJECTED: {error}"
    except Malformed as error:
        return 2, f"NOT CHECKED: {error}"


if __name__ == "__main__":
    statuses = []
    for file in sys.argv[1:]:
        status, text = verdict(file)
        statuses.append(status)
        print(f"{file}: {text}")
    print(end="" if statuses else "usage: python checker.py proof.json ...\n")
    sys.exit(max(statuses, default=2))
