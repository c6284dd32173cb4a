"""Figures that are plain arithmetic on counts: percentages, totals and crude estimates."""

from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from exactverify.arithmetic import decimals
from exactverify.audits import near_misses
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.examiners.examiner import B, Examiner, describe
from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.readings.cells import read_percent
from exactverify.readings.reading import Estimated, Measure, Shared, Summed

#: A percentage that is off by fewer points than this, and by this share, misleads no one.
_CLEAR_POINTS, _CLEAR_SHARE = Fraction(1, 2), Fraction(1, 10)
#: Other estimators of a ratio, and rounded percentages, move it by less than this share.
_CLEAR_RATIO = Fraction(3, 20)
#: So many units of the last place are within what rounded inputs can do.
_UNITS = Fraction(3, 2)
_MEASURES = {
    Measure.PROPORTION: "the share",
    Measure.DIFFERENCE: "the crude difference",
    Measure.RATIO: "the crude ratio",
    Measure.ODDS_RATIO: "the crude odds ratio",
}


class _OfQuotient(Examiner[B]):
    is_quick = True
    words = ""
    #: The value on whose two sides the conclusions differ, if there is one.
    threshold: Fraction | None = None

    @property
    @abstractmethod
    def value(self) -> Fraction:
        """The true value, in the units of the figure."""

    @abstractmethod
    def grade(self, opinion: Opinion, gap: Fraction) -> None:
        """Say how far a wrong figure misses, and how much that matters."""

    def job(self) -> Job:
        form = {"check": "quotient", "value": str(self.value)}
        if self.threshold is not None:
            form["threshold"] = str(self.threshold)
        return Job([(self.reading.kind, self.printed)], [Candidate("", "", self.words, [form])])

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        (attempt,) = attempts
        opinion = self.blank(attempt.judgement.verdict)
        value = decimals.text(self.value, max(self.figure.digits + 1, 3), decimals.NEAREST)
        opinion.shown, opinion.values = attempt, [(self.words, value)]
        opinion.reasons.insert(0, f"{self.words} is {value}")
        if opinion.verdict is Verdict.REFUTED:
            self.grade(opinion, abs(Fraction(self.figure.value) - self.value))
        return opinion

    def _is_slip(self, opinion: Opinion) -> bool:
        slip = near_misses.of_rounding(self.figure, self.value)
        if slip:
            opinion.miss = Miss.SLIP
            opinion.reasons.append(f"matches {slip}")
        return bool(slip)


class OfShared(_OfQuotient[Shared]):
    words = "the percentage"

    @property
    def value(self) -> Fraction:
        return Fraction(100 * self.basis.count, self.basis.whole)

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        count, whole = self.basis.count, self.basis.whole
        opinion = super().blank(verdict, *reasons, self.basis.remark)
        opinion.case, opinion.counts = f"{count}/{whole}", [[count, whole - count]]
        return opinion

    def grade(self, opinion: Opinion, gap: Fraction) -> None:
        if self._is_slip(opinion):
            return
        if read_percent(self.printed).nearly_fits(self.basis.count, self.basis.whole):
            opinion.miss = Miss.SLIP
            opinion.reasons.append("matches a figure padded with zeros")
            return
        is_large = gap >= _CLEAR_POINTS or gap >= _CLEAR_SHARE * self.value
        is_clear = is_large and gap > _UNITS * self.figure.unit
        opinion.miss = Miss.CLEAR if is_clear else Miss.NEAR
        opinion.gravity = float(gap) / 20


class OfSummed(_OfQuotient[Summed]):
    @property
    def words(self) -> str:  # type: ignore[override]
        return f"the sum of {self.basis.words}"

    @property
    def value(self) -> Fraction:
        return Fraction(sum(self.basis.parts))

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        opinion = super().blank(verdict, *reasons)
        opinion.case = " + ".join(map(str, self.basis.parts))
        opinion.counts = [list(self.basis.parts)]
        return opinion

    def grade(self, opinion: Opinion, gap: Fraction) -> None:
        opinion.miss = Miss.CLEAR
        opinion.gravity = min(float(5 * gap / (self.value or 1)), 2)


class OfEstimated(_OfQuotient[Estimated]):
    @property
    def words(self) -> str:  # type: ignore[override]
        return _MEASURES[self.basis.measure]

    @property
    def value(self) -> Fraction:
        value = self.basis.measure.of(self.basis.counted.counts)
        assert value is not None
        return value * self.basis.times

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        counted = self.basis.counted
        opinion = super().blank(verdict, *reasons, *counted.remarks)
        opinion.case, opinion.counts = describe(counted.counts), list(map(list, counted.counts))
        opinion.doubts += counted.doubts
        return opinion

    def grade(self, opinion: Opinion, gap: Fraction) -> None:
        if self._is_slip(opinion):
            return
        measure, counted = self.basis.measure, self.basis.counted
        is_ratio = measure in (Measure.RATIO, Measure.ODDS_RATIO)
        least = _CLEAR_RATIO * self.value if is_ratio else Fraction(self.basis.times, 100)
        others = [measure.of(counts) for _, counts in (*counted.rivals, *counted.others)]
        gaps = [abs(v * self.basis.times - Fraction(self.figure.value)) for v in others if v]
        is_clear = min([gap, *gaps]) > max(least, _UNITS * self.figure.unit)
        opinion.miss = Miss.CLEAR if is_clear else Miss.NEAR
        opinion.gravity = 2 + min(float(gap / max(abs(self.value), self.figure.unit)), 1)
