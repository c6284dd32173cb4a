"""The tests that papers name, each as the settings that compute it on a table of counts."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from exactverify.readings.descriptions import Settings
from exactverify.readings.method_words import OF_STRATA

Counts = Sequence[Sequence[int]]

#: Marks a candidate that the user gave as `method`, where names have the engine's meanings.
METHOD = "method "


def _text(counts: Counts) -> str:
    return " ".join(",".join(map(str, group)) for group in counts)


def _is_two_by_two(counts: Counts) -> bool:
    return len(counts) == len(counts[0]) == 2


def _any(counts: Counts) -> Settings | None:
    return {"counts": _text(counts)}


def _two_by_two(counts: Counts) -> Settings | None:
    return _any(counts) if _is_two_by_two(counts) else None


def _larger(counts: Counts) -> Settings | None:
    return None if _is_two_by_two(counts) else _any(counts)


def _without_zeros(counts: Counts) -> Settings | None:
    return _two_by_two(counts) if all(map(all, counts)) else None


def _never(counts: Counts) -> Settings | None:
    return None


def _ordered(counts: Counts) -> Settings | None:
    """A trend runs along the longer side of a table."""
    return _larger(counts if len(counts) > 2 else list(zip(*counts, strict=True)))


def _of_strata(strata: Iterable[Counts]) -> Settings:
    return {"strata": " + ".join(map(_text, strata))}


def as_strata(counts: Counts) -> Settings:
    return _of_strata(zip(counts[::2], counts[1::2], strict=True))


def _as_pairs(counts: Counts) -> Settings | None:
    """One row holds the two discordant counts alone."""
    if len(counts) > 2 or len(counts[0]) != 2:
        return None
    first, second = counts[0] if len(counts) == 1 else (counts[0][1], counts[1][0])
    return {"x10": str(first), "x01": str(second), "pairs": str(sum(map(sum, counts)))}


class NamedTest(NamedTuple):
    name: str
    words: str
    #: One test may be computed in several usual ways. The first is shown.
    forms: tuple[Settings, ...]
    data: Callable[[Counts], Settings | None] = _any
    #: Further ways, which only an article's figures are held against.
    rarer_forms: tuple[Settings, ...] = ()


def _asymptotic(method: str, **more: str) -> Settings:
    return {"method": method, "approach": "asymptotic", **more}


def _wald(words: str, scale: str) -> NamedTest:
    data = _two_by_two if scale == "difference" else _without_zeros
    return NamedTest(
        "wald", f"Wald's test of the {words}", (_asymptotic("wald", scale=scale),), data
    )


_FISHER = {"method": "fisher"}
_CMH = "mantel-haenszel"
_ONE_SIDED = tuple(
    form | {"alternative": side}
    for form in (_FISHER, _asymptotic("z-pooled"))
    for side in ("greater", "less")
)
# fmt: off
TESTS = {
    "fisher": NamedTest("fisher", "Fisher's exact test", (_FISHER,)),
    "fisher-greater": NamedTest("fisher", "Fisher's one-sided test",
                                (_FISHER | {"alternative": "greater"},)),
    "pearson": NamedTest("pearson", "Pearson's chi-square", ({"method": "pearson"},)),
    "yates": NamedTest("yates", "Yates's chi-square",
                       ({"method": "pearson", "correction": "true"},), _two_by_two),
    "yates-larger": NamedTest("yates", "Yates's chi-square", (_asymptotic("yates"),), _larger),
    "likelihood-ratio": NamedTest("likelihood-ratio", "the G test",
                                  (_asymptotic("likelihood-ratio"),)),
    "mid-p": NamedTest("mid-p", "Fisher's mid-p test",
                       (_FISHER | {"approach": "mid-p", "two_sided": "central"},
                        _FISHER | {"approach": "mid-p"}), _two_by_two),
    "one-sided": NamedTest("one-sided", "a one-sided test", _ONE_SIDED, _two_by_two),
    "trend": NamedTest("trend", "the trend test", (_asymptotic("trend"), {"method": "trend"}),
                       _ordered, (_asymptotic("linear-by-linear"),)),
    _CMH: NamedTest(_CMH, "the Mantel–Haenszel test",
                    (_asymptotic(_CMH), _asymptotic(_CMH, correction="true"), {"method": _CMH}),
                    rarer_forms=(_asymptotic("linear-by-linear"),)),
    "mcnemar": NamedTest("mcnemar", "McNemar's test", (_asymptotic("mcnemar"), {"method": "sign"}),
                         _as_pairs, (_asymptotic("mcnemar", correction="true"),
                                     {"method": "sign", "approach": "mid-p"})),
    "miettinen-nurminen": NamedTest("miettinen-nurminen", "Miettinen and Nurminen's test",
                                    (_asymptotic("miettinen-nurminen"),), _two_by_two),
    "breslow-day": NamedTest("breslow-day", "the Breslow–Day test",
                             ({"method": "breslow-day"},
                              {"method": "breslow-day", "correction": "true"}), _never),
    "sato": NamedTest("wald", "the test of the common difference with Sato's variance",
                      (_asymptotic("wald", scale="difference"),), _never),
    "summary-score": NamedTest("summary-score", "the summary score test",
                               ({"method": "summary-score"},), _never),
    "wald-difference": _wald("difference", "difference"),
    "wald-ratio": _wald("ratio", "ratio"),
    "wald-odds-ratio": _wald("odds ratio", "odds-ratio"),
    "student": NamedTest("student", "the t test on 0 and 1", (_asymptotic("student"),),
                         _two_by_two),
    "z-pooled": NamedTest("z-pooled", "Barnard's test", ({"method": "z-pooled"},), _two_by_two),
    "boschloo": NamedTest("boschloo", "Boschloo's test",
                          ({"method": "boschloo", "two_sided": "central"}, {"method": "boschloo"}),
                          _two_by_two),
}
# fmt: on


def candidate(key: str) -> NamedTest:
    if key in TESTS:
        return TESTS[key]
    method = key.removeprefix(METHOD)
    return NamedTest(method, f"method {method}", ({"method": method},))


def without_empty(counts: Counts) -> Counts:
    """Drop the groups and the outcomes that have no count, as programs do, but keep two."""
    for _ in range(2):
        kept = max(sum(map(any, counts)), 2)
        if len(counts) > 2:
            counts = sorted(counts, key=lambda line: not any(line))
        counts = list(zip(*counts[:kept], strict=True))
    return counts


def settings_over(key: str, strata: Sequence[Counts]) -> list[Settings]:
    """Return each form of a test over some strata: none, if it is not for them."""
    if len(strata[0]) == 2:
        return settings_for(key, list(chain(*strata)), is_stratified=True)
    return [_of_strata(strata) | _asymptotic(key)] if key in (_CMH, "trend") else []


def settings_for(key: str, counts: Counts, is_stratified: bool = False) -> list[Settings]:
    """Return each form of a test on some counts: none, if it is not for such a table."""
    test, filled = candidate(key), without_empty(counts)
    if is_stratified:
        forms = test.forms if key.removeprefix(METHOD) in OF_STRATA else ()
        return [as_strata(counts) | form for form in forms]
    if test.name == _CMH and _is_two_by_two(filled):
        return [as_strata(filled) | form for form in test.forms]
    data = test.data(filled)
    return [] if data is None else [data | form for form in (*test.forms, *test.rarer_forms)]
