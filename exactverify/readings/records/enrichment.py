"""Tables of gene-set enrichment, in which the background contains the study set.

Each tool's test is as its own source or documentation defines it: see docs/articles.md.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactverify.documents.document import Table
from exactverify.readings.figures import is_figure
from exactverify.readings.reading import (
    Address,
    Basis,
    Counted,
    Place,
    Printed,
    Reading,
    Tested,
    Tests,
    Unread,
)


class Tool(NamedTuple):
    name: str
    #: The columns that hold the study's hits and size, and then the background's.
    counts: tuple[str, ...]
    pvalue: str
    test: str
    #: The hits that it takes off the study set before it tests.
    penalty: int = 0


TOOLS = (
    Tool("clusterProfiler", ("generatio", "bgratio"), "pvalue", "fisher-greater"),
    Tool("goatools", ("ratioinstudy", "ratioinpop"), "puncorrected", "fisher"),
    Tool("DAVID", ("count", "listtotal", "pophits", "poptotal"), "pvalue", "fisher-greater", 1),
)
_ADJUSTED = re.compile(r"padjust|qvalue|fdr|bonferroni|benjamini|p(?:fdr\w*|bonferroni|holm|sidak)")
_LABELS = ("id", "go", "term", "description", "name")
_SEARCHED_ROWS = 5


def _counted(tool: Tool, texts: list[str]) -> Counted | None:
    found = re.fullmatch("/".join([r" ?([0-9]{1,12}) ?"] * 4), "/".join(texts))
    if found is None:
        return None
    hits, study, all_hits, everything = map(int, found.groups())
    hits, study = hits - tool.penalty, study - tool.penalty
    counts = (hits, study - hits), (all_hits - hits, everything - study - all_hits + hits)
    remark = "the study set was taken out of the background"
    if tool.penalty:
        remark += ", and one hit out of the study set, as the EASE score does"
    return Counted(counts, remarks=(remark,)) if min(*counts[0], *counts[1]) >= 0 else None


def read_enrichment(table: Table, index: int, name: str) -> list[Reading] | None:
    """Return a table's readings, if its header is that of a known tool."""
    for start, row in enumerate(table.grid[:_SEARCHED_ROWS]):
        heads = [cell.text for cell in row]
        if not heads[-1] and all(other[-1].text for other in table.grid[start + 1 : start + 3]):
            heads = ["", *heads[:-1]]  # R writes no header over its row names.
        keys = [re.sub(r"[\W_]", "", head.lower()) for head in heads]
        for tool in TOOLS:
            if {*tool.counts, tool.pvalue} <= set(keys):
                return list(_readings(tool, table, start, heads, keys, index, name))
    return None


def _readings(
    tool: Tool, table: Table, start: int, heads: list[str], keys: list[str], index: int, name: str
) -> Iterator[Reading]:
    tests = Tests((tool.test,), (tool.test,), f"its header, which is {tool.name}'s,")
    columns = [c for c, key in enumerate(keys) if key == tool.pvalue or _ADJUSTED.fullmatch(key)]
    for number, row in enumerate(table.grid[start + 1 :], start=1):
        label = " ".join(row[c].text for c, key in enumerate(keys) if key in _LABELS)
        for column in (c for c in columns if is_figure(row[c].text)):
            cell = row[column]
            page = table.page_of(cell)
            place = Place(name, number, heads[column], Address(index, cell.row, column), page)
            basis: Basis = Unread("it is adjusted for multiple testing")
            if keys[column] == tool.pvalue:
                counted = _counted(tool, [row[keys.index(key)].text for key in tool.counts])
                misfit = Unread("its counts are not those of a set in a background")
                basis = Tested(counted, tests) if counted else misfit
            yield Reading((Printed("pvalue", cell.text, cell.text, place),), label, basis)
