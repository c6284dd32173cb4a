"""The command for the coverage of intervals."""

from functools import partial
from typing import Any

from exactverify import files
from exactverify.api import coverage as api
from exactverify.api.coverage import Coverage
from exactverify.api.words import Facts
from exactverify.arithmetic.enclosure import as_json
from exactverify.cli import output, parameters, status
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import option
from exactverify.cli.regions import designs
from exactverify.crosschecks.targets import load
from exactverify.errors import InputError
from exactverify.significance.sampling import design_of

_COLUMNS = ("method", "least", "least_lower", "least_upper", "at", "mean", "keeps_level")


def _options(task: dict[str, Any]) -> dict[str, Any]:
    name = task["method"]
    return {**task["keywords"], "method": load(name) if name and ":" in name else name}


def _sizes(task: dict[str, Any]) -> tuple[Any, Any]:
    return (None, task["sizes"][0]) if task["is_paired"] else (task["sizes"], None)


def _coverage(task: dict[str, Any]) -> Coverage:
    trials, pairs = _sizes(task)
    return api.coverage(trials, pairs=pairs, confidence_level=task["level"], **_options(task))


def _at_point(found: Coverage, chances: list[str]) -> tuple[Facts, dict[str, Any]]:
    if not chances:
        return [], {}
    covered, width = found.probability(*chances), found.width(*chances)
    text = f"coverage {found._text(covered)}, expected width {found._text(width)}"
    document = {"probabilities": chances, "probability": as_json(covered, found._digits)}
    return [(f"at {', '.join(chances)}", text)], document | {
        "width": width and as_json(width, found._digits)
    }


def _row(task: dict[str, Any]) -> dict[str, Any]:
    found = _coverage(task)
    document = found.to_json()
    cells = [
        task["method"] or found._name,
        found._text(found.infimum),
        *document["infimum"].values(),
    ]
    cells += [" ".join(f"{p:.6g}" for p in found.at), found._text(found.mean), found._keeps()]
    if chances := task["chances"]:
        cells += [found._text(found.probability(*chances)), found._text(found.width(*chances))]
    return {"cells": cells, "json": document | _at_point(found, chances)[1]}


def _table(given: dict[str, Any], tasks: list[dict[str, Any]]) -> None:
    """Write a row for each size and each method."""
    if given["plot"]:
        raise InputError("a plot needs one design, and not a range")
    if given["resume"] and any(":" in (task["method"] or "") for task in tasks):
        raise InputError("a journal cannot tell whether your function has changed; drop --resume")
    with job_runner(given, "coverage", is_long=len(tasks) > 4) as runner:
        rows = runner.map(_row, tasks)
    header = ["pairs"] if given["pairs"] else ["n"] if given["single"] else ["n1", "n2"]
    header += [*_COLUMNS, *("coverage", "width") * bool(tasks[0]["chances"])]
    cells = ([*task["sizes"], *row["cells"]] for task, row in zip(tasks, rows, strict=True))
    if given["output"] or not given["as_json"]:
        output.emit(given, files.csv_text([header, *cells]))
    if given["as_json"]:
        output.show(given, lambda: {"rows": [row["json"] for row in rows]}, list)


def _panels(found: dict[str, Coverage]) -> list[Any]:
    from exactverify.plots import coverages

    first = next(iter(found.values()))
    parts = {name: (one._table, one._least) for name, one in found.items()}
    groups = [parts] if len(first.at) == 1 else [{name: part} for name, part in parts.items()]
    return [partial(coverages.draw, group, first.confidence_level) for group in groups]


def _side_by_side(found: dict[str, Coverage], chances: list[str]) -> Facts:
    facts = []
    for name, one in found.items():
        text = f"least {one._text(one.infimum):9} mean {one._text(one.mean):9}"
        point = "".join(f" {words};" for _, words in _at_point(one, chances)[0])
        facts.append((name, f"{text}{point} {dict(one._facts())['level']}"))
    facts += [fact for fact in one._facts() if fact[0] in ("for", "design")]
    return facts + [
        ("warning", f"{name}: {text}") for name, one in found.items() for text in one.warnings
    ]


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
    names = [name for text in given["method"] for name in text.split(",")] or [None]
    output.check_outputs(given, [name.rpartition(":")[0] for name in names if name and ":" in name])
    shared: dict[str, Any] = {
        "keywords": parameters.keywords(given | {"method": None}),
        "level": given["confidence_level"],
        "is_paired": bool(given["pairs"]),
        "chances": parameters.chances(given, required=False),
    }
    tasks: list[dict[str, Any]] = [
        shared | {"sizes": list(sizes), "method": name}
        for sizes in designs(given)
        for name in names
    ]
    for task in tasks[-len(names) :]:
        design = design_of(*_sizes(task))
        api.check_coverage(design, task["level"], _options(task))
        if task["chances"]:
            design.read_probabilities(task["chances"])
    if given["output"] or ":" in "".join(
        [*given["n"], given["pairs"] or "", given["single"] or ""]
    ):
        _table(given, tasks)
        return
    with status.status_line():
        found = {task["method"] or one._name: one for task in tasks for one in [_coverage(task)]}
        output.draw(given, lambda: _panels(found))
        chances = tasks[0]["chances"]
        documents = [one.to_json() | _at_point(one, chances)[1] for one in found.values()]
        if len(found) > 1:
            output.show(given, lambda: {"rows": documents}, lambda: _side_by_side(found, chances))
        else:
            (one,) = found.values()
            lines = one._lines()
            output.show(
                given,
                lambda: documents[0],
                lambda: lines[:2] + _at_point(one, chances)[0] + lines[2:],
            )
