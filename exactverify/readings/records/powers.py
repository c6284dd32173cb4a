"""A methods paper's table of sizes or powers, whose caption names the test and its level."""

import re
from collections.abc import Iterator

from exactverify.readings.doubts import shared
from exactverify.readings.figures import is_figure
from exactverify.readings.method_words import tests_in
from exactverify.readings.reading import Computed, Reading
from exactverify.readings.records.heads import columns_headed
from exactverify.readings.stated_methods import Context
from exactverify.readings.tables.count_tables import CountTable

_FIRST, _SECOND = r"[_ ]?[1₁¹A]", r"[_ ]?[2₂²B]"
#: The settings that a column may hold, by their heads.
_INPUTS = {
    "n": re.compile(r"(?i)^(?:n|n (?:per|in each) (?:group|arm)|group size)$"),
    "n1": re.compile(rf"(?i)^n{_FIRST}$"),
    "n2": re.compile(rf"(?i)^n{_SECOND}$"),
    "p1": re.compile(rf"^[pπθ]{_FIRST}$"),
    "p2": re.compile(rf"^[pπθ]{_SECOND}$"),
    "p": re.compile(r"^[pπθ]$"),
    "alpha": re.compile(r"(?i)^(?:α|alpha|(?:nominal )?level)$"),
}
_POWER = re.compile(r"(?i)\bpowers?\b")
_SIZE = re.compile(r"(?i)(?<!sample )(?<!group )\bsizes?\b|type I error")
_ALPHA = re.compile(
    r"(?i)(?:α|alpha|level)(?: ?=| of)? ?(0?\.[0-9]+|[0-9.]+ ?%)|(0?\.[0-9]+|[0-9.]+ ?%) level"
)
_SIMULATED = re.compile(r"(?i)simulat|monte|empirical|replicat")


def _level(words: str) -> str:
    found = _ALPHA.search(words)
    return (found[1] or found[2]).replace(" ", "") if found else ""


def read_powers(table: CountTable, context: Context) -> Iterator[Reading]:
    notes = table.general_notes
    inputs = {name: own[0] for name in _INPUTS if (own := columns_headed(table, _INPUTS[name]))}
    has_sizes = "n" in inputs or {"n1", "n2"} <= inputs.keys()
    if not has_sizes or not (_level(notes) or "alpha" in inputs) or _SIMULATED.search(notes):
        return
    for column in range(table.frame.width):
        head = table.frame.head(column)
        words = head if _POWER.search(head) or _SIZE.search(head) else notes
        tests = tests_in(head) or tests_in(notes)
        is_named = words is head or bool(tests_in(head))
        if column in inputs.values() or not tests or not is_named:
            continue
        if _POWER.search(words) and {"p1", "p2"} <= inputs.keys():
            yield from _of_column(table, column, inputs, "power", tests)
        elif _SIZE.search(words):
            yield from _of_column(
                table, column, inputs, "power" if "p" in inputs else "size", tests
            )


def _of_column(
    table: CountTable, column: int, inputs: dict[str, int], kind: str, tests: tuple[str, ...]
) -> Iterator[Reading]:
    words = f"{table.frame.head(column)} {table.general_notes}"
    is_one_sided = bool(re.search(r"(?i)one.(?:sided|tailed)", words))
    texts = table.frame.texts(column)
    is_percent = any(re.fullmatch(r"(?:[2-9]|[1-9][0-9]+)(?:\.[0-9]+)?", text) for text in texts)
    settings = {"kind": kind, "alpha": _level(words), "times": "100" if is_percent else "1"}
    doubts = (shared("its design was read from its caption"),)
    for row in table.rows:
        # An empty cell repeats the one above it.
        settings |= {name: row.cells[c].text for name, c in inputs.items() if row.cells[c].text}
        text = row.cells[column].text
        if is_figure(text) and not table.is_skipped(row):
            given = {name: settings.get(name, "") for name in inputs}
            label = ", ".join(f"{name} = {value}" for name, value in given.items())
            own = {name: value for name, value in settings.items() if name != "p"}
            if "p" in inputs and "p1" not in inputs:
                own |= {"p1": given["p"], "p2": given["p"]}
            basis = Computed(own, tests, is_one_sided, doubts=doubts)
            yield Reading((table.printed(kind, text, text, row, column),), label, basis)
