"""The one route from a figure to its judgements: each candidate computation is held against it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from exactverify import limits
from exactverify.audits import judging
from exactverify.audits.judgements import Judgement, Verdict
from exactverify.audits.row_settings import Case
from exactverify.errors import InputError, LimitError, UndecidedError
from exactverify.readings.descriptions import Settings
from exactverify.significance.conditional_methods import path_limit


class Candidate(NamedTuple):
    """One computation that may have given a figure."""

    key: str
    #: As a claim's `tests` list it.
    name: str
    words: str
    #: It may be done in several usual ways. The first is shown, unless another fits.
    forms: Sequence[Settings]
    #: Whether it is left untried once another has fitted.
    is_spare: bool = False


class Job(NamedTuple):
    """A figure, or the two limits of an interval, with its candidates."""

    #: Each as its kind and its text.
    figures: Sequence[tuple[str, str]]
    candidates: Sequence[Candidate]
    #: Whether a hard table gets only as much work as an article's many figures can each have.
    is_brief: bool = True

    def to_json(self) -> list[Any]:
        """Return all that the judgements depend on."""
        forms = [[candidate.forms, candidate.is_spare] for candidate in self.candidates]
        return [self.figures, forms, self.is_brief]


class Attempt(NamedTuple):
    """One candidate, held against each of a job's figures."""

    candidate: Candidate
    settings: Settings
    judgements: tuple[Judgement, ...]

    @property
    def judgement(self) -> Judgement:
        return self.judgements[0]

    @property
    def is_right(self) -> bool:
        return all(judgement.is_right for judgement in self.judgements)

    @property
    def is_computed(self) -> bool:
        return all(judgement.verdict is not Verdict.UNCHECKED for judgement in self.judgements)


@contextmanager
def limited_work(is_brief: bool) -> Iterator[None]:
    token = path_limit.set(limits.AUDIT_PATHS if is_brief else path_limit.get())
    try:
        yield
    finally:
        path_limit.reset(token)


def _judgement(settings: Settings, kind: str, figure: str) -> Judgement:
    try:
        return judging.verdict_on(Case({"kind": kind} | settings, figure))
    except UndecidedError as error:
        return Judgement(Verdict.UNDECIDED, explanation=str(error))
    except InputError as error:
        is_past_limit = isinstance(error, LimitError)
        return Judgement(Verdict.UNCHECKED, explanation=str(error), is_past_limit=is_past_limit)


def _best_form(
    figures: Sequence[tuple[str, str]], forms: Sequence[Settings]
) -> tuple[int, list[Judgement]]:
    """Return the first form that fits, or else the first that could be computed."""
    tried = []
    for index, form in enumerate(forms):
        judgements = [_judgement(form, kind, figure) for kind, figure in figures]
        if all(judgement.is_right for judgement in judgements):
            return index, judgements
        tried.append((index, judgements))
    return min(tried, key=lambda form: form[1][0].verdict is Verdict.UNCHECKED)


def judge(job: list[Any]) -> list[Any]:
    """Return for each candidate of a job its form and its judgements, or None if it is spared."""
    figures, candidates, is_brief = job
    results: list[Any] = []
    has_fitted = False
    with limited_work(is_brief):
        for forms, is_spare in candidates:
            if is_spare and has_fitted:
                results.append(None)
                continue
            index, judgements = _best_form(figures, forms)
            has_fitted |= all(judgement.is_right for judgement in judgements)
            results.append([index, judgements])
    return results


def attempts_of(job: Job, results: list[Any]) -> list[Attempt]:
    """Give types to what `judge` returned for a job."""
    return [
        Attempt(candidate, candidate.forms[result[0]], tuple(map(Judgement.from_json, result[1])))
        for candidate, result in zip(job.candidates, results, strict=True)
        if result is not None
    ]
