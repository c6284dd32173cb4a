"""Which groups each column of p-values, or of effects, compares."""

import re
from dataclasses import dataclass, replace
from itertools import groupby

from exactverify.readings.doubts import Doubt, Doubts, distinct, grave, shared
from exactverify.readings.marks import bare_words, marks_in
from exactverify.readings.tables.corrections import Correction
from exactverify.readings.tables.frames import Frame
from exactverify.readings.tables.groups import SIZE, Group, groups_of
from exactverify.readings.tables.roles import Role

_VERSUS = re.compile(r"(?i)\b(?:vs|v|versus|compared (?:with|to)|against)\b\.?")
_BETWEEN = re.compile(r"(?i)\b(?:between|comparing|comparison of) (.+?) (?:and|with) (.+)")
_PAIR = re.compile(r"\b([A-F1-6]|I{1,3}) ?[-–&/,:] ?([A-F1-6]|I{1,3})\b")
_NOT_A_NAME = {"p", "value", "values", "group", "groups", "arm", "n", "no", "the", "for", "of"}
TIMES = re.compile(
    r"(?i)\b(?:baseline|before|after|pre|post|follow.?up|weeks?|months?|visit|final|initial|evaluation)(?![a-z]{3})"
    r"|\b(?:pre|post)-?(?:test|op|treat|interv)"
)


@dataclass(frozen=True)
class Comparison:
    column: int
    groups: tuple[Group, ...]
    #: The total column beside them, whose cells may be each row's size.
    total: Group | None = None
    doubts: Doubts = ()

    @property
    def is_of_times(self) -> bool:
        """Whether the groups' names differ in a time, as Before and After do."""
        return len({tuple(TIMES.findall(group.name.lower())) for group in self.groups}) > 1


def _tokens(text: str) -> set[str]:
    plain = SIZE.sub(" ", bare_words(text)).lower()
    return set(re.findall(r"[^\W_]+|\+", plain)) - _NOT_A_NAME


def best_named(text: str, groups: list[Group]) -> Group | None:
    """Return the one group that some words name best."""
    wanted = _tokens(text)
    names = [_tokens(group.name) for group in groups]
    scores = [(len(wanted & name), -len(name - wanted)) for name in names]
    best = max(scores)
    shared_words, _ = best
    if shared_words:
        return groups[scores.index(best)] if scores.count(best) == 1 else None
    by_number = [group for number, group in enumerate(groups, start=1) if str(number) in wanted]
    return by_number[0] if len(by_number) == 1 else None


def _named(text: str, groups: list[Group], nearest: Group | None) -> tuple[Group, ...]:
    """Return the groups that words such as "low vs placebo" name, in the table's order."""
    sides = _VERSUS.split(text)
    if len(sides) == 1 and (found := _BETWEEN.search(text) or _PAIR.search(text)):
        sides = list(found.groups())
    if len(sides) == 1 or not groups:
        return ()
    named = [best_named(side, groups) for side in sides]
    if len(named) == 2 and named[0] is None and not _tokens(sides[0]) - {"05", "0"}:
        named[0] = nearest
    chosen = tuple(group for group in groups if any(group is other for other in named))
    return chosen if len(chosen) == len(named) else ()


class Columns:
    """A frame's groups, in the runs that its columns of p-values part."""

    def __init__(
        self, frame: Frame, roles: list[Role], notes: dict[str, str], correction: Correction | None
    ) -> None:
        self._frame, self.roles, self._notes = frame, roles, notes
        runs = groupby(range(len(roles)), lambda column: roles[column] == Role.PVALUE)
        data = ([c for c in run if roles[c] == Role.DATA] for _, run in runs)
        self._runs = [groups_of(frame, columns) for columns in data if columns]
        self.groups = [group for run in self._runs for group in run]
        if correction is not None and (correction.groups or correction.sizes):
            self.groups = correction.corrected(self.groups)
            corrected = iter(self.groups)
            self._runs = [[next(corrected) for _ in run] for run in self._runs]

    @property
    def runs(self) -> list[list[Group]]:
        return self._runs

    def run_before(self, column: int) -> list[Group]:
        """Return the groups that stand before a column, or else the first ones."""
        before = [run for run in self._runs if run[0].columns[0] < column]
        if before:
            return before[-1]
        return self._runs[0] if self._runs else []

    def comparison(self, column: int) -> Comparison:
        run = self.run_before(column)
        total = next((group for group in run if group.is_total), None)
        groups, doubt = self._compared(column, run)
        found = Comparison(column, groups, total, distinct([doubt]))
        if found.is_of_times:
            doubting = grave if len({group.size for group in groups}) == 1 else shared
            times = doubting("the columns may be the same people at different times")
            return replace(found, doubts=(*found.doubts, times))
        return found

    def _compared(self, column: int, run: list[Group]) -> tuple[tuple[Group, ...], Doubt | None]:
        frame = self._frame
        near, every = ([g for g in groups if not g.is_total] for groups in (run, self.groups))
        head = frame.head(column)
        texts = [head, *(self._notes.get(mark, "") for mark in marks_in(head))]
        nearest = near[-1] if len(near) in (1, 2) else None
        for text in texts:
            if len(near) == 2 and text != head:
                continue
            for groups in (near, every):
                if named := _named(text, groups, nearest):
                    return named, None
        for row in reversed(frame.header):
            under = [group for group in every if row[group.columns[0]] is row[column]]
            if row[column].text and 0 < len(under) < len(every):
                is_alone = self.roles.count(Role.PVALUE) == 1  # Its head may be a stray title.
                doubt = shared("the other groups may be compared too") if is_alone else None
                return tuple(under), doubt
        is_after_pair = bool(every) and sum(not g.is_total for g in self._runs[0]) == 2
        if len(near) == 1 and len(every) > 2 and is_after_pair:
            return (every[0], near[0]), shared("the first group was taken as the reference")
        beside = self.roles[column - 1 : column + 2].count(Role.PVALUE) > 1
        is_pairwise = any(_VERSUS.search(text) for text in texts)
        is_whole = re.search(r"(?i)\b(?:all|overall|global|across|among|trend)\b", head)
        if len(near) > 2 and (beside or is_pairwise) and not is_whole:
            return tuple(near), shared("the table does not say clearly which groups are compared")
        return tuple(near), None

    def effects_beside(self, column: int) -> list[int]:
        """Return the columns of effects that stand next to a column, the nearest first."""
        passed = (Role.EFFECT, Role.STATISTIC, Role.SUMMARY, Role.OTHER)
        for step in (-1, 1):
            found, place = [], column + step
            while 0 <= place < len(self.roles) and self.roles[place] in passed:
                if self.roles[place] is Role.EFFECT:
                    found.append(place)
                place += step
            if found or Role.PVALUE in self.roles[column + 1 :]:
                break
        return found
