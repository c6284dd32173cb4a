"""The result of a cross-check."""

import math
from dataclasses import dataclass, field
from typing import Any

from exactverify.api.described import Described
from exactverify.api.words import Facts
from exactverify.crosschecks.cases import Case

_FIELDS = "alternative lower upper relative_error changes_decision explanation reproduction"


@dataclass(frozen=True)
class Failure:
    """One wrong answer. `got` is None if no number came back. `lower` and `upper` are text."""

    __module__ = "exactverify"

    successes: tuple[int, ...]
    trials: tuple[int, ...]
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

    def _text(self) -> str:
        table = Case(self.successes, self.trials, "").design.describe(self.successes)
        got = "no number" if self.got is None else f"{self.got:.12g}"
        got = repr(self.got) if self.got is not None and self.got > 1 else got
        return f"{table}, {self.alternative}: got {got}, but the truth is {self._true}"

    def to_json(self) -> dict[str, Any]:
        got = self.got if self.got is None or math.isfinite(self.got) else str(self.got)
        found = {"successes": list(self.successes), "trials": list(self.trials), "got": got}
        return found | {name: getattr(self, name) for name in _FIELDS.split()}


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
            "too_small": sum(error < 0 for error in errors),
            "change_a_decision": sum(failure.changes_decision for failure in self.failures),
            "worst_relative_error": max(errors, key=abs, default=None),
        }

    @property
    def warnings(self) -> list[str]:
        skipped = f"{self.skipped:,} cases were not tried, after repeated hangs or crashes."
        return [skipped] * bool(self.skipped)

    def _facts(self) -> Facts:
        summary = self.summary
        facts = [("checked", f"{self.checked:,} cases, against {self._against}")]
        if not self.failures:
            return [*facts, ("failed", "none")]
        counts = "{failed:,}: {too_small:,} too small, and {change_a_decision:,} change a decision"
        facts.append(("failed", counts.format(**summary)))
        for failure in self.failures:
            if (error := failure.relative_error) and error == summary["worst_relative_error"]:
                facts.append(("worst", f"{100 * error:+.3g}% for {failure._text()}"))
                break
        for group, failures in self.groups.items():
            facts += [("", ""), (f"{len(failures):,} ×", group)]
            facts += [("smallest", failures[0]._text()), ("reproduce", failures[0].reproduction)]
        return facts

    def to_json(self) -> dict[str, Any]:
        failures = [failure.to_json() for failure in self.failures]
        counts = {"checked": self.checked, "skipped": self.skipped}
        return counts | {"failures": failures, "summary": self.summary, "warnings": self.warnings}
