"""Running a cross-check, and writing test vectors."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify import explanations
from exactverify.arithmetic.agreement import read_tolerance
from exactverify.arithmetic.numbers import Number, read_level, read_number
from exactverify.crosschecks import (
    calling,
    edge_cases,
    intervals,
    powers_and_sizes,
    pvalues,
    targets,
)
from exactverify.crosschecks.cases import DESIGNS, Case
from exactverify.crosschecks.conventions import SIDES, Convention
from exactverify.crosschecks.outcomes import Crosscheck, Failure
from exactverify.crosschecks.powers_and_sizes import StudyCase
from exactverify.crosschecks.programs import Command
from exactverify.crosschecks.references import AnyCase, Plan, is_interval, with_level
from exactverify.errors import InputError, choose, shown
from exactverify.files import PathLike
from exactverify.jobs import Runner
from exactverify.significance import methods

Json = dict[str, Any]

#: A convention must explain this share of an alternative's failures, and at least so many.
_CONVENTION_SHARE, _CONVENTION_LEAST = 0.9, 3
_TOLD = ("kind", "formula", "method", "approach", "two_sided")


def _vector(task: Json) -> Json | None:
    options = task["options"]
    if "kind" in options:
        return powers_and_sizes.vector(StudyCase.from_json(task["case"]), options)
    if "confidence_level" in options:
        return intervals.vector(Case.from_json(task["case"]), options)
    return pvalues.vector(Case.from_json(task["case"]), options)


def vectors(keywords: Any, plan: Plan, runner: Runner) -> tuple[Json, list[tuple[AnyCase, Json]]]:
    """Return the options, and certified bounds for each case that has a value."""
    found, options = plan.cases(keywords, SIDES)
    bounds = runner.map(_vector, [{"case": case, "options": options} for case in found])
    if not any(bounds):
        raise InputError("the method has no limits for any of these cases; raise max_n or hard")
    return options, [(case, own) for case, own in zip(found, bounds, strict=True) if own]


def _judge(task: Json) -> Json | None:
    """Return what is wrong with an answer, or None if nothing is."""
    options, got, rtol = task["options"], task["got"], Fraction(task["rtol"])
    if "kind" in options:
        return powers_and_sizes.judge(StudyCase.from_json(task["case"]), options, got, rtol)
    case = Case.from_json(task["case"])
    if "confidence_level" in options:
        return intervals.judge(case, options, got, rtol)
    return pvalues.judge(case, options, got, rtol, Fraction(task["alpha"]))


def _main_causes(judged: list[tuple[AnyCase, Json]]) -> dict[AnyCase, explanations.Cause]:
    """Give each failure the one of its causes that explains the most failures."""
    left = {case: [explanations.Cause(*c) for c in j.get("causes", [])] for case, j in judged}
    chosen: dict[AnyCase, explanations.Cause] = {}
    while counts := Counter(cause for causes in left.values() for cause in dict.fromkeys(causes)):
        # A fault that fits as well as a convention is the likelier story.
        best = max(counts, key=lambda cause: (counts[cause], not cause.is_convention))
        chosen |= {case: best for case, causes in left.items() if best in causes}
        left = {case: causes for case, causes in left.items() if case not in chosen}
    return chosen


def _failure(case: AnyCase, found: Json, cause: explanations.Cause | None, line: str) -> Failure:
    texts = [text for text, _ in found.get("causes", [])]
    if cause:
        texts.insert(0, cause.text)
    problem = found.get("problem", "")
    is_excused = problem == edge_cases.NAN_FOR_ZERO_OVER_ZERO
    group = problem if is_excused else problem.split(":")[0]
    is_study = isinstance(case, StudyCase)
    return Failure(
        () if isinstance(case, StudyCase) else case.successes,
        case.trials,
        case.alternative,
        got=found.get("got"),
        lower=found["lower"],
        upper=found["upper"],
        relative_error=found["error"],
        changes_decision=found["decision"],
        explanation=problem or explanations.sentence(texts),
        reproduction=line,
        _group=group or explanations.sentence(texts[:1]),
        _true=found["true"],
        _data=case.describe(),
        limit=found.get("limit"),
        is_convention=is_excused,
        study=case.as_json() if is_study else None,
        _is_excused=is_excused,
    )


def _failures(judged: list[tuple[AnyCase, Json]], reproduce: Callable[[Any], str]) -> list[Failure]:
    main = _main_causes(judged)
    # What gave no number says nothing of the convention that the numbers follow.
    by_side = Counter(
        case.alternative
        for case, found in judged
        if "problem" not in found and main.get(case) not in edge_cases.CAUSES
    )
    explained = Counter((cause, case.alternative) for case, cause in main.items())
    totals, told, failures = Counter(main.values()), set(), []

    def is_convention(cause: explanations.Cause, side: str) -> bool:
        is_usual = explained[cause, side] >= _CONVENTION_SHARE * by_side[side]
        is_shown = cause in edge_cases.CAUSES or (is_usual and totals[cause] >= _CONVENTION_LEAST)
        return cause.is_convention and is_shown

    for case, found in judged:
        cause = main.get(case)
        failure = _failure(case, found, cause, reproduce(case))
        if cause and is_convention(cause, case.alternative):
            if cause in told:
                continue
            told.add(cause)
            count = "1 case matches" if totals[cause] == 1 else f"{totals[cause]:,} cases match"
            text = f"follows another convention: {count} {cause.text}"
            failure = replace(failure, explanation=text, _group=text, is_convention=True)
            failure = replace(failure, _is_excused=cause in edge_cases.CAUSES)
        failures.append(failure)
    return failures


def run(target: Any, command: Any, keywords: Any, plan: Plan, runner: Runner) -> Crosscheck:
    if (target is None) == (command is None):
        raise InputError("give either a function, as MODULE:FUNCTION, or a command")
    keywords = {name: value for name, value in keywords.items() if value is not None}
    rtol, alpha = read_tolerance("rtol", plan.rtol), read_level("alpha", plan.alpha)
    if not 0 < (timeout := read_number("timeout", plan.timeout)) <= 86_400:
        raise InputError(f"timeout must be above 0 and at most 86,400 s; got {shown(plan.timeout)}")
    subject: Command | targets.Function
    if target is None:
        keywords = with_level(keywords)
        subject = replace(Command.parse(command), is_interval=is_interval(keywords))
        convention = Convention()
    else:
        subject = targets.function_target(target, keywords)
        convention, keywords = subject.convention, subject.options
    if convention.designs:
        design = choose("design", keywords.get("design", convention.designs[0]), convention.designs)
        method = keywords.get("method")
        is_test = method in methods.METHODS and not is_interval(keywords)
        if is_test and method not in methods.DESIGNS[DESIGNS[design]].by_name:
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
    against = ", ".join(options[name] for name in _TOLD if name in options)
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

    With `kind="power"` it is `f(probabilities, trials, alternative, alpha)`, and with
    `kind="sample-size"` it is `f(probabilities, power, alternative, alpha)`. These are held against
    the exact values for a test, or against a `formula`.
    """
    plan = Plan(max_n, hard, seed, rtol, alpha, timeout)
    return run(target, command, options, plan, Runner(jobs, executor, resume))
