"""The result of a cross-check."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.crosschecks.cases import lists

_GROSS, _SLIGHT = 0.01, 1e-4
_MOST_DECISIONS = 5


@dataclass(frozen=True)
class Failure:
    """One wrong answer. `got` is None if no number came back. `lower` and `upper` are text."""

    __module__ = "exactverify"

    successes: tuple[Any, ...]
    trials: tuple[Any, ...]
    alternative: str
    got: float | None
    lower: str
    upper: str
    relative_error: float | None
    changes_decision: bool
    explanation: str
    reproduction: str
    _group: str = field(repr=False)
    _true: str = field(repr=False)
    _data: str = field(repr=False)
    #: For an interval, which limit is wrong: `low` or `high`.
    limit: str | None = None
    #: Whether it is a choice that others make on purpose, and no fault.
    is_convention: bool = False
    #: For a power or a sample size, what was asked: the probabilities, alpha and so on.
    study: dict[str, Any] | None = field(default=None, hash=False)
    #: Whether it is a convention that no option of ours can follow.
    _is_excused: bool = field(default=False, repr=False)

    def _text(self) -> str:
        table = f"the {self.limit} limit of {self._data}" if self.limit else self._data
        got = "no number" if self.got is None else f"{self.got:.12g}"
        if self.got is not None and self.got > 1 and self.study is None:
            got = repr(self.got)
        ours = "we have" if self.is_convention else "the truth is"
        return f"{table}, {self.alternative}: got {got}, but {ours} {self._true}"

    def to_json(self) -> dict[str, Any]:
        got = self.got if self.got is None or math.isfinite(self.got) else str(self.got)
        return {
            "successes": lists(self.successes),
            "trials": lists(self.trials),
            "got": got,
            "alternative": self.alternative,
            "lower": self.lower,
            "upper": self.upper,
            "relative_error": self.relative_error,
            "changes_decision": self.changes_decision,
            "explanation": self.explanation,
            "reproduction": self.reproduction,
            "limit": self.limit,
            "is_convention": self.is_convention,
            "study": self.study,
        }


@dataclass(frozen=True)
class Crosscheck(Described):
    """How many cases were `checked`, and the `failures`, smallest first.

    Another convention is one failure, however many cases it explains.
    """

    __module__ = "exactverify"

    checked: int
    failures: tuple[Failure, ...]
    skipped: int
    _against: str = field(repr=False)
    _advice: str = field(default="", repr=False)

    @property
    def groups(self) -> dict[str, list[Failure]]:
        """The failures by their main explanation, the largest group first."""
        found: dict[str, list[Failure]] = {}
        for failure in self.failures:
            found.setdefault(failure._group, []).append(failure)
        return dict(sorted(found.items(), key=lambda group: -len(group[1])))

    @property
    def summary(self) -> dict[str, Any]:
        errors = [f.relative_error for f in self.failures if f.relative_error is not None]
        return {
            "failed": len(self.failures),
            "conventions": sum(failure.is_convention for failure in self.failures),
            "too_small": sum(error < 0 for error in errors),
            "change_a_decision": sum(failure.changes_decision for failure in self.failures),
            "worst_relative_error": max(errors, key=abs, default=None),
        }

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.skipped:
            found.append(f"{self.skipped:,} cases were not tried, after repeated hangs or crashes.")
        if self._advice:
            found.append(self._advice)
        return found

    def _sizes(self) -> Facts:
        errors = [abs(f.relative_error) for f in self.failures if f.relative_error is not None]
        gross, slight = sum(e > _GROSS for e in errors), sum(e < _SLIGHT for e in errors)
        between = len(errors) - gross - slight
        text = f"{gross:,} above 1%, {between:,} from 0.01% to 1%, and {slight:,} below that"
        return [("errors", text)] if errors else []

    def _decisions(self) -> Facts:
        changed = [failure._text() for failure in self.failures if failure.changes_decision]
        more = len(changed) - _MOST_DECISIONS
        lines = changed[:_MOST_DECISIONS]
        if more > 0:
            lines.append(f"and {more:,} more, which --json lists")
        return [("decision", line) for line in lines]

    def _facts(self) -> Facts:
        faults = tuple(failure for failure in self.failures if not failure.is_convention)
        facts = [("checked", f"{self.checked:,} cases, against {self._against}")]
        if faults:
            facts += replace(self, failures=faults)._totals()
        else:
            facts.append(("failed", "none, but for conventions" if self.failures else "none"))
        for group, failures in self.groups.items():
            facts += [("", ""), (f"{len(failures):,} ×", group)]
            if failures[0].got is None and failures[0].explanation != group:
                facts.append(("said", failures[0].explanation.split(": ", 1)[-1]))
            facts += [("smallest", failures[0]._text()), ("reproduce", failures[0].reproduction)]
        return facts

    def _totals(self) -> Facts:
        summary = self.summary
        counts = "{failed:,}: {too_small:,} too small, and {change_a_decision:,} change a decision"
        facts = [("failed", counts.format(**summary))]
        for failure in self.failures:
            error = failure.relative_error
            if error and error == summary["worst_relative_error"]:
                facts.append(("worst", f"{100 * error:+.3g}% for {failure._text()}"))
                break
        return facts + self._sizes() + self._decisions()

    def to_json(self) -> dict[str, Any]:
        failures = [failure.to_json() for failure in self.failures]
        counts = {"checked": self.checked, "skipped": self.skipped}
        return counts | {"failures": failures, "summary": self.summary, "warnings": self.warnings}
