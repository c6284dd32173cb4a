"""Reading `.xlsx` files. A number's printed digits come from its cell's format."""

import datetime
import decimal
import io
import operator
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from exactverify import limits
from exactverify.errors import InputError, choose

Rows = list[list[str]]
#: Numbers as the file holds them, by their row and column.
Stored = dict[tuple[int, int], str]

#: Excel's General format shows about this many significant digits.
_GENERAL_DIGITS = 10
_SEARCHED_ROWS = 200
#: In a format, text that is shown as it stands: "<0.001", \<
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
#: That, or what stands in brackets: [Red]
_NO_PLACES = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')
#: Those, or padding: _), *-
_NO_NUMBER = re.compile(_NO_PLACES.pattern + "|[_*].")
#: A literal that starts with a relation: "<"0.000
_RELATION = re.compile(r'(?:"|\\)\s*([<>≤≥])')
#: When a section of a format applies: [<0.001]
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])(-?[0-9]*\.?[0-9]+)\]")
#: The conditions of sections that state none, by the number of sections.
_USUAL_CONDITIONS = {1: [""], 2: ["[>=0]", ""], 3: ["[>0]", "[<0]", ""]}
_RELATIONS: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "<>": operator.ne,
}  # fmt: skip
_CONTEXT = decimal.Context(prec=400, rounding=decimal.ROUND_HALF_UP)


@contextmanager
def _opened(data: bytes, name: object) -> Iterator[dict[str, Any]]:
    """Yield a workbook's sheets by their titles."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            limits.UNPACKED_BYTES.check(sum(part.file_size for part in archive.infolist()))
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            yield {sheet.title: sheet for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in many ways inside openpyxl.
        raise InputError(
            f"{name} is not a readable .xlsx workbook ({type(error).__name__})"
        ) from None


class _Parser(WorkSheetParser):
    """Gives only the cells that the file holds. openpyxl's own rows are padded to the last."""

    #: A program that writes a formula does not compute it.
    bare_formulas = 0

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        has_no_value = cell["value"] is None and element.get("t") != "str"
        if has_no_value and element.find(FORMULA_TAG) is not None:
            self.bare_formulas += 1
        return cell


class Worksheet(NamedTuple):
    rows: Rows
    stored: Stored
    notes: list[str]


def read_workbook(
    data: bytes, name: object, score: Callable[[Rows], int], wanted: str | None
) -> Worksheet:
    """Return the sheet that is wanted, or else the one that looks most like a table of claims."""
    with _opened(data, name) as sheets:
        if wanted is None:
            wanted = max(sheets, key=lambda title: score(_first_rows(sheets[title])))
        stored: Stored = {}
        notes: list[str] = []
        rows = list(_rows(sheets[choose("sheet", wanted, sheets)], stored, notes))
    if others := ", ".join(repr(title) for title in sheets if title != wanted):
        notes.append(f"read the sheet {wanted!r}, and not {others}")
    return Worksheet(rows, stored, notes)


def _first_rows(sheet: Any) -> Rows:
    return list(islice(_rows(sheet, {}, []), _SEARCHED_ROWS))


def read_sheets(data: bytes, name: object, wanted: str | None) -> tuple[dict[str, Rows], list[str]]:
    """Return the rows of every sheet, or of the one that is wanted, and notes."""
    notes: list[str] = []
    with _opened(data, name) as sheets:
        titles = list(sheets) if wanted is None else [choose("sheet", wanted, sheets)]
        return {title: list(_rows(sheets[title], {}, notes)) for title in titles}, notes


def _rows(sheet: Any, stored: Stored, notes: list[str]) -> Iterator[list[str]]:
    book, done, filled = sheet.parent, 0, 0
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for number, given in parser.parse():
            cells = [ReadOnlyCell(sheet, **cell) for cell in given if cell["value"] is not None]
            texts = {cell.column - 1: text for cell in cells if (text := _shown(cell))}
            if not texts:
                continue
            limits.COLUMNS.check(max(texts) + 1)
            limits.ROWS.check(max(filled, number // 8), " or more")
            yield from ([] for _ in range(done + 1, number))
            done = max(number, done + 1)
            filled += 1
            for cell in cells:
                if type(cell.value) in (int, float):
                    stored[done - 1, cell.column - 1] = f"{cell.value:.15g}"
            yield [texts.get(column, "") for column in range(max(texts) + 1)]
    if parser.bare_formulas:
        notes.append(
            f"the sheet {sheet.title!r} has formulas with no stored value, which were read as "
            f"empty ({parser.bare_formulas:,}): open the workbook and save it"
        )


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date):
        return f"the date {value:%Y-%m-%d} (format the cell as text)"
    if type(value) in (int, float):
        return formatted(Decimal(f"{value:.15g}"), cell.number_format or "General")
    return "" if value is None else str(value).strip()


def _section(value: Decimal, number_format: str) -> str:
    """Return the part of a format that applies: the first whose condition holds."""
    sections = number_format.split(";")[:3]
    for section, default in zip(sections, _USUAL_CONDITIONS[len(sections)], strict=True):
        condition = _CONDITION.search(section) or _CONDITION.search(default)
        if condition is None or _RELATIONS[condition[1]](value, Decimal(condition[2])):
            return section
    return "General"


def _general(value: Decimal) -> str:
    if value == value.to_integral():
        return f"{value:f}"
    rounded = decimal.Context(_GENERAL_DIGITS, decimal.ROUND_HALF_UP).plus(value)
    return f"{rounded:g}"


def formatted(value: Decimal, number_format: str) -> str:
    """Write a number with the digits that a spreadsheet shows."""
    section = _section(value, number_format)
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section))
    has_places = re.search("[0#?]|General", _NO_PLACES.sub("", section))
    if literal and _CONDITION.search(number_format) and not has_places:
        return literal
    relation = _RELATION.search(section)
    sign = relation[1] if relation else ""
    pattern = _NO_NUMBER.sub("", section)
    if not re.search("[0#?]", pattern) or "/" in pattern:
        return sign + _general(value)
    decimals = re.search(r"\.([0#?]*)", pattern)
    places = len(decimals[1]) if decimals else 0
    with decimal.localcontext(_CONTEXT):
        if "e" in pattern.lower():
            return f"{sign}{value:.{places}e}" if value else f"{sign}{0:.{places}f}"
        if "%" in pattern:
            return f"{sign}{value * 100:.{places}f}%"
        return f"{sign}{value:.{places}f}"
