"""A statement of sample size: does the printed n give the stated power?"""

from collections.abc import Sequence
from fractions import Fraction

from exactverify.arithmetic import decimals
from exactverify.arithmetic.enclosure import certified_text
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.examiners.examiner import Examiner
from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.planning import approximations
from exactverify.readings.doubts import grave
from exactverify.readings.reading import Planned

#: A power is stated in whole percent, so it may be this much lower.
_ROUNDING = Fraction(1, 200)
#: A shortfall of power is worth a question from this on.
_CLEAR = Fraction(3, 100)


_FORMULAS = (
    approximations.FOR_GROUPS["uncorrected"],
    approximations.FOR_GROUPS["arcsine"],
    approximations.MORE_FOR_GROUPS["unpooled"],
)


def _percent(share: Fraction) -> str:
    return f"{decimals.exact_text(100 * share)}%"


class OfPlanned(Examiner[Planned]):
    @property
    def _sides(self) -> int:
        return self.basis.sides or 2

    def job(self) -> Job:
        basis = self.basis
        form = {
            "kind": "power",
            "method": "z-pooled",
            "approach": "asymptotic",
            "alternative": "two-sided" if self._sides == 2 else "less",
            "n": str(basis.each),
            "p1": str(basis.chances[0]),
            "p2": str(basis.chances[1]),
            "alpha": str(basis.alpha),
        }
        least = decimals.exact_text(basis.power - _ROUNDING)
        return Job([("power", f">={least}")], [Candidate("", "pearson", "", [form])])

    def _by_formulas(self, sides: int) -> list[int]:
        basis = self.basis
        return [
            approximations.rounded_up(formula, basis.chances, basis.alpha / sides, basis.power)
            for formula in _FORMULAS
        ]

    def _is_enough(self, sides: int, each: int) -> bool:
        """Say whether a usual formula asks for no more, if it is rounded down."""
        return each >= min(self._by_formulas(sides)) - 1

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        basis, opinion = self.basis, super().blank(verdict, *reasons)
        rates = " against ".join(map(_percent, basis.chances))
        level = f"a {'one' if self._sides == 1 else 'two'}-sided level of {_percent(basis.alpha)}"
        opinion.case = f"{basis.each} a group, {rates}, {_percent(basis.power)} power at {level}"
        return opinion

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        (attempt,), basis = attempts, self.basis
        is_right = attempt.is_right or self._is_enough(self._sides, basis.each)
        opinion = self.blank(Verdict.CONFIRMED if is_right else Verdict.REFUTED)
        usual, bounds = self._by_formulas(self._sides)[0], attempt.judgement.bounds
        opinion.values = [("the usual normal formula", f"{usual} a group")]
        opinion.reasons = [f"the usual normal formula gives {usual} a group"]
        if bounds is not None:
            power = certified_text(bounds, 3)
            opinion.shown = attempt
            opinion.values.insert(0, ("the chi-square test", f"an exact power of {power}"))
            opinion.reasons.insert(0, f"the exact power of the chi-square test is {power}")
        if not is_right:
            is_clear = bounds is not None and basis.power - bounds.upper >= _CLEAR
            opinion.miss = Miss.CLEAR if is_clear else Miss.NEAR
            opinion.gravity = 2.5
            if is_clear and not self._is_enough(1, 2 * basis.each):
                opinion.miss = Miss.GROSS
            self._explain(opinion)
        return opinion

    def _explain(self, opinion: Opinion) -> None:
        basis = self.basis
        if self._sides == 2 and self._is_enough(1, basis.each):
            opinion.reasons.append("it would be enough for a one-sided test")
            if basis.sides is None:
                opinion.doubts.append(grave("the statement does not say how many sides"))
        elif self._is_enough(self._sides, 2 * basis.each):
            opinion.reasons.append("twice as many would be enough, so a total may have been halved")
