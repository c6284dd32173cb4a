"""Printing results, and writing the files that go with them."""

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from exactverify import files
from exactverify.api.described import Described
from exactverify.api.results import Result, Size
from exactverify.api.words import Facts
from exactverify.cli import parameters, status
from exactverify.cli.parameters import Given
from exactverify.significance.procedure import with_regions
from exactverify.significance.questions import PowerQuestion, PValueQuestion, SizeQuestion

if TYPE_CHECKING:
    from exactverify.api.exact import Exact
    from exactverify.api.intervals import Interval

_OUTPUTS = ("plot", "certificate", "report", "output", "resume")
_LEAST_WIDTH = 30
#: A result's first lines give its value. What a command adds comes after them.
_HEADLINES = 2


class Extra(NamedTuple):
    """What a command adds to a result: some lines, and the same as keys of its JSON."""

    facts: Facts
    keys: dict[str, Any]


def check_outputs(given: Given, inputs: Iterable[files.PathLike] = ()) -> None:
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


def _wrapped(text: str, indent: int) -> str:
    width = terminal_width()
    room = sys.maxsize if width is None else max(width - indent, _LEAST_WIDTH)
    pieces = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * indent).join(pieces)


def _print_facts(facts: Facts) -> None:
    indent = max(len(label) for label, _ in facts) + 2
    for index, (label, text) in enumerate(facts):
        if label != "reproduce":  # A command is to be copied whole.
            text = _wrapped(text, indent)
        padded = label.ljust(indent) if text else label
        if label == "warning":
            styled = click.style(padded, fg="yellow")
        else:
            styled = click.style(padded, dim=True)
        click.echo(styled + click.style(text, bold=index == 0))


def print_json(document: Any) -> None:
    text = json_text(document)
    status.clear()
    click.echo(text, nl=False)


def show(given: Given, document: Callable[[], Any], lines: Callable[[], Facts]) -> None:
    """Print labelled lines, or JSON if that was asked for."""
    if given["as_json"]:
        print_json(document())
        return
    facts = lines()
    status.clear()
    _print_facts(facts)


def show_result(given: Given, result: Described) -> None:
    show(given, result.to_json, result._lines)


def show_with(given: Given, result: Described, extra: Extra) -> None:
    def lines() -> Facts:
        own = result._lines()
        return own[:_HEADLINES] + extra.facts + own[_HEADLINES:]

    show(given, lambda: result.to_json() | extra.keys, lines)


def draw(given: Given, panels: Callable[[], list[Any]]) -> None:
    if given.get("plot"):
        from exactverify.plots import canvas

        files.write(given["plot"], canvas.render(panels(), canvas.format_of(given["plot"])))


def _panels(given: Given, result: Result) -> list[Any]:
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


def write_certificate(given: Given, result: "Result | Exact | Interval") -> None:
    if given["certificate"]:
        files.write(given["certificate"], certificate_text(result.certificate()))


def finish(given: Given, result: Result, extra: Extra | None = None) -> None:
    """Do what --exact, --certificate and --plot ask, and print a result."""
    extra = extra or Extra([], {})
    exact = result.exact() if given.get("exact") else None
    write_certificate(given, exact or result)
    draw(given, lambda: _panels(given, result))
    if exact is not None:
        extra = Extra(exact._facts() + extra.facts, {"exact": exact.to_json()} | extra.keys)
    show_with(given, result, extra)


def level_of(size: Size, alpha: str) -> Extra:
    """Say whether a size keeps a level that its region was not made for."""
    return Extra(size._level_facts(alpha), size._level_json(alpha))


def emit(given: Given, text: str) -> None:
    """Write text to --output, or else print it."""
    if given["output"]:
        files.write(given["output"], text)
    else:
        click.echo(text, nl=False)


def emit_table(given: Given, table: Iterable[Sequence[object]], documents: list[Any]) -> None:
    """Give a table as CSV. With --json its rows are printed so, and the CSV goes only to a file."""
    if given["output"] or not given["as_json"]:
        emit(given, files.csv_text(table))
    if given["as_json"]:
        print_json({"rows": documents})


def as_cell(value: object) -> object:
    """Write an option for CSV. A range is written as it is typed, LOW:HIGH."""
    return ":".join(value) if isinstance(value, list) else value
