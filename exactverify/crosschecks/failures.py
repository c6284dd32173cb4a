"""From the wrong answers of a cross-check to its failures, with each convention told once."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactverify.crosschecks import edge_cases
from exactverify.crosschecks.discrepancies import Discrepancy
from exactverify.crosschecks.outcomes import Failure
from exactverify.crosschecks.powers_and_sizes import StudyCase
from exactverify.crosschecks.references import AnyCase
from exactverify.explanations import Cause, sentence

Wrong = dict[AnyCase, Discrepancy]

#: A convention must explain this share of an alternative's failures, and at least so many.
_CONVENTION_SHARE, _CONVENTION_LEAST = 0.9, 3


def _main_causes(wrong: Wrong) -> dict[AnyCase, Cause]:
    """Give each failure the one of its causes that explains the most failures."""
    left = {case: dict.fromkeys(found.causes) for case, found in wrong.items()}
    chosen: dict[AnyCase, Cause] = {}
    while counts := Counter(cause for causes in left.values() for cause in causes):
        # A fault that fits as well as a convention is the likelier story.
        best = max(counts, key=lambda cause: (counts[cause], not cause.is_convention))
        chosen |= {case: best for case, causes in left.items() if best in causes}
        left = {case: causes for case, causes in left.items() if case not in chosen}
    return chosen


def _failure(case: AnyCase, found: Discrepancy, main: Cause | None, line: str) -> Failure:
    texts = [cause.text for cause in found.causes]
    if main:
        texts.insert(0, main.text)
    is_excused = found.problem == edge_cases.NAN_FOR_ZERO_OVER_ZERO
    group = found.problem if is_excused else found.problem.split(":")[0]
    return Failure(
        () if isinstance(case, StudyCase) else case.successes,
        case.trials,
        case.alternative,
        got=found.got,
        lower=found.lower,
        upper=found.upper,
        relative_error=found.relative_error,
        changes_decision=found.changes_decision,
        explanation=found.problem or sentence(texts),
        reproduction=line,
        _group=group or sentence(texts[:1]),
        _true=found.true,
        _data=case.describe(),
        limit=found.limit,
        is_convention=is_excused,
        study=case.as_json() if isinstance(case, StudyCase) else None,
        _is_excused=is_excused,
    )


def _as_convention(failure: Failure, cause: Cause, count: int) -> Failure:
    matching = "1 case matches" if count == 1 else f"{count:,} cases match"
    text = f"follows another convention: {matching} {cause.text}"
    is_excused = cause in edge_cases.CAUSES
    return replace(
        failure, explanation=text, _group=text, is_convention=True, _is_excused=is_excused
    )


def failures_of(wrong: Wrong, reproduce: Callable[[Any], str]) -> tuple[Failure, ...]:
    main = _main_causes(wrong)
    totals = Counter(main.values())
    explained = Counter((cause, case.alternative) for case, cause in main.items())
    # What gave no number says nothing of the convention that the numbers follow.
    numbers_by_side = Counter(
        case.alternative
        for case, found in wrong.items()
        if not found.problem and main.get(case) not in edge_cases.CAUSES
    )

    def is_followed(convention: Cause, side: str) -> bool:
        if convention in edge_cases.CAUSES:
            return True
        is_usual = explained[convention, side] >= _CONVENTION_SHARE * numbers_by_side[side]
        return is_usual and totals[convention] >= _CONVENTION_LEAST

    failures, told = [], set()
    for case, found in wrong.items():
        cause = main.get(case)
        failure = _failure(case, found, cause, reproduce(case))
        if not (cause and cause.is_convention and is_followed(cause, case.alternative)):
            failures.append(failure)
        elif cause not in told:
            told.add(cause)
            failures.append(_as_convention(failure, cause, totals[cause]))
    return tuple(failures)
