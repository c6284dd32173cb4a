"""The audit command."""

import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from exactverify import files
from exactverify.audits import running
from exactverify.audits.judging import certificate_of
from exactverify.audits.sources import Source, published_sources, sources_of
from exactverify.audits.starters import starter
from exactverify.audits.verdicts import Audit, Claim
from exactverify.cli import output, parameters
from exactverify.cli.backends import job_runner
from exactverify.cli.parameters import Given, flag, option
from exactverify.errors import InputError, shown
from exactverify.jobs import Runner
from exactverify.reports import brief, spreadsheet, text, wording
from exactverify.workers import Unfinished

_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9_]+")
_LONGEST_PART = 60


def _assignments(name: str, form: str, parts: Iterable[tuple[str, str, str]]) -> dict[str, str]:
    found = {}
    for key, equals, value in parts:
        if not (key and equals and value):
            raise InputError(f"--{name} takes {form}; got {shown(key + equals + value)}")
        found[key] = value
    return found


def _sources(given: Given) -> list[Source]:
    if given["published"]:
        if any(given[name] for name in ("set", "column", "description", "init", "test")):
            raise InputError("the published tables are audited as they are described")
        return published_sources(given["tables"])
    if not given["tables"]:
        raise InputError(
            "name an article, a table or a folder, or - for standard input, or use --published"
        )
    # A value or a header may hold an equals sign, but a name cannot.
    settings = _assignments("set", "NAME=VALUE", (one.partition("=") for one in given["set"]))
    renames = (one.rpartition("=") for one in given["column"])
    columns = _assignments("column", "HEADER=NAME", renames)
    if given["test"]:
        settings["test"] = given["test"]
    return sources_of(given["tables"], given["description"], settings, columns)


def _start_description(given: Given) -> None:
    """Write a starting description, of the table named after --init or before it."""
    named = Path(given["init"])
    if named.suffix.lower() == ".toml":
        target, tables = named, given["tables"][:1]
    else:
        target = named.with_suffix(".toml") if named.name else named
        tables = (given["init"],)
    if target.exists():
        raise InputError(f"{target} exists already, so it was left alone")
    source, table = None, ""
    if tables:
        if os.path.isdir(tables[0]):
            raise InputError(f"--init describes one file, and {tables[0]} is a folder")
        (source,) = _sources(given | {"tables": tables})
        table = os.path.relpath(tables[0], target.parent) if tables[0] != "-" else ""
    files.write(target, starter(table, source))
    click.echo(f"wrote {target}")


def _stem_for(claim: Claim) -> str:
    """Name a certificate after its figure's place, with no sign that a file system forbids."""
    table = _NOT_IN_NAMES.sub("-", claim.table)[:_LONGEST_PART]
    column = _NOT_IN_NAMES.sub("-", claim.column)[:_LONGEST_PART]
    parts = dict.fromkeys([table, f"row{claim.row}", column, claim.kind])
    return re.sub("-+", "-", "-".join(parts)).strip("-")


def _make_folder(name: str) -> None:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {name}: {error.strerror}") from None


def _write_certificates(
    audit: Audit, folder: Path, runner: Runner, inputs: list[Any], time_limit: float
) -> None:
    refuted = [claim for claim in audit.claims if claim.verdict == "refuted"]
    documents = runner.attempt(certificate_of, [claim._task for claim in refuted], time_limit)
    names: set[str] = set()
    for claim, document in zip(refuted, documents, strict=True):
        if isinstance(document, Unfinished):
            document = f"no certificate was written, since {document.reason}"
        if isinstance(document, str):
            click.echo(text.printable(f"note: {wording.place(claim)}: {document}"), err=True)
        elif document is not None:
            name = _stem_for(claim)
            while name.lower() in names:
                name += "-again"
            names.add(name.lower())
            files.write(folder / f"{name}.json", output.certificate_text(document), inputs)
    click.echo(f"wrote {len(names):,} certificates to {folder}", err=True)


@parameters.command("audit")
@click.argument("tables", nargs=-1, metavar="FILES...")
@flag("--published", "Audit the tables that ship with exactverify. FILES may name papers.")
@option("--test", "WORDS", 'The test that was used, as a paper would say: "Fisher or chi-square".')
@click.option("--set", metavar="NAME=VALUE", multiple=True, help="Supply a missing column.")
@click.option("--column", metavar="HEADER=NAME", multiple=True, help="Say what a column is.")
@option("--description", "FILE", "A TOML description. By default, the one beside the table.")
@option("--init", "FILE", "Write what is read from FILE as a description to correct, and stop.")
@option("--report", "FILE", "Write one self-contained HTML page.")
@option("--output", "FILE", "Write the table back as CSV, with verdicts.")
@option("--certificates", "DIR", "Write a certificate for each refuted p-value, size and power.")
@option("--kinds", "KINDS", "Keep only these kinds of claim, such as pvalue,ci_low,ci_high.")
@option("--time-limit", "SECONDS", "Leave a figure undecided after so long: 60 by default, or inf.")
@flag("--all", "List every finding.")
@flag("--brief", "Print one screen: the gravest queries, and the counts.")
@flag("--strict", "Exit with status 1 on a query, or on a test's figure that is not confirmed.")
@parameters.scale_out
@parameters.as_json
def audit(**given: Any) -> None:
    """Prove which figures of articles and tables are right.

    FILES are PDF, Word, JATS XML, HTML, RTF, LaTeX, Markdown, CSV or .xlsx, folders of them,
    or - for standard input.

    \b
    Examples:
      exactverify audit data/article.pdf --report audit.html
      exactverify audit data/example.csv --test "chi-square or Fisher's exact test"
      exactverify audit --published irony
    """
    if given["init"] and not given["published"]:
        _start_description(given)
        return
    if given["brief"] and given["all"]:
        raise InputError("give --brief or --all, not both")
    sources, kinds = _sources(given), running.read_kinds(given["kinds"])
    usual = math.inf if given["published"] else running.TIME_LIMIT
    time_limit = running.read_time_limit(given["time_limit"], usual)
    inputs = [path for source in sources for path in source.paths()]
    output.check_outputs(given, inputs)
    if given["certificates"]:
        _make_folder(given["certificates"])
    with job_runner(given, "auditing", is_long=True) as runner:
        keeps_tables = bool(given["report"] or given["output"])
        result = running.run(sources, runner, keeps_tables, kinds, time_limit)
        if given["certificates"]:
            _write_certificates(result, Path(given["certificates"]), runner, inputs, time_limit)
    if given["output"]:
        files.write(given["output"], spreadsheet.audit_csv(result), inputs)
    if given["report"]:
        from exactverify.reports import page

        files.write(given["report"], page.audit_page(result), inputs)
    if given["as_json"]:
        output.print_json(result.to_json())
    elif given["brief"]:
        click.echo(brief.brief_text(result, given["report"], output.terminal_width()))
    else:
        click.echo(text.audit_text(result, given["all"], output.terminal_width()))
    if given["strict"] and not result._is_clean():
        raise click.exceptions.Exit(1)
