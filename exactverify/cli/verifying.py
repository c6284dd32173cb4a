"""The command that checks certificates."""

import json
from collections.abc import Iterable
from pathlib import Path

import click

from exactverify.cli import status
from exactverify.cli.backends import usual_jobs
from exactverify.errors import InputError
from exactverify.theorems.verification import Status, Verification, by_checker, by_coq

_WORDS = {Status.PROVED: "proved", Status.REJECTED: "rejected", Status.NOT_CHECKED: "not checked"}


@click.command("verify")
@click.argument("paths", nargs=-1, required=True, metavar="FILE_OR_DIR...")
@click.option("--strict", is_flag=True, help="Exit with 1 if a proof takes a list on trust.")
@click.option("--coq", metavar="DIR", help="Write the claims as theorems, and have Coq check them.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def verify(paths: tuple[str, ...], strict: bool, coq: str | None, as_json: bool) -> None:
    """Check certificates with the stand-alone checker, or with Coq too.

    The exit status is 1 if a proof is false or incomplete, and 2 if a file is no certificate.
    With --coq it is also 2 if Coq is missing, or its library does not cover a claim.

    \b
    Example:
      exactverify verify proofs/
    """
    if coq == "":
        raise InputError("--coq needs the name of a folder")
    certificates = _certificates(paths)
    verdicts: Iterable[Verification] = map(by_checker, certificates)
    if coq is not None:
        with status.status_line():
            verdicts = list(by_coq(certificates, Path(coq), usual_jobs()))
    records, worst = [], Status.PROVED
    for verdict in verdicts:
        words = _WORDS[verdict.status]
        record = {
            "file": str(verdict.file),
            "verdict": words,
            "scope": verdict.scope,
            "message": verdict.message,
        }
        if coq is not None:
            record["theorem"] = None if verdict.theorem is None else str(verdict.theorem)
        records.append(record)
        is_too_weak = strict and verdict.scope == "listed"
        worst = max(worst, Status.REJECTED if is_too_weak else verdict.status)
        if not as_json:
            label = words if verdict.status is Status.PROVED else words.upper()
            click.echo(f"{verdict.file}: {label}: {verdict.message}")
    if as_json:
        click.echo(json.dumps({"certificates": records}, indent=2))
    raise click.exceptions.Exit(int(worst))


def _certificates(paths: Iterable[str]) -> list[Path]:
    found: list[Path] = []
    for path in map(Path, paths):
        if not path.is_dir():
            found.append(path)
            continue
        inside = [file for file in path.rglob("*") if file.suffix.lower() == ".json"]
        if not inside:
            raise InputError(f"{path} holds no .json file, so nothing was proved")
        found += sorted(inside)
    return found
