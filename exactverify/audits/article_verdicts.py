"""From the reading of an article's figure to a fair verdict."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, NamedTuple, TypedDict

from exactverify import limits
from exactverify.arithmetic.enclosure import Enclosure, certified_text
from exactverify.audits import candidates, judging, near_misses
from exactverify.audits.candidates import Counts, Settings
from exactverify.audits.cases import DEFAULT_ALPHA, Case
from exactverify.audits.interval_verdicts import judge_limit
from exactverify.audits.judging import Judgement
from exactverify.errors import InputError, LimitError
from exactverify.readings.printed_pvalues import NOT_SIGNIFICANT
from exactverify.readings.reading import PrintedInterval, Reading
from exactverify.readings.stated_tests import USER, USUAL
from exactverify.significance.conditional_tests import path_limit

#: Cochran's rule: below this expected count the chi-square law is not to be trusted.
_LEAST_EXPECTED = 5
_COSTLY = ("z-pooled", "boschloo")


class ArticleTask(TypedDict):
    """All that one verdict depends on, as JSON data."""

    figure: str
    counts: Counts
    is_stratified: bool
    candidates: Sequence[str]
    stated: Sequence[str]
    source: str
    doubts: Sequence[str]
    remarks: Sequence[str]
    others: list[Any]
    interval: Sequence[Any] | None
    settings: Settings


def task_of(reading: Reading, settings: Settings) -> ArticleTask:
    counted, tests = reading.counted, reading.tests
    assert counted is not None
    is_bound = reading.figure == NOT_SIGNIFICANT
    return ArticleTask(
        figure=f">{settings.get('alpha', '0.05')}" if is_bound else reading.figure,
        counts=counted.counts,
        is_stratified=counted.is_stratified,
        candidates=tests.candidates,
        stated=tests.stated,
        source=tests.source,
        doubts=counted.doubts + tests.doubts,
        remarks=counted.remarks,
        others=list(counted.others),
        interval=reading.interval,
        settings={"kind": "pvalue"} | settings | dict(reading.settings),
    )


class Attempt(NamedTuple):
    """One candidate, held against the figure."""

    key: str
    case: Case
    judgement: Judgement

    @property
    def words(self) -> str:
        return candidates.candidate(self.key).words

    @property
    def is_right(self) -> bool:
        return bool(self.judgement["verdict"] == "confirmed")

    @property
    def bounds(self) -> Enclosure:
        return Enclosure(*(Fraction(self.judgement[end]) for end in ("lower", "upper")))

    @property
    def value(self) -> str:
        return certified_text(self.bounds, min(max(judging.figure_of(self.case).digits + 1, 3), 10))


@contextmanager
def _less_work() -> Iterator[None]:
    token = path_limit.set(limits.AUDIT_PATHS)
    try:
        yield
    finally:
        path_limit.reset(token)


def _attempts(task: ArticleTask) -> tuple[list[Attempt], dict[str, InputError]]:
    """Try the candidates, and say why any could not be computed."""
    attempts, failures = list[Attempt](), dict[str, InputError]()
    for key in task["candidates"]:
        if key in _COSTLY and key not in task["stated"] and any(t.is_right for t in attempts):
            continue
        forms = []
        for settings in candidates.settings_for(key, task["counts"], task["is_stratified"]):
            case = Case(settings | task["settings"], task["figure"])
            try:
                forms.append(Attempt(key, case, judging.verdict_on(case, explains=False)))
            except InputError as error:
                failures[key] = error
        attempts += [form for form in forms if form.is_right][:1] or forms[:1]
    return attempts, failures


def describe(counts: Counts) -> str:
    if len(counts[0]) == 2:
        return " against ".join(f"{x}/{x + rest}" for x, rest in counts)
    return " against ".join(",".join(map(str, group)) for group in counts)


def judge_reading(task: ArticleTask) -> Judgement:
    """Return a verdict that rests on this figure alone. Its neighbours may still lower it."""
    if task["interval"]:
        counts, printed = tuple(map(tuple, task["counts"])), PrintedInterval(*task["interval"])
        return judge_limit(counts, printed, task["settings"]["kind"])
    with _less_work():
        attempts, failures = _attempts(task)
        if not attempts:
            reason = "its rows are subgroups, for which the document names no test"
            return {
                "verdict": "unchecked",
                "explanation": str(next(iter(failures.values()), reason)),
            }
        right = [attempt for attempt in attempts if attempt.is_right]
        found = _confirmed(task, attempts, right) if right else _missed(task, attempts, failures)
    shown = (right or attempts)[0]
    return found | {
        "lower": shown.judgement["lower"],
        "upper": shown.judgement["upper"],
        "tests": list(dict.fromkeys(candidates.candidate(attempt.key).name for attempt in right)),
        "values": [[attempt.words, attempt.value] for attempt in attempts],
        "floats": [float(attempt.bounds) for attempt in attempts],
        "settings": shown.case.settings,
    }


def _stated(task: ArticleTask) -> str:
    words = " or ".join(candidates.candidate(key).words for key in task["stated"])
    return f"you name {words}" if task["source"] == USER else f"{task['source']} names {words}"


def _confirmed(task: ArticleTask, attempts: list[Attempt], right: list[Attempt]) -> Judgement:
    parts = [f"{right[0].words} gives {right[0].value}"]
    if task["stated"] and right[0].key not in task["stated"]:
        parts[0] += f", though {_stated(task)}"
    exact = next((attempt for attempt in attempts if attempt.key == "fisher"), None)
    is_fragile = False
    if exact is not None and not exact.is_right and right[0].key in ("pearson", "yates"):
        alpha = exact.case.level("alpha", DEFAULT_ALPHA)
        is_split = (exact.bounds.upper <= alpha) != (right[0].bounds.upper <= alpha)
        is_fragile = is_split and _least_expected(task["counts"]) < _LEAST_EXPECTED
        warning = f"the counts are small, and the exact test decides otherwise: {exact.value}"
        parts += [warning] * is_fragile
    explanation = "; ".join([*parts, *task["remarks"]])
    return {"verdict": "confirmed", "explanation": explanation, "is_fragile": is_fragile}


def _least_expected(counts: Counts) -> Fraction:
    lines = candidates.without_empty(counts)
    columns = [sum(column) for column in zip(*lines, strict=True)]
    return Fraction(min(map(sum, lines)) * min(columns), sum(columns))


def _causes(task: ArticleTask, attempts: list[Attempt]) -> tuple[list[str], bool]:
    """Return what would give the figure, and whether it speaks for the authors."""
    first = attempts[0].case
    figure = judging.figure_of(first)
    if task["stated"] and first.settings["method"] not in ("fisher", "pearson", "sign"):
        with suppress(InputError):
            if first.pvalue_question.procedure.options.approach != "asymptotic":
                return [judging.verdict_on(first, explains=True)["explanation"]], False
    slips = [
        s for attempt in attempts for s in near_misses.of_printing(figure, attempt.bounds.lower)
    ]
    if not slips and not task["is_stratified"] and not figure.is_double:
        found = near_misses.of_analysis(
            task["counts"], task["others"], judging.range_of(first, figure)
        )
        slips = [cause for cause, _ in zip(found, range(1), strict=False)]
    chance = ", which with so few digits may be chance" * (figure.digits < 3 or bool(figure.sign))
    return [f"matches {cause}{chance}" for cause in slips[:1]], bool(slips)


def _missed(
    task: ArticleTask, attempts: list[Attempt], failures: dict[str, InputError]
) -> Judgement:
    if undecided := [t for t in attempts if t.judgement["verdict"] == "undecided"]:
        return {"verdict": "undecided", "explanation": undecided[0].judgement["explanation"]}
    is_users = task["source"] == USER
    stated = [attempt for attempt in attempts if attempt.key in task["stated"]]
    doubts = list(task["doubts"])
    for key, error in failures.items():
        if isinstance(error, LimitError):
            doubts.append(f"{candidates.candidate(key).words} is past the limit on an audit's work")
    if not stated:
        doubts.insert(0, "no test for these counts is stated")
    elif not is_users and {"mcnemar", "mantel-haenszel", "trend"} & set(task["stated"]):
        doubts.append(f"{_stated(task)}, which may have used more than these counts")
    causes, is_excused = _causes(task, attempts)
    is_refuted = not doubts and (is_users or not is_excused)
    values = [f"{attempt.words} gives {attempt.value}" for attempt in attempts]
    parts = [", ".join(values)] * (len(attempts) > 1 or not is_refuted or not causes) + causes
    parts += [_stated(task)] * (bool(stated) and not is_users) + list(task["remarks"])
    parts += [f"unsure, since {' and '.join(doubts)}"] * bool(doubts)
    deciding = stated or [attempt for attempt in attempts if attempt.key in USUAL] or attempts
    return {
        "verdict": "refuted" if is_refuted else "unmatched",
        "explanation": "; ".join(parts),
        "changes_decision": all(attempt.judgement.get("changes_decision") for attempt in deciding),
    }
