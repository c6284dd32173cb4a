"""From the reading of an article's p-value to a fair verdict."""

from collections.abc import Sequence
from fractions import Fraction

from exactverify.arithmetic.enclosure import Enclosure, is_tight
from exactverify.audits import candidates, near_misses
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.examiners.examiner import Examiner, describe, value_text
from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.audits.row_settings import DEFAULT_ALPHA, Case
from exactverify.readings.doubts import Doubt, general, grave, shared
from exactverify.readings.figures import Figure
from exactverify.readings.printed_pvalues import NOT_SIGNIFICANT
from exactverify.readings.reading import Counts, Impossible, Tested
from exactverify.readings.stated_methods import USER, USUAL

#: Cochran's rule: below this expected count the chi-square law is not to be trusted.
_LEAST_EXPECTED = 5
_OVER_STRATA = " over strata"
_COSTLY = ("z-pooled", "boschloo")
_NEEDS_MORE = {"mcnemar", "mantel-haenszel", "trend"}
#: Conventions seldom move a p-value by this factor, or by this difference.
_CLEAR_FACTOR, _CLEAR_GAP = Fraction(3, 2), Fraction(3, 20)
_GROSS_FACTOR, _GROSS_GAP = Fraction(3), Fraction(3, 10)
#: Below this, they move it by more.
_SMALL = Fraction(1, 50)
#: Below this, a p-value's size matters to no reader.
_NEGLIGIBLE = Fraction(1, 500)


def miss_of(figure: Figure, least: Fraction, most: Fraction) -> Miss:
    """Say how far a p-value lies outside the values that its candidates span."""
    value = Fraction(figure.value)
    unit = Fraction(0) if figure.sign else near_misses.padded_unit(figure)
    low, high = (value + unit, least) if value < least else (most, value - unit)
    if high <= _NEGLIGIBLE:
        return Miss.NEAR
    if high >= low * _GROSS_FACTOR or high - low >= _GROSS_GAP:
        return Miss.GROSS if high - low >= DEFAULT_ALPHA else Miss.CLEAR
    factor = _CLEAR_FACTOR if high > _SMALL else _CLEAR_FACTOR**2
    return Miss.CLEAR if high >= low * factor or high - low >= _CLEAR_GAP else Miss.NEAR


class OfImpossible(Examiner[Impossible]):
    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        side = "below 0" if self.figure.value < 0 else "above 1"
        opinion = self.blank(Verdict.REFUTED, f"no p-value is {side}")
        opinion.miss, opinion.gravity = Miss.CLEAR, 2
        return opinion


class OfTested(Examiner[Tested]):
    @property
    def printed(self) -> str:
        figure = self.reading.printed[0].figure
        return f">{self.settings.get('alpha', '0.05')}" if figure == NOT_SIGNIFICANT else figure

    def _candidate(self, key: str, counts: Counts, recount: str = "") -> Candidate:
        test, is_stated = candidates.candidate(key), key in self.basis.tests.stated
        forms = candidates.settings_for(key, counts, self.basis.counted.is_stratified)
        words = f"{test.words}, with {recount}," if recount else test.words
        is_spare = bool(recount) or (key in _COSTLY and not is_stated)
        own = [{"kind": "pvalue"} | form | self.settings for form in forms]
        return Candidate(f"{key} {recount}".strip(), test.name, words, own, is_spare)

    def _over_strata(self, key: str) -> Candidate:
        test = candidates.candidate(key)
        forms = candidates.settings_over(key, self.basis.counted.strata)
        own = [{"kind": "pvalue"} | form | self.settings for form in forms]
        words = f"{test.words}, with the rows beside it as strata,"
        return Candidate(key + _OVER_STRATA, test.name, words, own)

    def job(self) -> Job:
        counted, keys = self.basis.counted, self.basis.tests.candidates
        found = [self._candidate(key, counted.counts) for key in keys]
        if counted.strata:
            found += map(self._over_strata, keys)
        for words, counts in counted.rivals:
            found += [self._candidate(key, counts, words) for key in keys if key not in _COSTLY]
        return Job([("pvalue", self.printed)], [one for one in found if one.forms])

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        opinion = super().blank(verdict, *reasons)
        self._show_counts(opinion, self.basis.counted.counts)
        opinion.figure, opinion.is_users = self.printed, self.basis.tests.source == USER
        return opinion

    def _show_counts(self, opinion: Opinion, counts: Counts) -> None:
        opinion.counts, opinion.case = [list(group) for group in counts], describe(counts)
        if len(counts) == 1:
            opinion.case = f"{counts[0][0]} against {counts[0][1]} discordant pairs"

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        computed = [attempt for attempt in attempts if attempt.is_computed]
        if not computed:
            reasons = [attempt.judgement.explanation for attempt in attempts]
            return self.blank(
                Verdict.UNCHECKED, *reasons[:1] or ["its test is not for such counts"]
            )
        right = [attempt for attempt in computed if attempt.is_right]
        undecided = [a for a in computed if a.judgement.verdict is Verdict.UNDECIDED]
        if right:
            opinion = self._confirmed(computed, right)
        elif undecided:
            opinion = self.blank(Verdict.UNDECIDED, undecided[0].judgement.explanation)
        else:
            opinion = self._missed(attempts)
        opinion.shown = (right or computed)[0]
        opinion.settings = opinion.shown.settings
        opinion.values = [
            (attempt.candidate.words.rstrip(","), self._value(attempt))
            for attempt in computed
            if self._is_of_own_counts(attempt) or attempt.is_right
        ]
        return opinion

    def _is_of_own_counts(self, attempt: Attempt) -> bool:
        return attempt.candidate.key.removesuffix(_OVER_STRATA) in self.basis.tests.candidates

    def _value(self, attempt: Attempt) -> str:
        return value_text(attempt.judgement, self.figure)

    @property
    def _stated(self) -> str:
        tests = self.basis.tests
        words = " or ".join(candidates.candidate(key).words for key in tests.stated)
        return f"you name {words}" if tests.source == USER else f"{tests.source} names {words}"

    def _confirmed(self, attempts: Sequence[Attempt], right: Sequence[Attempt]) -> Opinion:
        first, stated = right[0].candidate, self.basis.tests.stated
        reason = f"{first.words} gives {self._value(right[0])}"
        if stated and first.name not in [candidates.candidate(key).name for key in stated]:
            reason += f", though {self._stated}"
        opinion = self.blank(Verdict.CONFIRMED, reason)
        opinion.tests = list(dict.fromkeys(attempt.candidate.name for attempt in right))
        rivals = [c for words, c in self.basis.counted.rivals if first.key.endswith(f" {words}")]
        if rivals:
            self._show_counts(opinion, rivals[0])
            return opinion
        exact = next((attempt for attempt in attempts if attempt.candidate.key == "fisher"), None)
        is_asymptotic = first.key in ("pearson", "yates")
        if is_asymptotic and exact is not None and self._is_split(exact, right[0]):
            opinion.is_fragile = True
            warning = "the counts are small, and the exact test decides otherwise"
            opinion.reasons.append(f"{warning}: {self._value(exact)}")
        opinion.reasons += self.basis.counted.remarks
        return opinion

    def _is_split(self, exact: Attempt, asymptotic: Attempt) -> bool:
        alpha = Case(exact.settings).level("alpha", DEFAULT_ALPHA)
        both = [attempt.judgement.bounds for attempt in (exact, asymptotic)]
        # Bounds that hold the level decide nothing.
        clear = [bounds for bounds in both if bounds and not bounds.lower <= alpha < bounds.upper]
        decisions = {bounds.upper <= alpha for bounds in clear}
        is_small = _least_expected(self.basis.counted.counts) < _LEAST_EXPECTED
        return not exact.is_right and len(decisions) > 1 and is_small

    def _doubts(self, attempts: Sequence[Attempt]) -> list[Doubt]:
        tests = self.basis.tests
        found = [*self.basis.doubts, *self.basis.counted.doubts, *tests.doubts]
        for attempt in attempts:
            if attempt.judgement.is_past_limit:
                words = f"{attempt.candidate.words} is past the limit on an audit's work"
                found.append(shared(words))
        if not any(a.candidate.key in tests.stated and a.is_computed for a in attempts):
            found.insert(0, general("no test for these counts is stated"))
        elif tests.source != USER and _NEEDS_MORE & set(tests.stated):
            is_alone = set(tests.stated) <= _NEEDS_MORE and tests.source != "the text"
            words = f"{self._stated}, which may have used more than these counts"
            if len(self.basis.counted.counts) > 1:
                found.append(grave(words) if is_alone else general(words))
        return found

    def _missed(self, attempts: Sequence[Attempt]) -> Opinion:
        tests, figure = self.basis.tests, self.figure
        computed = [attempt for attempt in attempts if attempt.is_computed]
        own = list(filter(self._is_of_own_counts, computed))
        values = ", ".join(f"{a.candidate.words} gives {self._value(a)}" for a in own)
        opinion = self.blank(Verdict.REFUTED, values)
        opinion.doubts = self._doubts(attempts)
        spans = [self._span(attempt) for attempt in computed]
        least, most = min(span.lower for span in spans), max(span.upper for span in spans)
        trues = [span.lower for span in spans if is_tight(span, figure.digits)]
        slips = [near_misses.of_printing(figure, true) for true in trues]
        if any(slips):
            opinion.miss = Miss.SLIP
            opinion.reasons.append(f"matches {next(filter(None, slips))}")
        else:
            opinion.miss = miss_of(figure, least, most)
        stated = [attempt for attempt in own if attempt.candidate.key in tests.stated]
        if stated and not opinion.is_users:
            opinion.reasons.append(self._stated)
        opinion.reasons += self.basis.counted.remarks
        deciding = stated or [a for a in own if a.candidate.key in USUAL] or computed
        opinion.changes_decision = all(a.judgement.changes_decision for a in deciding)
        value = Fraction(figure.value)
        opinion.gravity = 2 + float(max(least - value, value - most, Fraction(0)))
        return opinion

    def _span(self, attempt: Attempt) -> Enclosure:
        """Of a one-sided test only the side of the effect counts, whichever was computed."""
        bounds = attempt.judgement.bounds
        assert bounds is not None
        if attempt.candidate.name == "one-sided" and bounds.lower > Fraction(1, 2):
            return Enclosure(1 - bounds.upper, 1 - bounds.lower)
        return bounds


def _least_expected(counts: Counts) -> Fraction:
    lines = candidates.without_empty(counts)
    columns = [sum(column) for column in zip(*lines, strict=True)]
    return Fraction(min(map(sum, lines)) * min(columns), sum(columns))
