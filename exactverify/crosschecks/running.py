"""Running a cross-check, and writing test vectors."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactverify.arithmetic.agreement import read_tolerance
from exactverify.arithmetic.numbers import Number, read_level, read_number
from exactverify.crosschecks import calling, intervals, powers_and_sizes, pvalues, targets
from exactverify.crosschecks.cases import DESIGNS, Case, Settings
from exactverify.crosschecks.conventions import SIDES, Convention
from exactverify.crosschecks.discrepancies import Answer, Discrepancy
from exactverify.crosschecks.failures import failures_of
from exactverify.crosschecks.outcomes import Crosscheck
from exactverify.crosschecks.powers_and_sizes import StudyCase
from exactverify.crosschecks.programs import Command
from exactverify.crosschecks.references import AnyCase, Plan, is_interval, is_study, with_level
from exactverify.errors import InputError, choose, shown
from exactverify.files import PathLike
from exactverify.intervals import interval_methods
from exactverify.jobs import Runner
from exactverify.significance import methods

#: Tasks and their results are JSON data, since a journal may keep them.
Json = dict[str, Any]

_TOLD = ("kind", "formula", "method", "approach", "two_sided")
_LONGEST_TIMEOUT = 86_400


def _vector(task: Json) -> Json | None:
    options = task["options"]
    if is_study(options):
        return powers_and_sizes.vector(StudyCase.from_json(task["case"]), options)
    if "confidence_level" in options:
        return intervals.vector(Case.from_json(task["case"]), options)
    return pvalues.vector(Case.from_json(task["case"]), options)


def vectors(
    keywords: Any, plan: Plan, runner: Runner
) -> tuple[Settings, list[tuple[AnyCase, Json]]]:
    """Return the options, and certified bounds for each case that has a value."""
    found, options = plan.reference(keywords, SIDES)
    bounds = runner.map(_vector, [{"case": case, "options": options} for case in found])
    if not any(bounds):
        raise InputError("the method has no limits for any of these cases; raise max_n or hard")
    return options, [(case, own) for case, own in zip(found, bounds, strict=True) if own]


def _judge(task: Json) -> Json | None:
    """Return what is wrong with an answer, or None if nothing is."""
    case, options, got = task["case"], task["options"], task["got"]
    rtol, alpha = Fraction(task["rtol"]), Fraction(task["alpha"])
    if is_study(options):
        found = powers_and_sizes.judge(StudyCase.from_json(case), options, got, rtol)
    elif "confidence_level" in options:
        found = intervals.judge(Case.from_json(case), options, got, rtol)
    else:
        found = pvalues.judge(Case.from_json(case), options, got, rtol, alpha)
    return None if found is None else found.to_json()


def _read_timeout(value: Number) -> float:
    seconds = read_number("timeout", value)
    if not 0 < seconds <= _LONGEST_TIMEOUT:
        raise InputError(
            f"timeout must be above 0 and at most {_LONGEST_TIMEOUT:,} s; got {shown(value)}"
        )
    return float(seconds)


def _with_design(keywords: Settings, convention: Convention) -> Settings:
    """Name the design, for a known function, which takes only some."""
    if not convention.designs:
        return keywords
    design = choose("design", keywords.get("design", convention.designs[0]), convention.designs)
    method = keywords.get("method")
    is_test = method in methods.METHODS and not is_interval(keywords)
    if is_test and method not in methods.DESIGNS[DESIGNS[design]].by_name:
        raise InputError(f"method {method} is for another design than that function's")
    return keywords | {"design": design}


def _advice(options: Settings, answers: Sequence[Answer]) -> str:
    """Where a name is both a test's and an interval's, say how to ask for what came back."""
    method = options.get("method")
    if is_study(options) or method not in methods.METHODS or method not in interval_methods.NAMES:
        return ""
    lengths = {
        len(got) if isinstance(got, list) else 1 for got in answers if not isinstance(got, str)
    }
    if "confidence_level" not in options and lengths == {2}:
        return "Two numbers came back for each p-value. To check intervals, give confidence_level."
    if "confidence_level" in options and lengths == {1}:
        return (
            "One number came back for each interval. To check p-values, give an approach, such "
            "as asymptotic, and no confidence_level."
        )
    return ""


def run(target: Any, command: Any, keywords: Any, plan: Plan, runner: Runner) -> Crosscheck:
    if (target is None) == (command is None):
        raise InputError("give either a function, as MODULE:FUNCTION, or a command")
    keywords = {name: value for name, value in keywords.items() if value is not None}
    rtol, alpha = read_tolerance("rtol", plan.rtol), read_level("alpha", plan.alpha)
    timeout = _read_timeout(plan.timeout)
    subject: Command | targets.Function
    if target is None:
        keywords = with_level(keywords)
        subject = replace(Command.parse(command), is_interval=is_interval(keywords))
        convention = Convention()
    else:
        subject = targets.function_target(target, keywords)
        convention, keywords = subject.convention, subject.options
    found, options = plan.reference(_with_design(keywords, convention), convention.alternatives)
    found = list(filter(convention.takes, found))
    if isinstance(subject, Command):
        answers = subject.call(found, timeout, runner.progress)
    else:
        answers = calling.call_function(subject, found, timeout, runner.jobs, runner.progress)
    tried = {case: got for case, got in zip(found, answers, strict=True) if got is not None}
    shared = {"options": options, "rtol": str(rtol), "alpha": str(alpha)}
    tasks = [shared | {"case": case, "got": got} for case, got in tried.items()]
    results = zip(tried, runner.map(_judge, tasks), strict=True)
    wrong = {case: Discrepancy.from_json(result) for case, result in results if result}
    against = ", ".join(options[name] for name in _TOLD if name in options)
    return Crosscheck(
        checked=len(tried),
        failures=failures_of(wrong, subject.reproduction),
        skipped=len(found) - len(tried),
        _against=f"{against}, to a relative {float(rtol):g}",
        _advice=_advice(options, list(tried.values())),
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
