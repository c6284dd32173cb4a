"""Printing results, and writing the files that go with them."""

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from exactverify import files
from exactverify.api.described import Described
from exactverify.api.results import Result
from exactverify.api.words import Facts
from exactverify.cli import parameters, status
from exactverify.significance.procedure import with_regions
from exactverify.significance.questions import PowerQuestion, PValueQuestion, SizeQuestion

if TYPE_CHECKING:
    from exactverify.api.exact import Exact

_OUTPUTS = ("plot", "certificate", "report", "output", "resume")
_LEAST_WIDTH = 30


def check_outputs(given: dict[str, Any], inputs: Iterable[files.PathLike] = ()) -> None:
    """Refuse, before the work, any file that cannot be written or that another would replace."""
    used = [*inputs, *parameters.inputs(given)]
    for name in _OUTPUTS:
        if given.get(name) is not None:
            files.check_output(given[name], used)
            used.append(given[name])
    if given.get("plot"):
        from exactverify.plots import canvas

        canvas.format_of(given["plot"])


def json_text(document: Any) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def certificate_text(document: Any) -> str:
    """Write a certificate as briefly as the limit on its bytes assumes."""
    return json.dumps(document, separators=(",", ":")) + "\n"


def terminal_width() -> int | None:
    """Return the width to wrap lines at, or None if they go to a file or a program."""
    return max(shutil.get_terminal_size().columns, _LEAST_WIDTH) if sys.stdout.isatty() else None


def show(given: dict[str, Any], document: Callable[[], Any], lines: Callable[[], Facts]) -> None:
    """Print labelled lines, or JSON if that was asked for."""
    if given["as_json"]:
        text = json_text(document())
        status.clear()
        click.echo(text, nl=False)
        return
    facts = lines()
    status.clear()
    width = max(len(label) for label, _ in facts) + 2
    room = shutil.get_terminal_size().columns - width if sys.stdout.isatty() else 10**9
    for index, (label, text) in enumerate(facts):
        if label != "reproduce":
            pieces = textwrap.wrap(
                text, max(room, 30), break_long_words=False, break_on_hyphens=False
            )
            text = ("\n" + " " * width).join(pieces)
        colour = "yellow" if label == "warning" else None
        label = click.style(label.ljust(width) if text else label, dim=not colour, fg=colour)
        click.echo(label + click.style(text, bold=index == 0))


def show_result(given: dict[str, Any], result: Described) -> None:
    show(given, result.to_json, result._lines)


def draw(given: dict[str, Any], panels: Callable[[], list[Any]]) -> None:
    if given.get("plot"):
        from exactverify.plots import canvas

        files.write(given["plot"], canvas.render(panels(), canvas.format_of(given["plot"])))


def _panels(given: dict[str, Any], result: Result) -> list[Any]:
    """Return the curve, and beside it the set of tables if they lie in a plane."""
    from exactverify.arithmetic.numbers import read_level
    from exactverify.plots import answers, regions

    question, digits = result._question, result._digits
    alpha = read_level("alpha", given["alpha"]) if given.get("alpha") else None
    panels: list[Any] = [partial(answers.draw, question, digits, alpha=alpha)]
    if len(with_regions(question.procedure).design.shape) != 2:
        return panels
    if isinstance(question, PValueQuestion):
        tail = answers.source_of(question, digits).tables
        return [*panels, partial(regions.draw, tail, "as extreme", observed=question.table)]
    assert isinstance(question, SizeQuestion | PowerQuestion)
    if given.get("looks"):  # No one table is then rejected or kept.
        return panels
    return [*panels, partial(regions.draw, question.rule.tables, "rejected")]


def write_certificate(given: dict[str, Any], result: "Result | Exact") -> None:
    if given["certificate"]:
        files.write(given["certificate"], certificate_text(result.certificate()))


def finish(given: dict[str, Any], result: Result, facts: Facts, document: dict[str, Any]) -> None:
    """Do what --exact, --certificate and --plot ask, and print a result with some additions."""
    exact = result.exact() if given.get("exact") else None
    write_certificate(given, exact or result)
    draw(given, lambda: _panels(given, result))
    if exact is not None:
        facts, document = exact._facts() + facts, {"exact": exact.to_json()} | document

    def lines() -> Facts:
        own = result._lines()
        return own[:2] + facts + own[2:]

    show(given, lambda: result.to_json() | document, lines)


def emit(given: dict[str, Any], text: str) -> None:
    """Write text to --output, or else print it."""
    if given["output"]:
        files.write(given["output"], text)
    else:
        click.echo(text, nl=False)
