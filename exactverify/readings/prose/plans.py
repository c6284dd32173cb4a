"""Statements of sample size for two proportions: "30% to 50%, with 80% power, 93 in each group"."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactverify.readings import doubts
from exactverify.readings.cells import WHOLE, whole
from exactverify.readings.doubts import Doubt, grave
from exactverify.readings.reading import Place, Planned, Printed, Reading
from exactverify.readings.stated_methods import sentences_of

_VALUE = r"(?<![0-9.·])(?P<value>[0-9]{1,2}(?:[.·][0-9]{1,2})? ?%|0?[.·][0-9]{1,4}(?![0-9]))"
_LINKING = r"of|at|was|set|to|is|level|risk|error|rate|value|least|1 ?[-−–] ?β"
_LINK = rf"(?:\W{{1,3}}(?:{_LINKING})\b){{0,5}}\W{{0,4}}"
_POWERS = [
    re.compile(rf"(?i)\bpower\b{_LINK}{_VALUE}"),
    re.compile(rf"(?i){_VALUE} (?:statistical )?power\b"),
]
_BETA = re.compile(rf"(?i)(?<![-−–] )(?<![-−–])(?:β|\bbeta|type (?:II|2)){_LINK}{_VALUE}")
_SIDED = r"(?:(?:one|two|1|2).?(?:sided|tailed) )?"
_ALPHAS = [
    re.compile(rf"(?i)(?:α|\balpha|type (?:I|1)\b|significance|\blevel|\bp ?[<≤=]){_LINK}{_VALUE}"),
    re.compile(rf"(?i){_VALUE} {_SIDED}(?:significance|level|alpha|α|type (?:I|1)\b)"),
]
_CONFIDENCE = re.compile(r"(?i)95 ?% (?:confidence|CI|significance)|confidence (?:level )?of 95 ?%")
_SIDES = re.compile(r"(?i)\b(?:(one|1|single)|two|2)[- ‐]?(?:sided|tailed)")
_PEOPLE = r"(?: [a-z-]+){0,3}?"
_EACH = re.compile(
    rf"(?i)(?<![0-9.,])(?P<n>{WHOLE})(?! ?%){_PEOPLE}(?: (?:was|were|are|is|would be|will be)"
    r" (?:needed|required|necessary|sufficient))?"
    r" ?(?:per|/|(?:in|for|to|into) each(?: of the(?: two)?)?)"
    r" ?(?:[a-z]+ )?(?:group|arm)"
)
_IN_ALL = re.compile(
    rf"(?i)(?:a total(?: sample size)? of|total sample size (?:was|is))"
    rf" (?P<n>{WHOLE})(?! ?%|[.,][0-9])"
)
#: It does not say whether it is a group's.
_UNSAID = re.compile(rf"(?i)sample(?: size)? of (?:at least )?(?P<n>{WHOLE})(?! ?%|[.,][0-9])")
_NEEDED = re.compile(
    rf"(?i)(?<![0-9.,])(?P<n>{WHOLE}) (?:patients|participants|subjects|women|children|infants)"
    r" (?:were|are|would be|will be) (?:needed|required|necessary)"
)
_RATE = r"(?<![0-9.·])([0-9]{1,2}(?:[.·][0-9]{1,2})?)"
_WORDS = r"(?: [^ %0-9]+){0,12}?"
_CHANCES = [
    re.compile(rf"\bfrom{_WORDS} {_RATE} ?%?{_WORDS} to(?: about| approximately)? {_RATE} ?%"),
    re.compile(rf"{_RATE} ?%? (?:vs\.?|versus) {_RATE} ?%"),
    re.compile(rf"(?<=\(){_RATE} ?% to {_RATE} ?%\)"),
    re.compile(
        rf"{_RATE} ?% (?:in|of|for|with|among|following|after){_WORDS},?"
        r" (?:and|to|vs\.?|versus|compared (?:with|to))"
        rf"{_WORDS} {_RATE} ?% (?:in|of|for|with|among)\b"
    ),
]
#: One rate and a change: 40% in the control group, and a relative reduction of 25%.
_CONTROL = re.compile(
    rf"{_RATE} ?%{_WORDS} (?:in|for|of|among) the (?:control|placebo)"
    rf"|(?:control|placebo|baseline)(?: [a-z]+){{0,4}} (?:of|was) {_RATE} ?%"
)
_KIND_OF_CHANGE = r"(?P<how>absolute|relative) (?:risk )?(?P<way>reduction|decrease|increase)"
_CHANGES = [
    re.compile(rf"{_KIND_OF_CHANGE} of (?:at least )?(?P<by>[0-9]{{1,2}}) ?%"),
    re.compile(rf"(?<![0-9.])(?P<by>[0-9]{{1,2}}) ?% {_KIND_OF_CHANGE}"),
]
#: Designs to which the plain comparison of two proportions does not apply.
_OTHER_DESIGN = re.compile(
    r"(?i)inferior|equivalen|cluster|design effect|log.?rank|hazard|survival|standard deviation"
    r"|\bSD\b|cross.?over|paired|mcnemar|repeated|[2-4] ?: ?1\b|\b1 ?: ?[2-4]\b|simon|sequential"
    r"|\bmeans?\b|t.test|anova|factorial|single.arm"
    r"|alpha and beta|historical|\b[RDPO]F?S rate|person.years|post.?hoc"
)
_LOSS = re.compile(r"(?i)drop.?outs?|\blos[st]|attrition|withdraw|non.?complian")
#: A statement is sought in so many sentences on either side of the one that gives the power.
_AROUND = 2
_LEAST_EACH = 5


def _fraction(text: str) -> Fraction:
    number = Fraction(text.rstrip("% ").replace("·", "."))
    return number / 100 if text.endswith("%") else number


def _values(patterns: list[re.Pattern[str]], text: str) -> set[Fraction]:
    return {_fraction(found["value"]) for pattern in patterns for found in pattern.finditer(text)}


def _powers(text: str) -> set[Fraction]:
    found = _values(_POWERS, text) or {1 - beta for beta in _values([_BETA], text)}
    return {power for power in found if Fraction(3, 5) <= power < 1}


def _alphas(text: str) -> set[Fraction]:
    found = {alpha for alpha in _values(_ALPHAS, text) if 0 < alpha <= Fraction(1, 10)}
    return found or ({Fraction(1, 20)} if _CONFIDENCE.search(text) else set())


def _chances(sentences: list[str]) -> set[tuple[Fraction, Fraction]]:
    """Return the pairs of rates, once the power and the level are out of the way."""
    found = set()
    for sentence in sentences:
        for pattern in (*_POWERS, *_ALPHAS, _CONFIDENCE):
            sentence = pattern.sub("0", sentence)
        for pair in (pair for pattern in _CHANCES for pair in pattern.finditer(sentence)):
            first, second = sorted(_fraction(f"{rate}%") for rate in pair.groups())
            if 0 < first < second and not _LOSS.search(pair[0]):
                found.add((first, second))
    return found or _by_change(" ".join(sentences))


def _by_change(text: str) -> set[tuple[Fraction, Fraction]]:
    changes = [found for pattern in _CHANGES for found in pattern.finditer(text)]
    for pattern in (*_CHANGES, *_POWERS, *_ALPHAS):
        text = pattern.sub("0", text)
    controls = {_fraction(f"{before or after}%") for before, after in _CONTROL.findall(text)}
    if len(changes) != 1 or len(controls) != 1:
        return set()
    (change,), (control,) = changes, controls
    step = _fraction(f"{change['by']}%") * (control if change["how"] == "relative" else 1)
    other = control + step if change["way"] == "increase" else control - step
    if not (step and control and 0 < other < 1):
        return set()
    return {(min(control, other), max(control, other))}


class _Size(NamedTuple):
    """A printed n, and the size of one group that it means."""

    match: re.Match[str]
    each: int


def _size(text: str) -> _Size | None:
    """Return the least n of a group. A larger one beside it allows for losses."""
    each = [_Size(found, whole(found["n"])) for found in _EACH.finditer(text)]
    totals = [*_IN_ALL.finditer(text)] or [*_UNSAID.finditer(text), *_NEEDED.finditer(text)]
    halves = [_Size(found, -(-whole(found["n"]) // 2)) for found in totals]
    sizes = [size for size in each or halves if size.each >= _LEAST_EACH]
    return min(sizes, key=lambda size: size.each, default=None)


def _statement(sentences: list[str], place: Place) -> Reading | None:
    text = " ".join(sentences)
    powers, alphas, chances, size = _powers(text), _alphas(text), _chances(sentences), _size(text)
    if size is None or len(powers) != 1 or len(chances) != 1 or len(alphas) > 1:
        return None
    if _OTHER_DESIGN.search(text):
        return None
    found: list[Doubt] = []
    if not alphas:
        found.append(grave("no level is stated, so 0.05 was assumed"))
    sides = {1 if one else 2 for one in _SIDES.findall(text)}
    match, each = size
    if match.re in (_UNSAID, _NEEDED):
        found.append(doubts.MAY_BE_EACH)
    basis = Planned(
        each,
        chances.pop(),
        powers.pop(),
        min(alphas, default=Fraction(1, 20)),
        min(sides, default=None),
        doubts=doubts.distinct(found),
    )
    printed = Printed("sample-size", match["n"], match["n"], place, match.start("n"))
    return Reading((printed,), text, basis)


def read_plans(paragraph: str, place: Place) -> Iterator[Reading]:
    """Yield the statements of a paragraph that give one power, one pair of rates and an n."""
    if not re.search(r"(?i)\bpower\b|β|\bbeta\b", paragraph):
        return
    sentences, taken = sentences_of(paragraph), set()
    for index, sentence in enumerate(sentences):
        if not _powers(sentence):
            continue
        for reach in range(_AROUND + 1):
            found = _statement(sentences[max(index - reach, 0) : index + reach + 1], place)
            if found is not None:
                if found.basis not in taken:
                    yield found
                taken.add(found.basis)
                break
