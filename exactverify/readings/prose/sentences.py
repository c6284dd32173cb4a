"""Reading running text, as in "12 of 50 (24%) against 4 of 48 (8%), P = 0.036"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from exactverify.readings import doubts, printed_effects, printed_pvalues, printed_statistics
from exactverify.readings.doubts import Doubt, grave
from exactverify.readings.method_words import is_modelled
from exactverify.readings.printed_effects import LEVEL, LIMITS, NUMBER, figure_of
from exactverify.readings.printed_pvalues import PValue
from exactverify.readings.prose import fractions
from exactverify.readings.prose.clauses import counted_in
from exactverify.readings.prose.fractions import Mention
from exactverify.readings.reading import (
    Basis,
    Counted,
    Estimated,
    Impossible,
    Interval,
    Measure,
    Place,
    Printed,
    Reading,
    Shared,
    Statistic,
    Tested,
    Unread,
    Unreadable,
)
from exactverify.readings.stated_methods import Context, Reach, Statement

#: So many characters around a figure are read, and shown.
_LONGEST = 1500
#: A statistic belongs to a p-value that stands within so many characters.
_NEAR = 32
_THRESHOLD = re.compile(
    r"(?i)\b(?:considered|regarded|deemed|defined|accepted|set at|taken|threshold|criteri|level of)"
)
#: P is also phosphorus, and a pressure.
_UNIT = re.compile(r"(?i) ?(?:[mµμnk]?(?:g|mol|Pa|W)|mm ?Hg|atm|bar)\b")
_USUAL_LEVELS = re.compile(r"\D*0?\.(?:0?[125]0?|[012]25?|15)")
_INTERVAL = (
    rf"(?:exact )?{LEVEL}(?: intervals?| limits?)?"
    r"(?: ?[(\[]CI[)\]])?[:,=]? ?(?:of |was )?[(\[]?"
)
#: odds ratio 0.215, 95% CI 0.082 to 0.562
_EFFECT = re.compile(
    r"(?P<name>(?i:(?:crude |unadjusted )?(?:odds ratio|relative risk|risk ratio"
    r"|(?:absolute )?(?:risk )?difference|absolute risk reduction))|\b(?:OR|RR|RD|ARR)\b)"
    rf"(?: ?[(\[][A-Z]{{2,3}}[)\]])?(?: ?[:,=]| of| was)? ?(?P<estimate>{NUMBER})(?![0-9])"
    r"(?P<percent> ?%| percentage points)?"
    rf"(?:[,;]? ?[(\[]? ?(?:{_INTERVAL}|CI[:,=]? ?|(?<=[(\[])){LIMITS})?"
)
#: What follows a fraction and its percentage: ; exact 95% CI 16.0 to 43.5
_OWN_INTERVAL = re.compile(rf" ?%?[)\]]?[,;]? ?[(\[]? ?{_INTERVAL}{LIMITS}")
_ESTIMATED = re.compile(r"(?i)kaplan|weighted|cumulative|actuarial|estimated|adjusted|survival")
_OF_THESE = re.compile(rf"(?i)\b(?:of|among) (?:the |these |all )?({fractions.NUMBER})(?! ?%)")


class _Found(NamedTuple):
    """A figure as `Printed` has it, but with its start in the whole sentence."""

    kind: str
    text: str
    figure: str
    start: int


@dataclass(frozen=True)
class Sentence:
    text: str
    place: Place
    context: Context
    #: The sizes of the document's groups.
    sizes: Sequence[int]

    def _reading(self, found: Sequence[_Found], basis: Basis) -> Reading:
        first = max(found[0].start - _LONGEST, 0)
        label = self.text[first : found[-1].start + _LONGEST]
        own = (Printed(f.kind, f.text, f.figure, self.place, f.start - first) for f in found)
        return Reading(tuple(own), label, basis)

    @cached_property
    def _pvalues(self) -> list[PValue]:
        return list(printed_pvalues.named_in(self.text))

    def _clause(self, end: int, starts: Sequence[int]) -> str:
        """Return the text up to a figure, from the last of some places before it."""
        start = max((start for start in starts if start <= end), default=0)
        return self.text[max(start, end - _LONGEST) : end]

    def _counted(self, clause: str) -> Counted:
        counted = counted_in(clause, self.sizes)
        if is_modelled(self.text[: self.text.find(clause)]):
            counted = counted.doubting(grave("its sentence speaks of a model"))
        if re.match(r"[a-z]{3}", self.text):  # A page or a column may have cut it.
            return counted.doubting(grave("the start of the sentence is missing"))
        return counted

    def pvalues(self) -> Iterator[Reading]:
        """Yield each p-value and its statistic. Its counts stand between it and the one before."""
        for pvalue in self._pvalues:
            is_usual = pvalue.is_bound and _USUAL_LEVELS.fullmatch(pvalue.figure)
            if is_usual and _THRESHOLD.search(self.text):
                continue
            if not pvalue.is_possible and _UNIT.match(self.text, pvalue.span[1]):
                continue
            basis = self._basis(pvalue)
            printed = _Found("pvalue", pvalue.text, pvalue.figure, pvalue.span[0])
            yield self._reading([printed], basis)
            if pvalue.is_possible:
                yield from self._statistic(pvalue, basis if isinstance(basis, Tested) else None)

    def _basis(self, pvalue: PValue) -> Basis:
        if not pvalue.is_possible:
            is_alone = re.match(r" ?(?:[)\];,.]|$)", self.text[pvalue.span[1] :])
            doubt = grave("the letter may stand for something else")
            return Impossible(doubts=() if is_alone and not pvalue.is_bound else (doubt,))
        clause = self._clause(pvalue.span[0], [other.span[1] for other in self._pvalues])
        rest = re.split(r"[)\];]", self.text[pvalue.span[1] :][:150])[0]
        try:
            counted = self._counted(clause)
            if re.match(r"(?i)\W*(?:and|,)? ?(?:p\W*)?0?\.[0-9]", rest):
                raise Unreadable("its sentence lists several p-values for its counts")
            if any(printed_pvalues.named_in(rest)):
                counted = counted.doubting(grave("another p-value stands in its brackets"))
            effects = list(_EFFECT.finditer(clause))
            measures = [printed_effects.measures_in(effect["name"])[0] for effect in effects]
            if effects and self._as_given(effects[-1], counted) is None:
                counted = counted.doubting(grave(doubts.MAY_BE_THE_EFFECTS.words))
            near = Statement("its sentence", f"{clause} {pvalue.text} {rest}", Reach.FIGURE)
            shown = [f"wald-{measure.value}" for measure in measures]
            return Tested(counted, self.context.tests_for(counted, [near], shown))
        except Unreadable as problem:
            return Unread(str(problem))

    def _statistic(self, pvalue: PValue, tested: Tested | None) -> Iterator[Reading]:
        start = max((p.span[1] for p in self._pvalues if p.span[1] <= pvalue.span[0]), default=0)
        for found in printed_statistics.named_in(self.text):
            between = self.text[found.span[1] : pvalue.span[0]]
            is_before = start <= found.span[0] < pvalue.span[0] and len(between) < _NEAR
            is_plain = re.fullmatch(
                r"(?i)(?:\W|d\.?f\W+\d+|\d+ ?d\.?f|n ?= ?\d+|with|and)*", between
            )
            is_listed = re.match(r"\W*(?:and|,) ?0?\.[0-9]", self.text[pvalue.span[1] :])
            if is_before and is_plain and not is_listed:
                basis = Statistic(found.names, tested, pvalue.figure, found.freedom)
                printed = _Found("statistic", found.text, found.figure, found.span[0])
                yield self._reading([printed], basis)

    def _as_given(self, effect: re.Match[str], counted: Counted) -> Estimated | None:
        """Return the order of the groups, and the unit, in which the counts give an estimate."""
        counts = counted.counts
        if len(counts) != 2:
            return None
        measure = printed_effects.measures_in(effect["name"])[0]
        scales = (100, 1) if measure is Measure.DIFFERENCE else (1,)
        for ordered in (counts, counts[::-1]):
            for times in scales:
                if printed_effects.gives(measure, ordered, times, effect["estimate"]):
                    return Estimated(replace(counted, counts=ordered), measure, times)
        return None

    def effects(self) -> Iterator[Reading]:
        """Yield each ratio or difference that follows two fractions, with its interval."""
        effects = list(_EFFECT.finditer(self.text))
        for effect in effects:
            starts = [p.span[1] for p in self._pvalues if effect.start() - p.span[1] > _NEAR]
            starts += [e.end() for e in effects if effect.start() - e.end() > _NEAR]
            try:
                counted = self._counted(self._clause(effect.start(), starts))
            except Unreadable:
                continue
            yield from self._of_effect(effect, counted)

    def _of_effect(self, effect: re.Match[str], counted: Counted) -> Iterator[Reading]:
        is_crude = printed_effects.is_called_crude(effect["name"])
        found = self.context.doubts_of_design
        if not is_crude:
            found = (*found, doubts.NOT_CALLED_CRUDE)
        given = self._as_given(effect, counted)
        measure = printed_effects.measures_in(effect["name"])[0]
        estimated = given or Estimated(counted, measure, 100 if effect["percent"] else 1)
        is_readable = len(counted.counts) == 2 and measure.of(counted.counts) is not None
        if given or (is_crude and is_readable):
            printed = self._printed("estimate", effect, "estimate")
            yield self._reading([printed], replace(estimated, doubts=found))
        if not effect["low"]:
            return
        basis: Basis = Unread("the counts that were read in its sentence do not give its estimate")
        if given:
            level = printed_effects.level_in(effect[0]) or "95"
            is_exact = "exact" in effect[0]
            basis = Interval(given.counted, measure, given.times, level, is_exact, doubts=found)
        yield self._reading(self._limits(effect), basis)

    def _printed(self, kind: str, match: re.Match[str], name: str) -> _Found:
        return _Found(kind, match[name], figure_of(match[name]), match.start(name))

    def _limits(self, match: re.Match[str]) -> list[_Found]:
        return [self._printed("ci_low", match, "low"), self._printed("ci_high", match, "high")]

    def percentages(self) -> Iterator[Reading]:
        """Yield each percentage that stands with its fraction, and the interval after it."""
        mentions = fractions.fractions_in(self.text)
        taken = {one.percent_start for one in mentions if one.fits}
        for one in mentions:
            if one.percent is None or one.size is None:
                continue
            if one.fits or one.percent_start not in taken:
                found = () if one.fits else doubts.distinct(self._doubts(one))
                yield self._percentage(one, Shared(one.count, one.size, doubts=found))
            if one.fits and (interval := _OWN_INTERVAL.match(self.text, one.end)):
                yield self._own_interval(one, interval)
        taken = {one.percent_start for one in mentions}
        wholes = [fractions.number_of(text) for text in _OF_THESE.findall(self.text)]
        if not wholes:
            return
        for one in fractions.shares_in(self.text, wholes):
            if one.size in wholes and one.percent_start not in taken:
                yield self._percentage(one, Shared(one.count, one.size or 0))

    def _percentage(self, mention: Mention, basis: Shared) -> Reading:
        assert mention.percent is not None
        text = mention.percent.text
        return self._reading([_Found("percentage", text, text, mention.percent_start)], basis)

    def _doubts(self, one: Mention) -> Iterator[Doubt]:
        """Yield why a percentage that its fraction does not give may still be right."""
        assert one.percent is not None and one.size is not None
        if estimated := _ESTIMATED.search(self.text):
            yield grave(f'its sentence says "{estimated[0]}"')
        others = [other for other in fractions.percents_in(self.text) if other != one.percent]
        if not one.is_tight and any(other.nearly_fits(one.count, one.size) for other in others):
            yield grave("another percentage of the sentence is that of the fraction")
        if one.percent.nearly_fits(one.size - one.count, one.size):
            yield grave("it is the share of the others")
        if not one.is_tight or "/" not in self.text[slice(*one.span)]:
            numbers = [int(text) for text in re.findall("[0-9]{1,9}", self.text)]
            wholes = [*self.sizes, sum(set(self.sizes)), *numbers]
            if any(one.percent.fits(part, w) for part in (one.count, one.size) for w in wholes):
                yield grave("it may be a share of another whole")
        if re.search(r"[0-9] ?(?:and|,|to|vs\.?) $", self.text[: one.span[0]][-9:]):
            yield grave("the fraction ends a list of numbers")

    def _own_interval(self, mention: Mention, match: re.Match[str]) -> Reading:
        counted = Counted((mention.outcomes,))
        is_exact = "exact" in match[0]
        found = self.context.doubts_of_design
        if not is_exact:
            found = (*found, doubts.NOT_CALLED_CRUDE)
        has_sign = "%" in match.string[match.end("low") : match.end()]
        times = 100 if has_sign or _is_large(match) else 1
        level = printed_effects.level_in(match[0]) or "95"
        basis = Interval(counted, Measure.PROPORTION, times, level, is_exact, doubts=found)
        return self._reading(self._limits(match), basis)


def _is_large(limits: re.Match[str]) -> bool:
    return float(figure_of(limits["high"])) > 1
