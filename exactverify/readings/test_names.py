"""The words in which papers name their tests, and the signs of another analysis."""

import re
from functools import lru_cache
from typing import NamedTuple

from exactverify.errors import InputError, shown
from exactverify.readings.names import plain_word
from exactverify.significance.methods import METHODS

_CHI = (
    r"(?:chi[-–‐ ]*(?:sq\w*|²|2)|\bchi\b|[χΧϰ𝜒] ?(?:\^?[2²]|[-– ]*squar\w*|[- ]test)"
    r"|\bx ?[2²][- ]*(?:test|analys)|\bx²|[χ𝜒])"
)
#: A candidate's name and its words. Each match is taken out before the next is sought.
_NAMES = (
    ("trend", rf"{_CHI}? ?(?:tests? )?for (?:linear )?trend|armitage|trend test|linear.by.linear"),
    ("mantel-haenszel", rf"mantel.{{0,5}}haens?z\w+(?: {_CHI})?|\bcmh\b"),
    ("mcnemar", rf"mc ?nemar\S*(?: {_CHI})?"),
    ("likelihood-ratio", rf"likelihood.ratio {_CHI}|\bg[- ]test"),
    ("mid-p", r"mid[- ]?p\b"),
    ("z-pooled", r"barnard\S*(?: exact)?|exact unconditional|unconditional exact"),
    ("boschloo", r"boschloo\S*(?: exact)?"),
    ("fisher", r"fisc?her(?!\S* (?:least|protected|p?lsd|z\b|scientific|transform))"),
    ("fisher", r"freeman.halton|(?<!binomial )exact (?:probability )?test"),
    ("yates", rf"yates|continuity.(?:correct|adjust)|corrected {_CHI}|correction for continuity"),
    ("pearson", r"z[- ]tests? (?:for|of) (?:\w+ ){0,3}proportions|two.proportion z|^pearson\S*$"),
    ("chi-square", _CHI),
)
_PATTERNS = [(name, re.compile(words, re.IGNORECASE)) for name, words in _NAMES]
_UNCORRECTED = re.compile(
    r"(?i)uncorrected|(?:without|no) (?:a |the )?(?:yates\S*|continuity)( \w+)?"
)
_NOT_OF_COUNTS = re.compile(
    r"(?i)\bt\W{0,2}\s?tests?|student|anova|analysis of (?:co)?variance|ancova|wilcoxon"
    r"|mann.{0,3}whitney|kruskal|rank.sum|log.?rank|regression"
    r"|\bcox\b|\bmodels?\b|\bgee\b|friedman|\bu.test"
)
_OTHER_ANALYSIS = re.compile(
    r"(?i)(?<!un)(?<!non-)(?<!not )adjust(?:ed|ing|ment)|controll(?:ed|ing) for|logistic|\bgee\b"
    r"|stratified (?!random|block)(?:by|for|analys)|generali[sz]ed (?:estimating|linear)"
    r"|poisson|mixed.(?:effects?|model)|cluster(?:ed|ing|.random)|log.?rank|\bcox\b"
    r"|kaplan|cross.?over|mc ?nemar|mantel|bonferroni|holm\b|imput(?:ed|ation)|weighted"
    r"|non-?inferiority|ordinal|one.(?:sided|tailed)|matched pairs|monte carlo"
)
_BY_RANKS = re.compile(r"(?i)mann.{0,3}whitney|wilcoxon|kruskal|rank.sum|ridit|trend")


class Named(NamedTuple):
    """What some words say of an analysis."""

    tests: tuple[str, ...] = ()
    #: A test that is not one of counts, as it is written.
    other: str = ""
    #: A sign that counts were adjusted, paired, stratified or the like.
    complication: str = ""
    has_ranks: bool = False


@lru_cache(maxsize=256)
def named_in(text: str) -> Named:
    """Return the tests that some words name. Chi-square is Pearson's, with Yates's or without.

    >>> named_in("chi-square or Fisher's exact test").tests
    ('fisher', 'pearson', 'yates')
    """
    rest, is_plain = _UNCORRECTED.subn(" ", text)
    found = []
    for name, pattern in _PATTERNS:
        rest, matches = pattern.subn(" ", rest)
        found += [name] * bool(matches)
    if "chi-square" in found:
        found[-1:] = ["pearson", *["yates"] * (not is_plain)]
    other, complication = _NOT_OF_COUNTS.search(text), _OTHER_ANALYSIS.search(text)
    return Named(
        tuple(dict.fromkeys(found)),
        other[0] if other else "",
        complication[0] if complication else "",
        bool(_BY_RANKS.search(text)),
    )


def tests_meant(words: str) -> tuple[str, ...]:
    """Return the tests that a user names, in a paper's words or by a method's own name."""
    tests, word = named_in(words).tests, plain_word(words)
    if word == "yates" or (tests[:1] == ("yates",) and not re.search(r"(?i)\bor\b|,", words)):
        return ("yates",)
    if not tests and word not in METHODS:
        raise InputError(
            f"{shown(words)} names no test of counts; write, for instance, "
            '"chi-square" or "Fisher\'s exact test"'
        )
    return tests or (word,)
