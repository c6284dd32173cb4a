"""One row's settings, read as a design, a test and a region."""

import re
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count, takewhile
from typing import Any

from exactverify.arithmetic import numbers
from exactverify.audits.candidates import candidate
from exactverify.designs.data import Data
from exactverify.designs.design import CurveDesign, Design, Table
from exactverify.designs.independent import Independent
from exactverify.designs.paired import Paired
from exactverify.designs.single import Single
from exactverify.errors import InputError
from exactverify.intervals import interval_methods
from exactverify.polynomials.curve import Span
from exactverify.readings import names
from exactverify.readings.method_words import tests_meant
from exactverify.significance import methods
from exactverify.significance.options import MAXIMIZING, NAMES, read_range
from exactverify.significance.procedure import (
    Procedure,
    PValueProcedure,
    read_procedure,
    with_regions,
)
from exactverify.significance.questions import PValueQuestion, Rule, SizeQuestion
from exactverify.significance.sampling import design_of, read_data

DEFAULT_ALPHA = Fraction(1, 20)


class Case:
    """Errors name the column at fault."""

    def __init__(self, settings: dict[str, str], printed: str = "") -> None:
        self.printed, self._words = printed, settings
        self.settings = {
            name: names.plain_word(text) if name in names.WORDS else text
            for name, text in settings.items()
            if text
        }
        for name, text in list(self.settings.items()):
            group = re.fullmatch("(?:group|x)([1-9][0-9]?)", name)
            if group and name != "x10":
                successes, slash, trials = text.partition("/")
                if slash:
                    self.settings |= {f"x{group[1]}": successes, f"n{group[1]}": trials}
                elif name.startswith("group"):
                    self.settings[f"x{group[1]}"] = text

    def __contains__(self, name: str) -> bool:
        return name in self.settings

    def __getitem__(self, name: str) -> str:
        if name not in self.settings:
            raise InputError(f"column {name} is empty or missing")
        return self.settings[name]

    def but(self, **changes: object) -> "Case":
        """Return a copy with some settings changed. None removes one."""
        texts = {name: "" if value is None else str(value) for name, value in changes.items()}
        return Case(self.settings | texts, self.printed)

    def number(self, name: str) -> Fraction:
        return numbers.read_number(f"column {name}", self[name])

    def count(self, name: str, least: int = 0) -> int:
        return numbers.read_count(f"column {name}", self[name], least)

    def level(self, name: str, default: Fraction | None = None) -> Fraction:
        if default is not None and name not in self:
            return default
        return numbers.read_level(f"column {name}", self[name])

    def _numbered(self, prefix: str) -> list[str]:
        found = list(takewhile(self.__contains__, (f"{prefix}{i}" for i in count(3))))
        return [f"{prefix}1", f"{prefix}2", *found]

    def _list(self, name: str) -> Any:
        return re.split(r"[\s,;]+", self[name].strip("()[] "))

    @property
    def is_paired(self) -> bool:
        by_method = self.settings.get("method") in ("mcnemar", "sign")
        return "pairs" in self or "x01" in self or by_method

    @property
    def _is_for_one(self) -> bool:
        """Whether a row with one count means one group, and does not merely lack the other."""
        is_limit = self.settings.get("kind", "").startswith("ci_")
        return is_limit or self.settings.get("method") == "binomial"

    @cached_property
    def data(self) -> tuple[Design, Table]:
        """The design and the table, also where they have several outcomes or strata."""
        if "counts" in self:
            return read_data(*Data.of_words(self["counts"]))
        if "strata" in self:
            weights = self._list("weights") if "weights" in self else None
            return read_data(*Data.of_strata(self["strata"].split("+"))._replace(weights=weights))
        if "both" in self and self.is_paired:
            return read_data(self.table, None, self.design.degree, self.count("both"))
        if "successes" in self and "pairs" in self:
            return read_data(self._list("successes"), None, self.count("pairs", 1))
        return self.design, self.table

    @cached_property
    def design(self) -> CurveDesign:
        if "counts" in self or "strata" in self:
            if not isinstance(self.data[0], CurveDesign):
                raise InputError(f"for {self.data[0].kind} only p-values and intervals are judged")
            return self.data[0]
        if "single" in self:
            return Single(self.count("single", 1))
        if self.is_paired:
            return Paired(self.count("n" if "pairs" not in self and "n" in self else "pairs", 1))
        if "trials" in self:
            return design_of(self._list("trials"), None)
        if "x1" in self and not self.settings.keys() & {"x2", "n2"} and self._is_for_one:
            return Single(self.count("n1" if "n1" in self else "n", 1))
        groups = max(len(self._numbered(prefix)) for prefix in "xnp")
        if "n" in self and "n1" not in self and "n2" not in self:
            return Independent(*[self.count("n", 1)] * groups)
        return Independent(*(self.count(f"n{i + 1}", 1) for i in range(groups)))

    @cached_property
    def table(self) -> Table:
        if "counts" in self or "strata" in self:
            return self.data[1]
        if "successes" in self:
            return self.design.read_table(self._list("successes"))
        if self.is_paired:
            return self.design.read_table([self.count("x10"), self.count("x01")])
        table = tuple(self.count(f"x{i + 1}") for i in range(len(self.design.trials)))
        for i, (x, n) in enumerate(zip(table, self.design.trials, strict=True), start=1):
            if x > n:
                raise InputError(f"column x{i} has more successes than the {n} trials of n{i}")
        return table

    @property
    def probabilities(self) -> list[Fraction]:
        if "single" in self:
            return [numbers.read_probability("column p1", self["p1"])]
        if "discordance" in self:
            both, gap = self.number("discordance"), self.number("difference")
            return [(both + gap) / 2, (both - gap) / 2]
        return [numbers.read_probability(f"column {p}", self[p]) for p in self._numbered("p")]

    @property
    def keywords(self) -> Any:
        """The options of the test."""
        given = {name: self[name] for name in NAMES if name in self}
        if given.get("approach") != "bootstrap":
            given = {name: text for name, text in given.items() if name not in ("runs", "seed")}
        rows = [row for row in methods.ROWS if row.name == given.get("method")]
        untaken = {"correction", "scores"}.difference(*(row.tunings for row in rows))
        if given.get("method") in ("binomial", "mcnemar") and given.get("approach") != "asymptotic":
            untaken.add("correction")  # It is then meant for the row's interval.
        return {name: text for name, text in given.items() if name not in untaken}

    @property
    def interval_keywords(self) -> Any:
        """The options of an interval. A margin is only what its limits are held against."""
        return {
            name: self[name]
            for name in NAMES
            if name in self and name not in ("margin", "runs", "seed")
        }

    @property
    def procedure(self) -> Procedure:
        return with_regions(_procedure(self.design, tuple(self.keywords.items())))

    @cached_property
    def pvalue_question(self) -> PValueQuestion:
        design, table = self.data
        return PValueQuestion(_procedure(design.coarser, tuple(self.keywords.items())), table)

    def by_test(self) -> list["Case"]:
        """Return a case for each test that the row names in a paper's words, or else itself."""
        method = self.settings.get("method")
        if method in (*methods.METHODS, *interval_methods.NAMES) or not (method or "test" in self):
            return [self]
        try:
            tests = tests_meant(self._words.get("method") or self["test"])
        except InputError:
            if method:
                return [self]  # The error then lists the methods.
            raise
        forms = [form for name in tests for form in candidate(name).forms]
        own = {name: text for name, text in self.settings.items() if name != "method"}
        return [Case(form | own, self.printed) for form in forms]

    @property
    def rule(self) -> Rule:
        """The region of the critical value if there is one, and else that of alpha."""
        if "critical" in self:
            return _rule(self.procedure, None, self.number("critical"))
        if self.procedure.options.approach not in MAXIMIZING:
            return _rule(self.but(nuisance_range=None).procedure, self.level("alpha"), None)
        return _rule(self.procedure, self.level("alpha"), None)

    @property
    def size_range(self) -> Span | None:
        name = "size_range" if "size_range" in self else "nuisance_range"
        return read_range(self[name]) if name in self else None

    @property
    def size(self) -> SizeQuestion:
        return _size(self.rule, self.size_range)


# The claims of one row ask about the same test, so the last few are kept.
@lru_cache(maxsize=8)
def _size(rule: Rule, span: Span | None) -> SizeQuestion:
    return SizeQuestion(rule.procedure, rule, span, rule.procedure.options.null)


@lru_cache(maxsize=8)
def _procedure(design: Design, keywords: tuple[tuple[str, str], ...]) -> PValueProcedure:
    given: Any = dict(keywords)
    return read_procedure(design, given)


@lru_cache(maxsize=8)
def _rule(procedure: Procedure, alpha: Fraction | None, critical: Fraction | None) -> Rule:
    return Rule(procedure, alpha, critical)
