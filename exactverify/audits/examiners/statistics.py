"""A printed χ² or z, against its counts and against its own p-value."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactverify.audits import candidates, near_misses
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.examiners.examiner import Examiner, describe, value_text
from exactverify.audits.examiners.pvalues import miss_of
from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.readings.doubts import Weight, shared
from exactverify.readings.figures import read_figure
from exactverify.readings.printed_pvalues import NOT_SIGNIFICANT
from exactverify.readings.printed_statistics import CHI_SQUARE, T, Z
from exactverify.readings.reading import Statistic

_OF_COUNTS, _OF_PVALUE = "counts", "p-value"
#: For each name, the tests whose statistics may go by it.
_TESTS = {
    CHI_SQUARE: ("pearson", "yates", "likelihood-ratio", "mantel-haenszel", "trend", "mcnemar"),
    Z: ("pearson", "yates", "wald-difference", "wald-ratio", "wald-odds-ratio", "trend"),
    T: ("student",),
}
#: These give a Z or a t. The others give its square.
_SIGNED = ("trend", "mcnemar", "wald-difference", "wald-ratio", "wald-odds-ratio", "student")
_ALWAYS = ("pearson", "yates", "likelihood-ratio", "wald-difference", "student")
#: Conventions seldom move a statistic by this factor, and by this difference besides.
_CLEAR_FACTOR, _CLEAR_GAP = Fraction(5, 4), Fraction(3, 10)


class OfStatistic(Examiner[Statistic]):
    @property
    def printed(self) -> str:
        """Its sign depends on the order of the groups, so only its size is checked."""
        return self.reading.printed[0].figure.lstrip("-−–")

    @property
    def _pvalue(self) -> str:
        pvalue = self.basis.pvalue
        return f">{self.settings.get('alpha', '0.05')}" if pvalue == NOT_SIGNIFICANT else pvalue

    def _by_counts(self) -> Iterator[Candidate]:
        if self.basis.tested is None or self.basis.tested.counted.is_stratified:
            return
        counted, named = self.basis.tested.counted, self.basis.tested.tests.candidates
        for name in self.basis.names:
            for key in (key for key in _TESTS[name] if key in (*_ALWAYS, *named)):
                test = candidates.candidate(key)
                power = Fraction(2 if name == CHI_SQUARE else 1, 1 if key in _SIGNED else 2)
                check = {"check": "statistic", "power": str(power)}
                tables = [counted.counts, *(counts for _, counts in counted.rivals)]
                forms = [f for counts in tables for f in candidates.settings_for(key, counts)[:1]]
                if forms:
                    own = [form | check for form in forms]
                    yield Candidate(_OF_COUNTS, test.name, test.words, own, is_spare=True)

    def _by_pvalue(self) -> Iterator[Candidate]:
        check = {"check": "own-pvalue", "pvalue": self._pvalue}
        if not self._pvalue or self.basis.names not in ((CHI_SQUARE,), (Z,)):
            return
        if self.basis.names == (Z,):
            yield Candidate(_OF_PVALUE, "", "the normal law", [check | {"sides": "2"}])
            yield Candidate(_OF_PVALUE, "", "one side of the normal law", [check | {"sides": "1"}])
            return
        freedom = self.basis.freedom or 1
        degrees = "1 degree" if freedom == 1 else f"{freedom} degrees"
        words = f"the chi-square law with {degrees} of freedom"
        yield Candidate(_OF_PVALUE, "", words, [check | {"freedom": str(freedom)}])

    def job(self) -> Job | None:
        found = [*self._by_counts(), *self._by_pvalue()]
        return Job([("statistic", self.printed)], found) if found else None

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        known = [attempt for attempt in attempts if attempt.judgement.bounds]
        by_counts = self._of_counts([a for a in known if a.candidate.key == _OF_COUNTS])
        by_pvalue = self._of_pvalue([a for a in known if a.candidate.key == _OF_PVALUE])
        if by_counts is None:
            return by_pvalue or self.blank(Verdict.UNCHECKED)
        is_unsure = any(doubt.weight is Weight.GRAVE for doubt in by_counts.doubts)
        if by_pvalue is not None and by_counts.is_missed and is_unsure:
            return by_pvalue
        return by_counts

    def _of_counts(self, attempts: Sequence[Attempt]) -> Opinion | None:
        tested = self.basis.tested
        if tested is None or not attempts:
            return None
        right = [attempt for attempt in attempts if attempt.is_right]
        opinion = self.blank(Verdict.CONFIRMED if right else Verdict.REFUTED)
        opinion.shown = (right or attempts)[0]
        opinion.case = describe(tested.counted.counts)
        opinion.counts = [list(group) for group in tested.counted.counts]
        opinion.tests = [attempt.candidate.name for attempt in right]
        shown = right or attempts[:2]
        opinion.values = [(a.candidate.words, value_text(a.judgement, self.figure)) for a in shown]
        opinion.reasons = [", ".join(f"{words} gives {value}" for words, value in opinion.values)]
        if not right:
            opinion.doubts += [*tested.counted.doubts, *tested.tests.doubts]
            if len(self.basis.names) > 1:
                opinion.doubts.append(shared("its head does not say which statistic it is"))
            self._grade(opinion, [b.lower for a in attempts if (b := a.judgement.bounds)])
        return opinion

    def _grade(self, opinion: Opinion, trues: Sequence[Fraction]) -> None:
        value, unit = Fraction(self.figure.value), self.figure.unit
        low, high = (value + unit, min(trues)) if value < min(trues) else (max(trues), value - unit)
        is_clear = high >= low * _CLEAR_FACTOR and high - low >= _CLEAR_GAP
        opinion.miss = Miss.CLEAR if is_clear else Miss.NEAR
        opinion.gravity = 1.5
        if any(near_misses.of_rounding(self.figure, true) for true in trues):
            opinion.miss = Miss.SLIP

    def _of_pvalue(self, attempts: Sequence[Attempt]) -> Opinion | None:
        if not attempts:
            return None
        right = [attempt for attempt in attempts if attempt.is_right]
        shown, pvalue = (right or attempts)[0], read_figure(self._pvalue)
        spans = [bounds for attempt in attempts if (bounds := attempt.judgement.bounds)]
        least, most = min(span.lower for span in spans), max(span.upper for span in spans)
        if self.basis.names == (CHI_SQUARE,):
            if self.basis.freedom is None:
                # More degrees of freedom give a larger p-value, so only a smaller one is wrong.
                most = Fraction(1)
                if not right and (pvalue.value > least or pvalue.sign.startswith(">")):
                    return None
            if self.basis.freedom in (None, 1):
                least /= 2  # It may be one-sided.
        bounds = shown.judgement.bounds
        assert bounds is not None
        value = f"p = {float(bounds.lower + bounds.upper) / 2:.2g}"
        opinion = self.blank(Verdict.CONFIRMED if right else Verdict.REFUTED)
        opinion.case = f"the p-value {self.basis.pvalue} beside it"
        opinion.values = [(shown.candidate.words, value)]
        opinion.reasons = [f"by {shown.candidate.words} it gives about {value}"]
        if not right:
            is_slip = near_misses.of_printing(pvalue, bounds.lower)
            opinion.miss = Miss.SLIP if is_slip else miss_of(pvalue, least, most)
            opinion.gravity = 2
        return opinion
