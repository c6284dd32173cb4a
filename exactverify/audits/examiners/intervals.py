"""The verdict on an interval in an article: which usual method gives both of its limits."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactverify.arithmetic import decimals
from exactverify.audits.attempts import Attempt, Candidate, Job
from exactverify.audits.candidates import as_strata
from exactverify.audits.examiners.examiner import Examiner, describe
from exactverify.audits.judgements import Verdict
from exactverify.audits.opinions import Miss, Opinion
from exactverify.readings.descriptions import Settings
from exactverify.readings.figures import read_figure
from exactverify.readings.reading import Counts, Interval, Measure

_CORRECTED = ", corrected"
#: The methods to try for each measure, the most usual first.
_USUAL = {
    Measure.PROPORTION: (
        *("clopper-pearson", "wilson", "wald", "agresti-coull", "jeffreys", "mid-p"),
        *("wilson" + _CORRECTED, "wald" + _CORRECTED),
    ),
    Measure.DIFFERENCE: (
        *("wald", "newcombe", "miettinen-nurminen", "score", "agresti-caffo"),
        *("wald" + _CORRECTED, "newcombe" + _CORRECTED),
    ),
    Measure.RATIO: ("wald", "score", "miettinen-nurminen"),
    Measure.ODDS_RATIO: (
        *("wald", "fisher", "mid-p", "score", "miettinen-nurminen"),
        "score" + _CORRECTED,
    ),
}
#: Those that are tried only where the document names them.
_IF_NAMED = {
    Measure.PROPORTION: ("logit", "likelihood-ratio", "scas", "blaker", "sterne"),
    Measure.DIFFERENCE: ("hauck-anderson", "scas", "likelihood-ratio"),
    Measure.RATIO: ("haldane", "scas", "likelihood-ratio"),
    Measure.ODDS_RATIO: ("haldane", "scas", "likelihood-ratio"),
}
_CONDITIONAL = "mantel-haenszel, conditional"
_OF_STRATA = {
    Measure.DIFFERENCE: ("mantel-haenszel", "miettinen-nurminen", "newcombe", "summary-score"),
    Measure.RATIO: ("mantel-haenszel", "miettinen-nurminen", "inverse-variance"),
    Measure.ODDS_RATIO: ("mantel-haenszel", _CONDITIONAL, "inverse-variance", "miettinen-nurminen"),
}
#: The methods that are not called after their authors.
_TITLES = {
    "fisher": "exact conditional",
    _CONDITIONAL: "exact conditional",
    "likelihood-ratio": "profile likelihood",
    "scas": "skewness-corrected score",
    "summary-score": "summary score",
    **{name: name for name in ("score", "mid-p", "logit", "inverse-variance")},
}
#: These take long, so they are tried only on small trials, which name them or say "exact".
_UNCONDITIONAL, _MOST_TRIALS = ("chan-zhang", "agresti-min"), 400
_MOST_SHOWN = 3
#: A limit that lies outside all the methods' by this share of the width is no convention's.
_CLEAR_SHARE = 0.2
_SWAPPED = "swapped"


def _words(method: str, is_stratified: bool) -> str:
    """Name a method as a letter would.

    >>> _words("wilson, corrected", False), _words("newcombe", True)
    ('the Wilson method with continuity correction', 'the stratified Newcombe method')
    """
    name = method.removesuffix(_CORRECTED)
    title = _TITLES.get(name, name.title().replace("-", "–"))
    if is_stratified and name in ("miettinen-nurminen", "newcombe"):
        title = f"stratified {title}"
    return f"the {title} method" + ("" if name == method else " with continuity correction")


class OfInterval(Examiner[Interval]):
    def _methods(self) -> Iterator[str]:
        basis = self.basis
        yield from _USUAL[basis.measure]
        yield from (method for method in _IF_NAMED[basis.measure] if method in basis.named)
        is_small = sum(map(sum, basis.counted.counts)) <= _MOST_TRIALS
        if is_small and basis.measure in (Measure.DIFFERENCE, Measure.RATIO):
            yield from (m for m in _UNCONDITIONAL if basis.is_exact or m in basis.named)

    def _form(self, method: str, groups: Counts) -> Settings:
        if len(groups) > 2:
            form = as_strata(groups)
        else:
            form = {f"group{i}": f"{x}/{x + rest}" for i, (x, rest) in enumerate(groups, start=1)}
        form["method"] = method.partition(", ")[0]
        form["confidence_level"] = decimals.exact_text(Fraction(self.basis.level) / 100)
        form["times"] = str(self.basis.times)
        if len(groups) > 1:
            form["scale"] = self.basis.measure.value
        if method.endswith(_CORRECTED):
            form["correction"] = "true"
        if method in ("mantel-haenszel", "likelihood-ratio"):
            form["approach"] = "asymptotic"
        return form

    def _candidate(self, key: str, method: str, groups: Counts) -> Candidate:
        words = _words(method, is_stratified=len(groups) > 2)
        return Candidate(key, method.partition(", ")[0], words, [self._form(method, groups)], True)

    def job(self) -> Job:
        counts, found = self.basis.counted.counts, []
        if self.basis.counted.is_stratified:
            found = [self._candidate("", m, counts) for m in _OF_STRATA[self.basis.measure]]
            # An estimate does not tell a pooled effect from the crude one of the strata's sum.
            counts = tuple(tuple(map(sum, zip(*counts[i::2], strict=True))) for i in (0, 1))
        orders = {"": counts}
        if self.basis.is_either_way and len(counts) > 1:
            orders[_SWAPPED] = counts[::-1]
        found += [
            self._candidate(key, method, own)
            for method in self._methods()
            for key, own in orders.items()
        ]
        return Job([(printed.kind, printed.figure) for printed in self.reading.printed], found)

    def blank(self, verdict: Verdict, *reasons: str) -> Opinion:
        counted = self.basis.counted
        opinion = super().blank(verdict, *reasons)
        opinion.case, opinion.counts = describe(counted.counts), list(map(list, counted.counts))
        if counted.is_stratified:
            strata = zip(counted.counts[::2], counted.counts[1::2], strict=True)
            opinion.case = "; ".join(map(describe, strata))
        opinion.doubts += counted.doubts
        return opinion

    def _ends(self, attempt: Attempt) -> list[float]:
        return [float(limit.lower or "nan") * self.basis.times for limit in attempt.judgements]

    def _text(self, attempt: Attempt) -> str:
        bounds = (limit.bounds for limit in attempt.judgements)
        times = self.basis.times
        ends = (decimals.text(b.lower * times, 4, decimals.NEAREST) if b else "∞" for b in bounds)
        return " to ".join(ends)

    def opinion(self, attempts: Sequence[Attempt]) -> Opinion:
        computed = [a for a in attempts if all(limit.lower for limit in a.judgements)]
        if not computed:
            return self.blank(Verdict.UNCHECKED, "no usual method has limits for its counts")
        best = min(computed, key=lambda attempt: (not attempt.is_right, self._distance(attempt)))
        opinion = self.blank(Verdict.CONFIRMED if best.is_right else Verdict.REFUTED)
        opinion.shown, opinion.settings = best, best.settings
        alike = [a for a in computed if a.candidate.key == best.candidate.key]
        shown = [best]
        if best.is_right:
            opinion.tests = [best.candidate.name]
        else:
            shown += [attempt for attempt in alike if attempt is not best][: _MOST_SHOWN - 1]
        opinion.values = [(a.candidate.words, self._text(a)) for a in shown]
        opinion.reasons = [", ".join(f"{a.candidate.words} gives {self._text(a)}" for a in shown)]
        if best.candidate.key == _SWAPPED:
            opinion.reasons.append("the second group is compared with the first")
        if not best.is_right:
            self._grade(opinion, best, alike)
        return opinion

    @property
    def _printed_ends(self) -> list[tuple[float, float]]:
        """Each printed limit with its last place."""
        figures = [read_figure(printed.figure) for printed in self.reading.printed]
        return [(float(figure.value), float(figure.unit)) for figure in figures]

    def _distance(self, attempt: Attempt) -> float:
        """Return by how many of its last places the worse limit is off."""
        pairs = zip(self._printed_ends, self._ends(attempt), strict=True)
        return max(
            0 if value == true else abs(value - true) / (unit or 1) for (value, unit), true in pairs
        )

    def _scaled(self, value: float) -> float:
        """Ratios are compared by their logarithms."""
        if self.basis.measure in (Measure.RATIO, Measure.ODDS_RATIO):
            return math.log(value) if value > 0 else -math.inf
        return value

    def _excess(self, attempts: Sequence[Attempt]) -> float:
        """Return how far a limit lies outside those of all methods, as a share of the width."""
        by_side = list(zip(*(map(self._scaled, self._ends(a)) for a in attempts), strict=True))
        width, gaps = min(by_side[1]) - max(by_side[0]), [0.0]
        for (value, unit), trues in zip(self._printed_ends, by_side, strict=True):
            gaps.append(min(trues) - self._scaled(value + unit))
            gaps.append(self._scaled(value - unit) - max(trues))
        finite = [gap for gap in gaps if math.isfinite(gap)]
        return max(finite) / width if 0 < width < math.inf else 0

    def _grade(self, opinion: Opinion, best: Attempt, attempts: Sequence[Attempt]) -> None:
        """These floats only sort a miss, which is proved, into slips and questions."""
        if self._distance(best) < 1.05:
            opinion.miss = Miss.SLIP
            opinion.reasons.append("it is off only in its last digit")
            return
        excess = self._excess(attempts)
        opinion.miss = Miss.CLEAR if excess > _CLEAR_SHARE else Miss.NEAR
        opinion.gravity = 1.5 + min(excess, 1)
        opinion.reasons.append(f"none of {len(attempts)} usual methods gives both limits")
        opinion.changes_decision = any(
            all(attempt.judgements[side].changes_decision for attempt in attempts)
            for side in (0, 1)
        )
