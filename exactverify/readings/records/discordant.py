"""Tables of McNemar's tests, in which a row gives the two discordant counts."""

import re
from collections.abc import Iterator

from exactverify.readings import printed_pvalues
from exactverify.readings.method_words import tests_in
from exactverify.readings.reading import Counted, Reading, Tested, Tests
from exactverify.readings.records.heads import columns_headed, label_of, numbers_in
from exactverify.readings.stated_methods import Context
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.roles import Role

#: Only A right, b, n01, +/−, yes → no
_DISCORDANT = re.compile(
    r"(?i)\bonly\b|discordant|^\(?[bc]\)?$|\([bc]\)|\bn_?(?:01|10|₀₁|₁₀)\b|\+ ?/ ?[-−]|[-−] ?/ ?\+"
    r"|yes\W+(?:to\W+)?no\b|\bno\W+(?:to\W+)?yes"
)


def read_discordant(table: CountTable, context: Context) -> Iterator[Reading]:
    columns = columns_headed(table, _DISCORDANT)
    if len(columns) != 2:
        return
    for column, role in enumerate(table.columns.roles):
        words = f"{table.frame.head(column)} {table.general_notes}"
        if role is not Role.PVALUE or "mcnemar" not in (tests_in(words) or context.methods.tests):
            continue
        source = "its table" if tests_in(words) else "the text"
        for row in table.rows:
            counts = numbers_in(row, columns)
            pvalue = printed_pvalues.in_cell(row.cells[column].text, True)
            if counts and any(counts) and pvalue and not table.is_skipped(row):
                tested = Tested(
                    Counted((tuple(counts),), is_crossed=True),
                    Tests(("mcnemar",), ("mcnemar",), source),
                )
                printed = table.printed("pvalue", pvalue.text, pvalue.figure, row, column)
                yield Reading((printed,), label_of(row, columns), tested)
