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
    ("trend", r"\bp.?(?:value.)?trend"),
    ("mantel-haenszel", rf"mantel.{{0,5}}haens?z\w+(?: {_CHI})?|\bcmh\b"),
    ("breslow-day", rf"breslow.{{0,5}}\bday\b(?:.tarone)?(?: {_CHI})?"),
    ("mcnemar", rf"mc ?nemar\S*(?: {_CHI})?(?:(?: test)?,? with (?:a )?continuity correction)?"),
    ("likelihood-ratio", rf"likelihood.ratio (?:{_CHI}|test)|\bg[- ]test"),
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
#: The tests that are for strata, or for them too.
OF_STRATA = frozenset(
    ("mantel-haenszel", "breslow-day", "miettinen-nurminen", "sato", "summary-score")
)
#: Tests that some words make worth trying, though they do not state them of a figure.
_HINTS = {
    "wald-odds-ratio": re.compile(r"(?i)logistic"),
    "wald-ratio": re.compile(r"(?i)log.binomial|binomial regression"),
    "miettinen-nurminen": re.compile(r"(?i)miettinen|\bn ?[-−–] ?1\W? (?:chi|χ)"),
    "sato": re.compile(r"(?i)\bsato\b|common risk difference"),
    "summary-score": re.compile(r"(?i)summary.score (?:test|method|estimat|(?:risk )?difference)"),
    "one-sided": re.compile(r"(?i)\b(?:one|1).(?:sided|tailed)"),
}
_UNCORRECTED = re.compile(
    r"(?i)uncorrected|(?:without|no) (?:a |the )?(?:yates\S*|continuity)( \w+)?"
)
_OF_MEANS = re.compile(r"(?i)\bt\W{0,2}\s?tests?|student|anova|analysis of variance")
_OF_RANKS = re.compile(r"(?i)wilcoxon|mann.{0,3}whitney|kruskal|rank.(?:sum|test)|\bu.test|ridit")
_OF_PAIRS = re.compile(r"(?i)friedman|signed.rank|\bpaired|cochran\S* q\b|within.(?:group|arm)")
_OF_MODEL = re.compile(
    r"(?i)ancova|analysis of covariance|log.?rank|regression|\bcox\b|\bmodels?\b|\bgee\b"
    r"|estimating equation|(?<!un)(?<!non-)(?<!non)(?<!not )(?<!continuity.)\badjust(?:ed|ing)"
    r"|interaction|heterogeneity"
)
_OTHER_ANALYSIS = re.compile(
    r"(?i)(?<!un)(?<!non-)(?<!not )(?<!continuity.)adjust(?:ed|ing|ment)|controll(?:ed|ing) for"
    r"|logistic|\bgee\b"
    r"|stratified (?!random|block)(?:by|for|analys)|generali[sz]ed (?:estimating|linear)"
    r"|poisson|mixed.(?:effects?|model)|cluster(?:ed|ing|.random)|log.?rank|\bcox\b"
    r"|kaplan|cross.?over|mc ?nemar|mantel|bonferroni|holm\b|imput(?:ed|ation)|weighted"
    r"|non-?inferiority|ordinal|one.(?:sided|tailed)|matched pairs|\bmont\w* ?-?carlo|simulat"
    r"|permutation|bootstrap|\bcorrected p\b"
)
_CLUSTERS = re.compile(
    r"(?i)cluster(?:ing|ed|.?randomi[sz]ed|.level)|within.cluster|design effect|survey.weight"
    r"|sampling weight|weighted (?:percent|for|to)"
)
#: A head or a clause with these words gives its figure to a model.
_MODELLED = re.compile(
    r"(?i:(?<!un)(?<!non-)(?<!non)(?<!not )adjusted|\badj\.?(?:[or]r|diff)?\b|multivari|hazard"
    r"|log.?rank|interaction|regression|\bcox\b|ancova|heterogeneity|homogeneity)"
    r"|\b(?:a?HR|aOR|AOR|aRR|aPR)s?\b"
)
_RATES = re.compile(
    r"(?i:(?:person|patient|child|woman|catheter|ventilator).?(?:years?|months?|weeks?|days?|time)"
    r"|rate ratio|incidence density)|\b(?:PY|IRR)s?\b"
)


class Named(NamedTuple):
    """What some words say of an analysis. Each text is as it is written, or empty."""

    tests: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    of_means: str = ""
    of_ranks: str = ""
    of_pairs: str = ""
    of_model: str = ""
    #: A sign that counts were adjusted, paired, stratified or the like.
    complication: str = ""

    @property
    def other(self) -> str:
        """An analysis that is no test of independent counts."""
        return self.of_model or self.of_pairs or self.of_ranks or self.of_means


def _first(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return found[0] if found else ""


def tests_in(text: str) -> tuple[str, ...]:
    """Return the tests that some words name. Chi-square is Pearson's, with Yates's or without.

    >>> tests_in("chi-square or Fisher's exact test")
    ('fisher', 'pearson', 'yates')
    """
    rest, uncorrected = _UNCORRECTED.subn(" ", text)
    found = []
    for name, pattern in _PATTERNS:
        rest, matches = pattern.subn(" ", rest)
        if matches:
            found.append(name)
    if "chi-square" in found:
        found[-1:] = ["pearson"] if uncorrected else ["pearson", "yates"]
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=1024)
def named_in(text: str) -> Named:
    hints = [name for name, words in _HINTS.items() if words.search(text)]
    if dict(_PATTERNS)["yates"].search(_UNCORRECTED.sub(" ", text)):
        hints.append("yates-larger")
    others = (_OF_MEANS, _OF_RANKS, _OF_PAIRS, _OF_MODEL, _OTHER_ANALYSIS)
    return Named(tests_in(text), tuple(hints), *(_first(words, text) for words in others))


def is_modelled(text: str) -> bool:
    return bool(_MODELLED.search(text))


def is_of_rates(text: str) -> bool:
    return bool(_RATES.search(text))


def clustering_in(text: str) -> str:
    """Return the words, if any, which say that people were clustered or weighted."""
    return _first(_CLUSTERS, text)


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
