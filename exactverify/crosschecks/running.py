"""Running a cross-check, and writing test vectors."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify import explanations
from exactverify.arithmetic.agreement import agrees, read_tolerance, relative_error
from exactverify.arithmetic.enclosure import as_json, certified_text
from exactverify.arithmetic.numbers import Number, read_level, read_number
from exactverify.crosschecks import calling, intervals, targets
from exactverify.crosschecks.cases import DESIGNS, Case
from exactverify.crosschecks.commands import Command
from exactverify.crosschecks.conventions import SIDES, Convention
from exactverify.crosschecks.findings import Crosscheck, Failure
from exactverify.crosschecks.plans import Plan, is_interval
from exactverify.designs.design import Table
from exactverify.errors import InputError, LimitError, choose, shown
from exactverify.files import PathLike
from exactverify.jobs import Runner
from exactverify.significance import methods
from exactverify.significance.procedure import PValueProcedure, read_procedure

Json = dict[str, Any]

#: A convention must explain this share of an alternative's failures, and at least so many.
_CONVENTION_SHARE, _CONVENTION_LEAST = 0.9, 3


def _procedure(task: Json) -> tuple[PValueProcedure, Table]:
    case = Case.from_json(task["case"])
    design, table = case.read()
    keywords = task["options"] | {"alternative": case.alternative}
    return read_procedure(design, keywords), table


def _vector(task: Json) -> Json | None:
    digits = task["options"]["digits"]
    if "confidence_level" not in task["options"]:
        procedure, table = _procedure(task)
        return as_json(procedure.combined_pvalue(table).enclose(digits), digits)
    interval = intervals.certified(Case.from_json(task["case"]), task["options"])
    if interval is None:
        return None
    ends = {end: getattr(interval, end)._json(digits) for end in intervals.ENDS}
    return {f"{end}_{side}": text for end, both in ends.items() for side, text in both.items()}


def vectors(keywords: Any, plan: Plan, runner: Runner) -> tuple[Json, list[tuple[Case, Json]]]:
    """Return the options, and certified bounds for each case that has a value."""
    found, options = plan.cases(keywords, SIDES)
    bounds = runner.map(_vector, [{"case": case, "options": options} for case in found])
    return options, [(case, own) for case, own in zip(found, bounds, strict=True) if own]


def _judge(task: Json) -> Json | None:
    """Return what is wrong with an answer, or None if nothing is."""
    got, rtol, alpha = task["got"], Fraction(task["rtol"]), Fraction(task["alpha"])
    if "confidence_level" in task["options"]:
        return intervals.judge(Case.from_json(task["case"]), task["options"], got, rtol)
    procedure, table = _procedure(task)
    digits = max(procedure.options.digits, len(str(rtol.denominator // (rtol.numerator or 1))) + 2)
    quantity = procedure.combined_pvalue(table)
    bounds = quantity.enclose(digits if rtol else 20)
    found: Json = {"true": certified_text(bounds, 12), "error": None, "decision": False}
    found |= as_json(bounds, digits)
    got = f"returned no number: {shown(got)}" if isinstance(got, list) else got
    if isinstance(got, str) or math.isnan(got):
        nan = {"got": got, "problem": "returned NaN"}
        return found | ({"problem": got} if isinstance(got, str) else nan)
    found["got"] = got
    if not 0 <= got <= 1:
        return found | {"problem": "returned a value outside [0, 1]"}
    if agrees(got, bounds, rtol):
        return None
    found["error"] = relative_error(got, bounds)
    try:
        found["decision"] = (got <= float(alpha)) != (quantity.compare(alpha) <= 0)
    except LimitError:
        found["decision"] = False
    matches = explanations.near(got, min(float(rtol), abs(found["error"]) / 10))
    return found | {"causes": explanations.pvalue_causes(procedure, table, matches)}


def _main_causes(judged: list[tuple[Case, Json]]) -> dict[Case, explanations.Cause]:
    """Give each failure the one of its causes that explains the most failures."""
    left = {case: [explanations.Cause(*c) for c in j.get("causes", [])] for case, j in judged}
    chosen: dict[Case, explanations.Cause] = {}
    while counts := Counter(cause for causes in left.values() for cause in causes):
        # A fault that fits as well as a convention is the likelier story.
        best = max(counts, key=lambda cause: (counts[cause], not cause.is_convention))
        chosen |= {case: best for case, causes in left.items() if best in causes}
        left = {case: causes for case, causes in left.items() if case not in chosen}
    return chosen


def _failures(judged: list[tuple[Case, Json]], reproduce: Callable[[Case], str]) -> list[Failure]:
    main = _main_causes(judged)
    by_side = Counter(case.alternative for case, _ in judged)
    explained = Counter((cause, case.alternative) for case, cause in main.items())
    totals, told, failures = Counter(main.values()), set(), []

    def is_convention(cause: explanations.Cause, side: str) -> bool:
        is_usual = explained[cause, side] >= _CONVENTION_SHARE * by_side[side]
        return cause.is_convention and is_usual and totals[cause] >= _CONVENTION_LEAST

    for case, found in judged:
        cause = main.get(case)
        texts = [*([cause.text] if cause else []), *(text for text, _ in found.get("causes", []))]
        failure = Failure(
            case.successes,
            case.trials,
            case.alternative,
            got=found.get("got"),
            lower=found["lower"],
            upper=found["upper"],
            relative_error=found["error"],
            changes_decision=found["decision"],
            explanation=found.get("problem") or explanations.sentence(texts),
            reproduction=reproduce(case),
            _group=found.get("problem", "").split(":")[0] or explanations.sentence(texts[:1]),
            _true=found["true"],
            _data=case.describe(),
            limit=found.get("limit"),
        )
        if cause and is_convention(cause, case.alternative):
            if cause in told:
                continue
            told.add(cause)
            text = f"follows another convention: {totals[cause]:,} cases match {cause.text}"
            failure = replace(failure, explanation=text, _group=text)
        failures.append(failure)
    return failures


def run(target: Any, command: Any, keywords: Any, plan: Plan, runner: Runner) -> Crosscheck:
    if (target is None) == (command is None):
        raise InputError("give either a function, as MODULE:FUNCTION, or a command")
    keywords = {name: value for name, value in keywords.items() if value is not None}
    rtol, alpha = read_tolerance("rtol", plan.rtol), read_level("alpha", plan.alpha)
    if not 0 < (timeout := read_number("timeout", plan.timeout)) <= 86_400:
        raise InputError(f"timeout must be above 0 and at most 86,400 s; got {shown(plan.timeout)}")
    if is_interval(keywords):
        keywords.setdefault("confidence_level", "0.95")
    subject: Command | targets.Function
    if target is None:
        subject = replace(Command.parse(command), is_interval=is_interval(keywords))
        convention = Convention()
    else:
        subject = targets.function_target(target, keywords)
        convention, keywords = subject.convention, subject.options
    if convention.designs:
        design = choose("design", keywords.get("design", convention.designs[0]), convention.designs)
        method = keywords["method"]
        if method in methods.METHODS and method not in methods.DESIGNS[DESIGNS[design]].by_name:
            raise InputError(f"method {method} is for another design than that function's")
        keywords = keywords | {"design": design}
    found, options = plan.cases(keywords, convention.alternatives)
    found = list(filter(convention.takes, found))
    if isinstance(subject, Command):
        answers = subject.call(found, float(timeout), runner.progress)
    else:
        answers = calling.call_function(
            subject, found, float(timeout), runner.jobs, runner.progress
        )
    tried = {case: got for case, got in zip(found, answers, strict=True) if got is not None}
    shared = {"options": options, "rtol": str(rtol), "alpha": str(alpha)}
    results = runner.map(
        _judge, [shared | {"case": case, "got": got} for case, got in tried.items()]
    )
    judged = [(case, result) for case, result in zip(tried, results, strict=True) if result]
    against = ", ".join(
        options[name] for name in ("method", "approach", "two_sided") if name in options
    )
    failures = tuple(_failures(judged, subject.reproduction))
    return Crosscheck(
        len(tried), failures, len(found) - len(tried), f"{against}, to a relative {float(rtol):g}"
    )


def crosscheck(
    target: str | Callable[..., Any] | None = None,
    *,
    command: str | Sequence[str] | None = None,
    max_n: int = Plan.max_n,
    hard: int = Plan.hard,
    seed: int = Plan.seed,
    rtol: Number = Plan.rtol,
    alpha: Number = Plan.alpha,
    timeout: Number = Plan.timeout,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    **options: Any,
) -> Crosscheck:
    """Hold a function `f(successes, trials, alternative)`, or a program, against certified values.

    The options say what it should compute: with `confidence_level`, two limits. Every table
    up to `max_n` a group is tried, and then `hard` seeded ones.
    """
    plan = Plan(max_n, hard, seed, rtol, alpha, timeout)
    return run(target, command, options, plan, Runner(jobs, executor, resume))
