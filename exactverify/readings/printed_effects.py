"""Finding an estimate with its interval, and what its words say that it is."""

import re
from fractions import Fraction
from typing import NamedTuple

from exactverify.readings.figures import read_figure
from exactverify.readings.marks import bare_words, without_marks
from exactverify.readings.reading import Counts, Measure

NUMBER = r"(?:[-−–‐+] ?)?(?:[0-9]{1,7}(?:[.·][0-9]{1,12})?|[.·][0-9]{1,12})"
#: 95% CI, 90% exact confidence
LEVEL = r"([5-9][0-9](?:\.[0-9]{1,3})?) ?% ?(?:exact )?(?i:C\.? ?[IL]|confidence)"
LIMITS = (
    rf"(?P<low>{NUMBER}) ?%? ?(?:to|[,;~–—−‐-]) ?(?P<high>{NUMBER}|∞|inf(?:inity)?)(?![0-9]) ?%?"
)
_NAME = r"(?:(?:[0-9.]{2,5} ?% ?)?CI[:,=]? ?)"
#: 1.37 (0.71 to 2.64), RR 1.37, 95% CI 0.71–2.64, or the limits alone
_EFFECT = re.compile(
    rf"(?i)(?:(?:OR|RR|RD)[ :=]+)?(?:(?P<estimate>{NUMBER}) ?%? ?(?:[,;]? ?[(\[]|[,;] )|[(\[])?"
    rf"{_NAME}?{LIMITS} ?[)\]]?%?"
)
_ESTIMATE = re.compile(rf"({NUMBER}) ?%?")
#: An interval in a cell of counts: 24/61 (39.3%; 95% CI 27.1–52.7), or 24 (39.3) [27.1, 52.7].
_IN_COUNTS = re.compile(rf"(?i)(?:[;,:] |[)%0-9] ?[(\[]){_NAME}?{LIMITS} ?[)\]]$")
_MEASURES = {
    Measure.ODDS_RATIO: re.compile(r"\b[acuCU]?ORs?\b|(?i:odds)"),
    Measure.RATIO: re.compile(
        r"\b[ac]?[RP]Rs?\b|(?i:relative risk|(?:risk|prevalence|proportion) ratio)"
    ),
    Measure.DIFFERENCE: re.compile(r"\b(?:RD|ARR|ARD)\b|(?i:\bdiff|absolute (?:risk|reduction))"),
}
_PROPORTION = re.compile(r"(?i)\b(?:rate|proportion|percent\w*|prevalence|incidence|risk)\b|%")
_OTHER_MEASURE = re.compile(
    r"\b(?:NN[TH]|RRR|S?MD|GM[CT]R?)\b|(?i:relative risk reduction|efficacy|needed to|attributable)"
)
_CRUDE = re.compile(r"(?i:\bcrude|unadjusted|non-?adjusted|univari)|\b[cuCU]OR\b|\bcRR\b")
_REFERENCE = re.compile(r"(?i)\W*(?:1(?:[.·]0+)?\W*)?(?:ref\w*|baseline)?\W*(?:1(?:[.·]0+)?\W*)?")
#: An estimate is often worked out from rounded percentages, so it may be this many units off.
NEARLY, EXACTLY = Fraction(3, 2), Fraction(1, 2)


class PrintedEffect(NamedTuple):
    """The texts of an estimate and of its limits. Either may be missing."""

    estimate: str = ""
    low: str = ""
    high: str = ""


def figure_of(text: str) -> str:
    plain = re.sub("[−–‐]", "-", text).replace("·", ".").replace(" ", "").lstrip("+")
    return "inf" if plain[0] in "∞iI" else plain


def _plain(text: str) -> str:
    return bare_words(text[:200])


def in_cell(text: str) -> PrintedEffect | None:
    """Return the effect that fills a cell.

    >>> in_cell("1.37 (0.71 to 2.64)")
    PrintedEffect(estimate='1.37', low='0.71', high='2.64')
    """
    plain = _plain(text)
    if found := _ESTIMATE.fullmatch(plain):
        return PrintedEffect(found[1])
    found = _EFFECT.fullmatch(plain)
    return PrintedEffect(found["estimate"] or "", found["low"], found["high"]) if found else None


def after_counts(text: str) -> PrintedEffect | None:
    """Return the limits with which a cell of counts ends."""
    found = _IN_COUNTS.search(_plain(text))
    return PrintedEffect("", found["low"], found["high"]) if found else None


def is_reference(text: str) -> bool:
    """Say whether a cell marks its row as the one that the others are compared with."""
    plain = _plain(text)
    return bool(re.search(r"[1A-Za-z]", plain) and _REFERENCE.fullmatch(plain))


def level_in(words: str) -> str | None:
    found = re.search(LEVEL, words)
    return found[1] if found else None


def without_level(words: str) -> str:
    return re.sub(LEVEL, " ", words)


def measures_in(words: str) -> tuple[Measure, ...]:
    """Return the measures that some words name."""
    plain = without_level(without_marks(words))
    found = tuple(measure for measure, pattern in _MEASURES.items() if pattern.search(plain))
    if not found and _PROPORTION.search(plain):
        return (Measure.PROPORTION,)
    return found


def is_other_measure(words: str) -> bool:
    """Say whether some words name a measure that is not recomputed."""
    return bool(_OTHER_MEASURE.search(words))


def is_called_crude(words: str) -> bool:
    return bool(_CRUDE.search(words))


def gives(
    measure: Measure, counts: Counts, times: int, estimate: str, units: Fraction = NEARLY
) -> bool:
    """Say whether some counts give a printed estimate, within some units of its last place."""
    value = measure.of(counts)
    figure = read_figure(figure_of(estimate))
    if value is None:
        return False
    return abs(value * times - Fraction(figure.value)) <= figure.unit * units
