"""The command for the coverage of intervals."""

from functools import partial
from itertools import product
from typing import Any, TypedDict, TypeGuard

from exactverify.api import coverage as api
from exactverify.api.coverage import Coverage
from exactverify.api.words import Facts
from exactverify.arithmetic.enclosure import as_json
from exactverify.cli import output, parameters, ranges, status
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import Given, Sizes, option
from exactverify.crosschecks.targets import load
from exactverify.errors import InputError
from exactverify.significance.sampling import design_of

_COLUMNS = ("method", "least", "least_lower", "least_upper", "at", "mean", "keeps_level")
#: More coverages than this are worth every core.
_MANY = 4


class _Task(TypedDict):
    """One method on one design, as JSON data for a worker."""

    #: A name, or FILE.py:NAME. None stands for the design's default.
    method: str | None
    sizes: list[int]
    is_paired: bool
    level: str
    keywords: dict[str, Any]
    chances: list[str]


class _Row(TypedDict):
    cells: list[object]
    json: dict[str, Any]


def _is_function(method: str | None) -> TypeGuard[str]:
    return method is not None and ":" in method


def _options(task: _Task) -> dict[str, Any]:
    name = task["method"]
    return task["keywords"] | {"method": load(name) if _is_function(name) else name}


def _sizes(task: _Task) -> Sizes:
    if task["is_paired"]:
        return Sizes(None, task["sizes"][0])
    return Sizes(task["sizes"], None)


def _check(task: _Task) -> None:
    design = design_of(*_sizes(task))
    api.check_coverage(design, task["level"], _options(task))
    if task["chances"]:
        design.read_probabilities(task["chances"])


def _coverage(task: _Task) -> Coverage:
    trials, pairs = _sizes(task)
    return api.coverage(trials, pairs=pairs, confidence_level=task["level"], **_options(task))


def _at_point(found: Coverage, chances: list[str]) -> output.Extra:
    if not chances:
        return output.Extra([], {})
    covered, width = found.probability(*chances), found.width(*chances)
    text = f"coverage {found._text(covered)}, expected width {found._text(width)}"
    keys = {
        "probabilities": chances,
        "probability": as_json(covered, found._digits),
        "width": None if width is None else as_json(width, found._digits),
    }
    return output.Extra([(f"at {', '.join(chances)}", text)], keys)


def _document(found: Coverage, chances: list[str]) -> dict[str, Any]:
    return found.to_json() | _at_point(found, chances).keys


def _row(task: _Task) -> _Row:
    found, chances = _coverage(task), task["chances"]
    document = _document(found, chances)
    cells: list[object] = [
        task["method"] or found._name,
        found._text(found.infimum),
        document["infimum"]["lower"],
        document["infimum"]["upper"],
        " ".join(f"{p:.6g}" for p in found.at),
        found._text(found.mean),
        found._keeps(),
    ]
    if chances:
        cells += [found._text(found.probability(*chances)), found._text(found.width(*chances))]
    return _Row(cells=cells, json=document)


def _header(given: Given, chances: list[str]) -> list[str]:
    if given["pairs"]:
        header = ["pairs", *_COLUMNS]
    elif given["single"]:
        header = ["n", *_COLUMNS]
    else:
        header = ["n1", "n2", *_COLUMNS]
    return [*header, "coverage", "width"] if chances else header


def _table(given: Given, tasks: list[_Task]) -> None:
    """Write a row for each size and each method."""
    if given["plot"]:
        raise InputError("a plot needs one design, and not a range")
    if given["resume"] and any(_is_function(task["method"]) for task in tasks):
        raise InputError("a journal cannot tell whether your function has changed; drop --resume")
    with job_runner(given, "coverage", is_long=len(tasks) > _MANY) as runner:
        rows: list[_Row] = runner.map(_row, tasks)
    header = _header(given, tasks[0]["chances"])
    cells = [[*task["sizes"], *row["cells"]] for task, row in zip(tasks, rows, strict=True)]
    output.emit_table(given, [header, *cells], [row["json"] for row in rows])


def _panels(found: dict[str, Coverage]) -> list[Any]:
    """The curves of one group share a panel. Each surface of two groups has its own."""
    from exactverify.plots import coverages

    first = next(iter(found.values()))
    parts = {name: (one._table, one._least) for name, one in found.items()}
    groups = [parts] if len(first.at) == 1 else [{name: part} for name, part in parts.items()]
    return [partial(coverages.draw, group, first.confidence_level) for group in groups]


def _side_by_side(found: dict[str, Coverage], chances: list[str]) -> Facts:
    facts, warnings = [], []
    for name, one in found.items():
        parts = [f"least {one._text(one.infimum):9}", f"mean {one._text(one.mean):9}"]
        parts += [f"{words};" for _, words in _at_point(one, chances).facts]
        parts.append(dict(one._facts())["level"])
        facts.append((name, " ".join(parts)))
        warnings += [("warning", f"{name}: {text}") for text in one.warnings]
    *_, last = found.values()
    shared = [(label, text) for label, text in last._facts() if label in ("for", "design")]
    return facts + shared + warnings


def _one_design(given: Given, tasks: list[_Task]) -> None:
    found, chances = {}, tasks[0]["chances"]
    for task in tasks:
        one = _coverage(task)
        found[task["method"] or one._name] = one
    output.draw(given, lambda: _panels(found))
    if len(found) > 1:
        rows = [_document(one, chances) for one in found.values()]
        output.show(given, lambda: {"rows": rows}, lambda: _side_by_side(found, chances))
    else:
        (only,) = found.values()
        output.show_with(given, only, _at_point(only, chances))


@parameters.command("coverage")
@parameters.design
@option("--method", "NAME...", "Interval methods to compare, or your own function as FILE.py:NAME.")
@option("--confidence-level", "X", "0.95 by default.", default="0.95")
@parameters.probabilities
@parameters.conventions
@parameters.plot
@option("--output", "FILE", "Write the table as CSV.")
@parameters.scale_out
@parameters.as_json
def coverage(**given: Any) -> None:
    """Prove the least and the mean coverage of confidence intervals.

    With --p, also the coverage and the expected width there. A range such as --single 10:100
    gives a table, as CSV.

    \b
    Examples:
      exactverify coverage --single 50 --method wilson jeffreys --plot coverage.png
      exactverify coverage --n 10 10 --method newcombe
    """
    methods = [name for text in given["method"] for name in text.split(",")] or [None]
    output.check_outputs(given, [name.rpartition(":")[0] for name in methods if _is_function(name)])
    keywords = parameters.keywords(given | {"method": None})
    chances = parameters.chances(given, required=False)
    tasks = [
        _Task(
            method=method,
            sizes=list(sizes),
            is_paired=bool(given["pairs"]),
            level=given["confidence_level"],
            keywords=keywords,
            chances=chances,
        )
        for sizes, method in product(ranges.designs(given), methods)
    ]
    for task in tasks[-len(methods) :]:  # Those of the largest design.
        _check(task)
    if given["output"] or ranges.has_range(given):
        _table(given, tasks)
    else:
        with status.status_line():
            _one_design(given, tasks)
