"""An audit as one web page that needs nothing else."""

import base64
import hashlib
import platform
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib import resources
from importlib.metadata import version
from itertools import islice
from typing import Any

import jinja2
from matplotlib.axes import Axes

from exactverify.audits.cases import Case
from exactverify.audits.judging import question_of
from exactverify.audits.verdicts import Article, Audit, Claim
from exactverify.documents.document import Table
from exactverify.errors import InputError
from exactverify.plots import answers, canvas
from exactverify.readings.figures import read_figure
from exactverify.readings.named_columns import Layout
from exactverify.reports import spreadsheet, text
from exactverify.reports.commands import command_for
from exactverify.significance.questions import PValueQuestion, Question, SizeQuestion
from exactverify.version import VERSION

MARKS = {
    "confirmed": "✓", "refuted": "✗", "unmatched": "?", "undecided": "…",
    "plausible": "≈", "implausible": "≉", "unchecked": "–",
}  # fmt: skip
_MOST_PLOTS = 4
_MOST_ROWS = 2000
_MOST_ERRORS = 2000


def _printed_value(claim: Claim) -> Fraction | None:
    with suppress(InputError):
        value = read_figure(claim.printed).value
        if claim.kind in ("pvalue", "size") and isinstance(value, Fraction) and 0 <= value <= 1:
            return value
    return None


def _badness(claim: Claim) -> tuple[bool, Fraction]:
    printed, true = _printed_value(claim), Fraction(claim.upper or 0)
    gap = Fraction(0) if printed is None or not true else abs(printed - true) / max(true, printed)
    return claim.changes_decision, gap


def _draw(claim: Claim, question: Question, ax: Axes) -> None:
    case = Case(claim._task["settings"])
    answers.draw(question, 12, ax, case.level("alpha") if "alpha" in case else None)
    printed, options = _printed_value(claim), question.procedure.options
    if printed is not None and options.approach in ("maximize", "estimate-maximize", "estimate"):
        height = float(printed) / (2 if options.is_central and claim.kind == "pvalue" else 1)
        ax.axhline(height, color=canvas.COLOURS[2], linestyle=":", label=f"printed {claim.printed}")
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * height))
        canvas.legend(ax)


def _plots(audit: Audit) -> Iterator[tuple[Claim, str]]:
    """Draw the worst errors that have a null power function."""
    refuted = [c for c in audit.claims if c.verdict == "refuted" and c.upper and c.upper != "inf"]
    for claim in sorted(refuted, key=_badness, reverse=True)[: 20 * _MOST_PLOTS]:
        with suppress(InputError):
            question = question_of(claim._task)
            is_curve = isinstance(question, SizeQuestion) or (
                isinstance(question, PValueQuestion)
                and question.procedure.options.approach
                in ("maximize", "estimate-maximize", "estimate")
            )
            if question is not None and is_curve:
                picture = canvas.render([partial(_draw, claim, question)], "png")
                yield claim, base64.b64encode(picture).decode()


def _table(layout: Layout, claims: list[Claim]) -> dict[str, Any]:
    """Put each claim in the cell of its figure, or after the row if it has none."""
    named, rows = spreadsheet.by_row(claims), []
    headers = [header.casefold() for header in layout.header]
    for number, row in enumerate(layout.rows[:_MOST_ROWS], start=1):
        cells: list[tuple[str, list[Claim]]] = [(cell, []) for cell in [*row[: len(headers)], ""]]
        for claim in named.get(number, {}).values():
            key = claim.column.casefold()
            cells[headers.index(key) if key in headers else -1][1].append(claim)
        rows.append(cells)
    has_extra = any(cells[-1][1] for cells in rows)
    return {
        "layout": layout,
        "header": [*layout.header, *["verdicts"] * has_extra],
        "rows": rows if has_extra else [cells[:-1] for cells in rows],
        "hidden": len(layout.rows) - len(rows),
    }


def _grid(table: Table, index: int, marked: dict[tuple[int, int, int], list[Claim]]) -> list[Any]:
    """Return a table's rows as it was printed, each cell with the claims in it."""
    return [
        [
            (cell, marked.get((index, row, column), []))
            for column, cell in enumerate(cells)
            if (cell.row, cell.column) == (row, column)
        ]
        for row, cells in enumerate(table.grid[:_MOST_ROWS])
    ]


def _article(article: Article, claims: list[Claim]) -> dict[str, Any]:
    marked: dict[tuple[int, int, int], list[Claim]] = {}
    for claim in claims:
        if claim._cell:
            marked.setdefault(claim._cell, []).append(claim)
    shown = sorted({index for index, _, _ in marked})
    return {
        "article": article,
        "tables": [(article.tables[i], _grid(article.tables[i], i, marked)) for i in shown],
        "sentences": [c for c in claims if c._cell is None and c.verdict != "unchecked"],
    }


def _script() -> tuple[str, str]:
    """Return the index's script, and the hash by which the page allows it and no other."""
    script = resources.files("exactverify.reports").joinpath("index.js").read_text(encoding="utf-8")
    return script, base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def audit_page(audit: Audit) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("exactverify.reports", ""),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    errors, inputs = audit._errors(), audit._by_input()
    articles = {one.source: one.name for one, _ in inputs if isinstance(one, Article)}
    others = [c for c in audit.claims if c.verdict in ("undecided", "unchecked")]
    sections = {
        "The decision changes": [claim for claim in errors if claim.changes_decision],
        "Other findings": [claim for claim in errors if not claim.changes_decision],
        "Confirmed, but the exact test decides otherwise": [
            c for c in audit.claims if c._is_fragile
        ],
        "Not decided": [c for c in others if c.verdict == "undecided" or c.source not in articles],
    }
    numbers = {id(claim): number for number, claim in enumerate(audit.claims)}
    versions = [f"exactverify {VERSION}", f"Python {platform.python_version()}"]
    versions += [f"{name} {version(name)}" for name in ("python-flint", "numpy")]

    def place(claim: Claim) -> str:
        return text.place(claim, articles.get(claim.source, "") * (len(inputs) > 1))

    environment.globals.update(
        marks=MARKS, place=place, command=command_for, number=lambda claim: numbers[id(claim)]
    )
    return environment.get_template("page.html").render(
        audit=audit,
        articles=articles,
        summary=text.summary_rows(audit),
        coverage=text.coverage_of(audit),
        sections=sections,
        most=_MOST_ERRORS,
        most_rows=_MOST_ROWS,
        plots=list(islice(_plots(audit), _MOST_PLOTS)),
        inputs=[
            (one, _article(one, own) if isinstance(one, Article) else _table(one, own))
            for one, own in inputs
        ],
        script=_script() if len(inputs) > 1 else None,
        versions=", ".join(versions),
    )
