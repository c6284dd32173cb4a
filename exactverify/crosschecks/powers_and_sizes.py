"""Holding powers and sample sizes against certified ones, or against one of the usual formulas."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from exactverify import explanations, limits
from exactverify.api.pvalues import Test
from exactverify.api.sample_sizes import read_study
from exactverify.arithmetic import reals
from exactverify.arithmetic.agreement import agrees, relative_error
from exactverify.arithmetic.enclosure import Enclosure, as_json, certified_text
from exactverify.arithmetic.numbers import read_count
from exactverify.crosschecks.cases import Settings
from exactverify.crosschecks.discrepancies import NO_PROBABILITY, Answer, Discrepancy
from exactverify.crosschecks.pvalues import digits_for
from exactverify.errors import InputError
from exactverify.explanations import ONE_SIDE, TWO_SIDES, Cause
from exactverify.planning import approximations
from exactverify.significance import methods
from exactverify.significance.sampling import design_of

POWER, SAMPLE_SIZE = KINDS = "power", "sample-size"
#: For each design that has them, the formulas by name.
FORMULAS = {
    methods.TWO: approximations.FOR_GROUPS | approximations.MORE_FOR_GROUPS,
    methods.PAIRS: approximations.FOR_PAIRS | approximations.MORE_FOR_PAIRS,
    methods.ONE: approximations.FOR_ONE_GROUP,
}
_COLUMNS = {
    methods.TWO: (("p1", "p2"), ("n1", "n2")),
    methods.PAIRS: (("p10", "p01"), ("pairs",)),
    methods.ONE: (("p",), ("n",)),
}
#: The tests whose exact power is often given for another's.
_USUAL_TESTS: dict[str, list[Settings]] = {
    methods.TWO: [
        {"method": "z-pooled", "approach": "maximize"},
        {"method": "fisher", "approach": "conditional"},
        {"method": "z-pooled", "approach": "asymptotic"},
        {"method": "yates", "approach": "asymptotic"},
    ],
    methods.PAIRS: [
        {"method": "mcnemar", "approach": "maximize"},
        {"method": "sign", "approach": "conditional"},
        {"method": "mcnemar", "approach": "asymptotic"},
    ],
    methods.ONE: [{"approach": "exact"}, {"approach": "asymptotic"}],
}
_TOTAL = Cause("the trials of both groups together", True)
_PAST_DIPS = Cause("the n from which the power stays above its target", True)
_ONE_SHORT = Cause("an n that is one too small, as by rounding down")
_LOOK_AHEAD = 10
#: In hundredths. They are far apart, so that small samples have some power.
_SMALL_CHANCES = ((90, 10), (70, 20), (60, 5))
_DIGITS = 12


class StudyCase(NamedTuple):
    """True probabilities, with the trials for a power, or the `power` for a sample size.

    Numbers are decimal text, so that they are exact.
    """

    probabilities: tuple[str, ...]
    trials: tuple[int, ...]
    power: str | None
    alpha: str
    alternative: str
    kind: str

    @staticmethod
    def from_json(data: Any) -> "StudyCase":
        return StudyCase(tuple(data[0]), tuple(data[1]), *data[2:])

    def arguments(self) -> list[Any]:
        """Return what a function under test is given."""
        wanted = list(self.trials) if self.power is None else float(self.power)
        chances = list(map(float, self.probabilities))
        return [chances, wanted, self.alternative, float(Fraction(self.alpha))]

    def header(self) -> list[str]:
        chances, sizes = _COLUMNS[self.kind]
        return [*chances, *(sizes if self.power is None else ["power"]), "alternative", "alpha"]

    def row(self) -> list[Any]:
        wanted = self.trials if self.power is None else [self.power]
        return [*self.probabilities, *wanted, self.alternative, float(Fraction(self.alpha))]

    def describe(self) -> str:
        named = zip(self.header()[:-2], self.row(), strict=False)
        return ", ".join(f"{name} = {value}" for name, value in named)

    def as_json(self) -> dict[str, Any]:
        wanted = {"trials": list(self.trials)} if self.power is None else {"power": self.power}
        rest = {"alternative": self.alternative, "alpha": self.alpha}
        return {"probabilities": list(self.probabilities), **wanted, **rest}


class _Study(NamedTuple):
    """Two probabilities in hundredths, with the trials or the power that is wanted."""

    hundredths: tuple[int, int]
    trials: tuple[int, ...] = ()
    power: str | None = None


def _hard_chances(chance: random.Random, kind: str) -> tuple[int, int]:
    low = chance.randint(1, 30 if kind == methods.PAIRS else 60)
    return low + chance.randint(25, 39), low


def _chances(
    hundredths: tuple[int, int], side: str, options: Settings, kind: str
) -> tuple[str, ...]:
    """Put two probabilities in the order of the alternative. One group is as far from its null."""
    high, low = (Fraction(count, 100) for count in hundredths)
    found = [low, high] if side == "less" else [high, low]
    if kind == methods.ONE:
        null = Fraction(options.get("margin", "1/2"))
        room = -null if side == "less" else 1 - null
        found = [null + (high - low) * room]
    return tuple(f"{float(p):.6g}" for p in found)


def cases(
    options: Settings, kind: str, alternatives: tuple[str, ...], max_n: int, hard: int, seed: int
) -> list[StudyCase]:
    """Return the cases: every design up to `max_n` a group, and then seeded larger ones."""
    max_n, hard = read_count("max_n", max_n), read_count("hard", hard)
    limits.CROSSCHECK_N.check(max_n)
    limits.HARD_CASES.check(hard)
    chance, groups = random.Random(read_count("seed", seed)), len(_COLUMNS[kind][1])
    studies: list[_Study] = []
    if options["kind"] == POWER:
        sizes = sorted(product(range(1, max_n + 1), repeat=groups), key=sum)
        studies += [_Study(chances, trials) for trials in sizes for chances in _SMALL_CHANCES]
    elif max_n:
        targets = product(_SMALL_CHANCES, ("0.8", "0.9"))
        studies += [_Study(chances, power=power) for chances, power in targets]
    for _ in range(hard):
        chances = _hard_chances(chance, kind)
        if options["kind"] == POWER:
            trials = tuple(chance.randint(10, 60) for _ in range(groups))
            studies.append(_Study(chances, trials))
        else:
            studies.append(_Study(chances, power=chance.choice(("0.8", "0.85", "0.9"))))
    found = (
        StudyCase(
            _chances(chances, side, options, kind), trials, power, options["alpha"], side, kind
        )
        for chances, trials, power in studies
        for side in alternatives
    )
    return list(dict.fromkeys(found))


def _formula_inputs(
    case: StudyCase, options: Settings
) -> tuple[tuple[Fraction, Fraction], Fraction]:
    """Return the two probabilities, of which for one group the null is the second, and the tail."""
    first, second, *_ = map(Fraction, (*case.probabilities, options.get("margin", "1/2")))
    return (first, second), Fraction(case.alpha) / (2 if case.alternative == "two-sided" else 1)


def _test_options(case: StudyCase, options: Settings) -> Any:
    own = {name: value for name, value in options.items() if name not in ("kind", "alpha")}
    return own | {"alternative": case.alternative}


def _powers(case: StudyCase, options: Settings, digits: int) -> list[Enclosure]:
    """Return the power. A two-sided formula is also right with its far tail added."""
    if "formula" not in options:
        is_paired = case.kind == methods.PAIRS
        design = design_of(None, *case.trials) if is_paired else design_of(case.trials, None)
        region = Test(design, **_test_options(case, options)).region(case.alpha)
        return [region.power(*case.probabilities, digits=digits)]
    formula, inputs = FORMULAS[case.kind][options["formula"]], _formula_inputs(case, options)
    tails = (1, 2) if case.alternative == "two-sided" else (1,)
    found = (approximations.power_of(formula, *inputs, case.trials, count) for count in tails)
    return [reals.enclose(power, digits) for power in found]


def _study(case: StudyCase, options: Settings) -> Any:
    is_paired, keywords = case.kind == methods.PAIRS, _test_options(case, options)
    return read_study(list(case.probabilities), case.power, case.alpha, 1, is_paired, keywords)


def _size(case: StudyCase, options: Settings) -> int:
    if "formula" not in options:
        return int(_study(case, options).smallest())
    formula, inputs = FORMULAS[case.kind][options["formula"]], _formula_inputs(case, options)
    return approximations.rounded_up(formula, *inputs, Fraction(case.power or 0))


def vector(case: StudyCase, options: Settings) -> dict[str, Any]:
    if options["kind"] == SAMPLE_SIZE:
        return {"n": _size(case, options)}
    digits = options.get("digits", _DIGITS)
    return as_json(_powers(case, options, digits)[0], digits)


def _others(case: StudyCase, options: Settings) -> Iterator[tuple[Cause, StudyCase, Settings]]:
    """Yield what is commonly computed in place of what was asked for."""
    if case.alternative == "two-sided":
        yield ONE_SIDE, case._replace(alternative="greater"), options
    else:
        yield TWO_SIDES, case._replace(alternative="two-sided"), options
    shared = {name: options[name] for name in ("kind", "margin", "scale") if name in options}
    if case.kind == methods.ONE or "margin" not in options:
        for name in FORMULAS[case.kind]:
            yield Cause(f"a formula ({name})", True), case, shared | {"formula": name}
    for test in _USUAL_TESTS[case.kind]:
        yield Cause(f"an exact test ({', '.join(test.values())})", True), case, shared | test


def _causes(
    case: StudyCase, options: Settings, gives: Callable[[StudyCase, Settings], bool]
) -> list[Cause]:
    found = []
    for cause, other, own in _others(case, options):
        with suppress(InputError):
            if gives(other, own):
                found.append(cause)
    return found


def _judge_power(
    case: StudyCase, options: Settings, got: Answer, rtol: Fraction
) -> Discrepancy | None:
    digits = digits_for(rtol, _DIGITS)
    powers = _powers(case, options, digits)
    ends = as_json(powers[0], digits)
    found = Discrepancy(certified_text(powers[0], _DIGITS), ends["lower"], ends["upper"])
    if not isinstance(got, float) or math.isnan(got):
        return found.of_no_number(got)
    if not 0 <= got <= 1:
        return replace(found, got=got, problem=NO_PROBABILITY)
    if any(agrees(got, power, rtol) for power in powers):
        return None
    error = relative_error(got, powers[0])
    matches = explanations.near(got, min(float(rtol), abs(error) / 10))

    def gives(other: StudyCase, own: Settings) -> bool:
        return any(matches(float(power)) for power in _powers(other, own, _DIGITS))

    causes = _causes(case, options, gives)
    return replace(found, got=got, relative_error=error, causes=tuple(causes))


def _is_past_dips(case: StudyCase, options: Settings, least: int, n: int) -> bool:
    if "formula" in options or not least < n <= 2 * least + _LOOK_AHEAD:
        return False
    study = _study(case, options)
    return not study.reaches(n - 1) and all(map(study.reaches, range(n, n + _LOOK_AHEAD)))


def _judge_size(
    case: StudyCase, options: Settings, got: Answer, rtol: Fraction
) -> Discrepancy | None:
    """An answer need not be whole. It is right if it rounds up to the true n."""
    least = _size(case, options)
    found = Discrepancy(true=str(least), lower=str(least), upper=str(least))
    if not isinstance(got, float) or math.isnan(got):
        return found.of_no_number(got)
    if not 0 < got < math.inf:
        return replace(found, got=got, problem="returned no positive, finite size")
    if least - 1 < got <= least * (1 + rtol):
        return None
    n = math.ceil(got)
    causes = _causes(case, options, lambda other, own: _size(other, own) == n)
    if case.kind == methods.TWO and n in (2 * least - 1, 2 * least):
        causes.append(_TOTAL)
    if n == least - 1:
        causes.append(_ONE_SHORT)
    if _is_past_dips(case, options, least, n):
        causes.append(_PAST_DIPS)
    return replace(found, got=got, relative_error=got / least - 1, causes=tuple(causes))


def judge(case: StudyCase, options: Settings, got: Answer, rtol: Fraction) -> Discrepancy | None:
    """Return what is wrong with an answer, or None if nothing is."""
    if options["kind"] == POWER:
        return _judge_power(case, options, got, rtol)
    return _judge_size(case, options, got, rtol)
