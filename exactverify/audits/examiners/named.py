"""Figures whose settings are given outright: in named columns, or by a table of powers."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from exactverify.arithmetic.enclosure import is_tight
from exactverify.audits import candidates, judging, near_misses, two_stage_claims
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.examiners.examiner import Examiner, value_text
from exactverify.audits.judgements import Judgement, Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.audits.row_settings import Case
from exactverify.errors import InputError
from exactverify.readings.figures import ROUNDING_SLIPS
from exactverify.readings.named_columns import Task
from exactverify.readings.reading import Computed, Named, Unread
from exactverify.significance import methods

_SHOWN = ("p1", "p2", "difference", "discordance", "grid", "total", "alpha", "critical")
#: A size or a power that is off by more than this is worth a question.
_CLEAR = Fraction(1, 200)


class OfUnread(Examiner[Unread]):
    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        return self.blank(Verdict.UNCHECKED, self.basis.reason)


def _test_name(case: Case) -> str:
    if case.settings.get("method") == "pearson" and "correction" in case:
        return "yates"
    with suppress(InputError):
        return case.settings.get("method") or methods.default_for(case.design.kind)
    return ""


def _subject(case: Case) -> str:
    """Describe the case as far as it can be read."""
    if two_stage_claims.is_staged(case):
        return two_stage_claims.subject(case)
    parts = []
    with suppress(InputError):
        parts.append(str(case.design))
    with suppress(InputError):
        design, table = case.data
        parts = [design.describe(table)]
    parts += [f"{name} {case[name]}" for name in _SHOWN if name in case]
    return case.settings.get("note") or ", ".join(parts)


def _is_slip(judgement: Judgement) -> bool:
    slips = (ROUNDING_SLIPS | {"rounding up"}) - {"a wrong sign"}
    return not slips.isdisjoint(judgement.causes or ())


class OfNamed(Examiner[Named]):
    """The user has said what the figure is, so nothing is in doubt."""

    @property
    def task(self) -> Task:
        return Task(printed=self.printed, settings=self.basis.settings, problem=self.basis.problem)

    @cached_property
    def _cases(self) -> list[Case] | str:
        """A case for each test that the row names, or why there is none."""
        try:
            return judging.cases_of(self.task)
        except InputError as error:
            return str(error)

    def job(self) -> Job | None:
        if isinstance(self._cases, str):
            return None
        found = [Candidate("", "", "", [case.settings]) for case in self._cases]
        return Job([(self.reading.kind, self.printed)], found, is_brief=False)

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        opinion = super().blank(verdict, *reasons)
        case = Case(self.basis.settings)
        opinion.case = _subject(case)
        opinion.settings = self.basis.settings
        opinion.is_users = True
        with suppress(InputError):
            opinion.counts = case.design.counts(case.table)
        return opinion

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        if isinstance(self._cases, str):
            return self.blank(Verdict.UNCHECKED, self._cases)
        right = [attempt for attempt in attempts if attempt.is_right]
        shown = (right or attempts)[0]
        judgement = shown.judgement
        opinion = self.blank(judgement.verdict, judgement.explanation)
        opinion.shown, opinion.changes_decision = shown, judgement.changes_decision
        opinion.tests = list(dict.fromkeys(_test_name(Case(one.settings)) for one in right))
        if judgement.verdict is Verdict.REFUTED:
            opinion.miss = Miss.SLIP if _is_slip(judgement) else Miss.CLEAR
        return opinion


class OfComputed(Examiner[Computed]):
    def job(self) -> Job:
        found = []
        sides = ("greater", "less") if self.basis.is_one_sided else ("two-sided",)
        rules = ({},) if self.basis.is_one_sided else ({}, {"two_sided": "central"})
        for key in self.basis.tests:
            test = candidates.candidate(key)
            form = {"method": "z-pooled", "approach": "asymptotic"} if key == "pearson" else {}
            if key == "yates":
                form = {"method": "yates", "approach": "asymptotic"}
            settings = self.basis.settings | (form or test.forms[0])
            forms = [settings | {"alternative": side} | rule for side in sides for rule in rules]
            found.append(Candidate(key, test.name, test.words, forms))
        return Job([(self.reading.kind, self.printed)], found)

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        computed = [attempt for attempt in attempts if attempt.judgement.bounds]
        if not computed:
            return self.blank(attempts[0].judgement.verdict, attempts[0].judgement.explanation)
        right = [attempt for attempt in computed if attempt.is_right]
        shown = (right or computed)[0]
        case = Case(shown.settings, self.printed)
        figure = judging.figure_of(case)
        opinion = self.blank(shown.judgement.verdict)
        opinion.shown, opinion.settings, opinion.case = shown, shown.settings, _subject(case)
        opinion.tests = [attempt.candidate.name for attempt in right]
        opinion.values = [(a.candidate.words, value_text(a.judgement, figure)) for a in computed]
        opinion.reasons = [f"{shown.candidate.words} gives {value_text(shown.judgement, figure)}"]
        if opinion.verdict is Verdict.REFUTED:
            spans = [bounds for a in computed if (bounds := a.judgement.bounds)]
            ends = (end for span in spans for end in (span.lower, span.upper))
            gap = min(abs(end - Fraction(figure.value)) for end in ends)
            # A hard table has wide bounds, and only a known value can show a slip.
            trues = [span.lower for span in spans if is_tight(span, figure.digits)]
            is_slip = any(near_misses.of_rounding(figure, true) for true in trues)
            if is_slip:
                opinion.miss = Miss.SLIP
            else:
                opinion.miss = Miss.CLEAR if gap > _CLEAR else Miss.NEAR
            opinion.gravity = 1 + float(gap)
        return opinion
