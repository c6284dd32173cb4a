"""What a user says of one table of an article, where our reading of it is wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactverify.arithmetic.numbers import read_count
from exactverify.errors import InputError, choose, shown
from exactverify.readings.method_words import tests_meant
from exactverify.readings.tables.groups import Group

_KEYS = ("label", "groups", "sizes", "test", "skip")


@dataclass(frozen=True)
class Correction:
    label: str
    #: The columns that are compared, by words of their headers or by their numbers from 1.
    groups: tuple[str | int, ...] = ()
    sizes: tuple[int, ...] = ()
    tests: tuple[str, ...] = ()
    #: Rows, by their labels or by their numbers.
    skip: tuple[str | int, ...] = ()

    def skips(self, row: int | None, *labels: str) -> bool:
        wanted = {_plain(item) if isinstance(item, str) else item for item in self.skip}
        return bool(wanted & {row, *map(_plain, labels)})

    def corrected(self, groups: list[Group]) -> list[Group]:
        """Return the groups, with those that are not compared marked as totals."""
        chosen = [self._find(name, groups) for name in self.groups]
        chosen = chosen or [group for group in groups if not group.is_total]
        if self.sizes and len(self.sizes) != len(chosen):
            raise InputError(
                f"{self.label} has {len(chosen)} groups, but its description gives "
                f"{len(self.sizes)} sizes"
            )
        sizes = {group.columns: size for group, size in zip(chosen, self.sizes, strict=False)}
        return [
            replace(
                group,
                is_total=group not in chosen,
                size=sizes.get(group.columns, group.size),
                is_given=sizes.get(group.columns, group.size) != group.size,
            )
            for group in groups
        ]

    def _find(self, name: str | int, groups: list[Group]) -> Group:
        if isinstance(name, int):
            found = [group for group in groups if name - 1 in group.columns]
        else:
            found = [group for group in groups if _plain(name) == _plain(group.name)]
            found = found or [group for group in groups if _plain(name) in _plain(group.name)]
        if len(found) != 1:
            names = ", ".join(shown(group.name) for group in groups) or "none"
            raise InputError(f"{shown(name)} is not one group of {self.label}; it has {names}")
        return found[0]


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _items(entry: Mapping[str, Any], key: str) -> tuple[str | int, ...]:
    items = entry.get(key, [])
    if not isinstance(items, list) or not all(type(item) in (str, int) for item in items):
        raise InputError(f"{key} must be a list of words or numbers; got {shown(items)}")
    return tuple(items)


def read_correction(entry: Mapping[str, Any]) -> Correction:
    for key in entry:
        choose("a key of a table", key, _KEYS)
    if not isinstance(entry.get("label"), str):
        raise InputError('each table needs a label, such as "Table 2"')
    return Correction(
        entry["label"],
        _items(entry, "groups"),
        tuple(read_count("each size", size, least=1) for size in _items(entry, "sizes")),
        tests_meant(str(entry["test"])) if entry.get("test") else (),
        _items(entry, "skip"),
    )


def by_table(corrections: Sequence[Correction], names: Sequence[str]) -> dict[str, Correction]:
    known = {_plain(name): name for name in names}
    for correction in corrections:
        if _plain(correction.label) not in known:
            choose("a table's label", correction.label, names)
    return {known[_plain(correction.label)]: correction for correction in corrections}
