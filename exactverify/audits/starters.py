"""A description to start from, which says what was read."""

import json
from collections.abc import Iterator

from exactverify.audits.sources import Opened, Source
from exactverify.readings import articles
from exactverify.readings.descriptions import VERSION, Description
from exactverify.readings.reading import Tested
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.roles import Role

_DEFAULTS = {"method": "z-pooled", "alternative": "two-sided", "alpha": "0.05"}


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _for_own_columns(given: Description, unknown: list[str]) -> list[str]:
    return [
        *(f"# {k} = {_quoted(v)}" for k, v in _DEFAULTS.items() if k not in given.settings),
        "",
        "[columns]  # header = one of x1, n1, x2, n2, group1, group2, pvalue, size, power, ...",
        *(f"{_quoted(header)} = {_quoted(name)}" for header, name in given.renames.items()),
        *(f'# {_quoted(header)} = ""' for header in unknown),
        "",
        "# One entry for each further column of figures, with its own settings:",
        "# [[claims]]",
        '# column = "Fisher p"',
        '# kind = "pvalue"',
        '# method = "fisher"',
    ]


def _for_table(table: CountTable, opened: Opened) -> Iterator[str]:
    groups = [group for group in table.columns.groups if not group.is_total]
    names = [group.name for group in table.columns.groups]
    unique = {name for name in names if name and names.count(name) == 1}
    named = [group.name if group.name in unique else group.columns[0] + 1 for group in groups]
    readings = articles.read_table(table, opened.context)
    tested = [(one, one.basis) for one in readings if isinstance(one.basis, Tested)]
    tests = dict.fromkeys(name for _, basis in tested for name in basis.tests.stated)
    yield from ("", "[[tables]]", f"label = {_quoted(table.name)}")
    yield f"# groups = {_quoted(named)}"
    yield f"# sizes = {_quoted([group.size for group in groups if group.size])}"
    yield f"# test = {_quoted(' or '.join(tests).replace('pearson', 'chi-square'))}"
    yield "# skip = []  # rows, by their labels or numbers"
    for reading, basis in tested:
        where = f"row {reading.place.row}, {_quoted(reading.label)}"
        yield f"#   {where}: {_quoted(basis.counted.counts)}"


def starter(table: str, source: Source | None) -> str:
    """Return a description of a source. What was read stands in comments, to be corrected."""
    opened = source.open(strict=False) if source else None
    given = opened.description if opened else Description()
    lines = [
        f"version = {VERSION}",
        f"table = {_quoted(table)}" if table else '# table = "mine.csv"',
        'title = ""',
        'citation = ""',
        'rounding = "nearest"  # or "truncate" or "up"',
        '# tolerance = "0.001"',
    ]
    if not isinstance(opened, Opened):
        lines.append("ignore = []  # headers of columns that are only labels")
    lines += [
        "",
        "[set]  # values for columns that the table lacks",
        *(f"{name} = {_quoted(value)}" for name, value in given.settings.items()),
    ]
    if source is None or not isinstance(opened, Opened):
        unknown = [] if opened is None or isinstance(opened, Opened) else opened.unknown
        return "\n".join([*lines, *_for_own_columns(given, unknown)]) + "\n"
    lines += [
        "",
        "# The comments say what was read. To correct a line, take away its # and edit it.",
    ]
    first: dict[str, CountTable] = {}
    for one in articles.tables_in(opened.document, source.name):
        if Role.PVALUE in one.columns.roles or any(group.size for group in one.columns.groups):
            first.setdefault(one.name, one)
    lines += [line for one in first.values() for line in _for_table(one, opened)]
    return "\n".join(lines) + "\n"
