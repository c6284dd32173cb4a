"""The names of columns and settings, and their common spellings."""

import re
import unicodedata
from collections.abc import Iterable

from exactverify.significance.options import NAMES as OPTIONS

#: The columns that hold a printed figure with no set-up. Each is a kind of claim too.
FIGURES = ("pvalue", "size", "power", "ci_low", "ci_high")
#: These hold a whole table, as it is typed in a command.
TABLES = ("counts", "strata")
COUNTS = ("x10", "x01", "both", "pairs", "single", "n", "successes", "trials", "total")
#: How a figure is to be read.
READING = ("test", "kind", "rounding", "relation", "tolerance", "times", "note")
_OTHERS = (
    "alpha critical confidence_level weights size_range target ratio formula places grid index "
    "discordance difference inner_method inner_approach inner_alpha inner_critical"
)
SETTINGS = (*TABLES, *COUNTS, *OPTIONS, *READING, *_OTHERS.split())
#: The settings whose values are words.
WORDS = (
    "method",
    "alternative",
    "approach",
    "two_sided",
    "scale",
    "prior",
    "null",
    "rounding",
    "relation",
)

_NUMBERED = re.compile(r"(x|n|p|group)([1-9][0-9]?)")
_PREFIXES = {
    **dict.fromkeys(("successes", "success", "events", "event"), "x"),
    **dict.fromkeys(("trials", "total", "size"), "n"),
    **dict.fromkeys(("arm", "sample", "g"), "group"),
}
_SPELLINGS = {
    "pvalue": "p pval pvalues exactp exactpvalue prob",
    "size": "actualsize truesize",
    "alpha": "α significancelevel siglevel nominallevel",
    "critical": "criticalvalue crit",
    "ci_low": "cilower lowerci lcl conflow lowercl lowerlimit",
    "ci_high": "ciupper upperci ucl confhigh uppercl upperlimit",
    "confidence_level": "conflevel confidence",
    "pairs": "npairs",
    "both": "x11",
    "test": "statisticaltest",
    "two_sided": "tsmethod",
}
_NAMES = {name.replace("_", ""): name for name in (*SETTINGS, *FIGURES)} | {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_VALUES = {
    "twosided": "two-sided",
    "2-sided": "two-sided",
    "two-tailed": "two-sided",
    "barnard": "z-pooled",
    "fishers": "fisher",
    "fisher-exact": "fisher",
    "fishers-exact": "fisher",
    "santner-and-snell": "santner-snell",
    "chi-squared": "chi-square",
    "midp": "mid-p",
    "oddsratio": "odds-ratio",
}

#: Either of these settings makes a row a design in two stages.
FIRST_STAGE = ("r1", "r1/n1")
STAGED_FIGURES = ("expected-n", "early-stop", "design")
#: Other tables use these words too, so they are names only in a table of such designs.
_STAGED_SPELLINGS = {
    "r1": "r1",
    "r1/n1": "r1n1",
    "r": "r rtot",
    "r/n": "rn",
    "n": "ntot",
    "p0": "p0",
    "beta": "beta β",
    "expected-n": "expectedn en enp0 en0",
    "early-stop": "earlystop pet petp0 pet0",
    "design": "design",
}
_STAGED_NAMES = {
    word: name for name, spellings in _STAGED_SPELLINGS.items() for word in spellings.split()
}


def has_stages(headers: Iterable[str]) -> bool:
    """Say whether some headers give both bounds of a design in two stages."""
    found = {canonical(header, is_staged=True) for header in headers}
    return bool(found & {*FIRST_STAGE}) and bool(found & {"r", "r/n"})


def canonical(header: str, is_staged: bool = False) -> str | None:
    """Return the name that a header spells, if it spells one."""
    plain = re.sub(r"[\W_]|[ᵃᵇᶜᵈ]", "", header.lower())
    plain = unicodedata.normalize("NFKC", plain)
    if is_staged and plain in _STAGED_NAMES:
        return _STAGED_NAMES[plain]
    if plain in _NAMES:
        return _NAMES[plain]
    if plain in ("p10", "p01"):
        return "p1" if plain == "p10" else "p2"
    word = plain.rstrip("0123456789")
    numbered = _PREFIXES.get(word, word) + plain[len(word) :]
    return numbered if _NUMBERED.fullmatch(numbered) else None


def is_count(name: str) -> bool:
    return name in COUNTS or bool(_NUMBERED.fullmatch(name) and name[0] != "p")


def plain_word(value: str) -> str:
    """Return a word such as `Two.Sided` as exactverify spells it."""
    plain = unicodedata.normalize("NFKC", value).lower()
    word = re.sub(r"[\s._–−-]+", "-", re.sub("['’]", "", plain)).strip("-")
    return _VALUES.get(word, word)
