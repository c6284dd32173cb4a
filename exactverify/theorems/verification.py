"""The verdict on a certificate: the checker's alone, or the checker's and Coq's."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from exactverify import checker
from exactverify.errors import InputError
from exactverify.progress import report
from exactverify.theorems import compiling, project
from exactverify.theorems.compiling import Outcome
from exactverify.theorems.statements import Theorem, theorem_of


class Status(IntEnum):
    """A verdict, with its exit status as its value."""

    PROVED = 0
    REJECTED = 1
    NOT_CHECKED = 2


@dataclass(frozen=True)
class Verification:
    """What is said of one certificate."""

    file: Path
    status: Status
    message: str
    scope: str | None = None
    theorem: Path | None = None


def by_checker(file: Path) -> Verification:
    """Return the stand-alone checker's verdict."""
    status, text, scope = checker.examine(str(file))
    return Verification(file, Status(status), text.split(": ", 1)[1], scope)


def by_coq(certificates: Sequence[Path], folder: Path, jobs: int) -> Iterator[Verification]:
    """Write a theorem for each certificate. It is proved only if the checker and Coq both agree."""
    names = project.file_names(certificates)
    theorems: dict[str, Theorem] = {}
    verdicts = []
    for file, name in zip(certificates, names, strict=True):
        report(f"the checker is at {file.name}")
        verdict = by_checker(file)
        try:
            if verdict.status is not Status.NOT_CHECKED:
                theorems[name] = theorem_of(checker.load(str(file)))
        except (InputError, checker.Malformed) as error:
            if verdict.status is Status.PROVED:
                message = f"{error}. The Python checker accepts the certificate."
                verdict = Verification(file, Status.NOT_CHECKED, message)
        verdicts.append(verdict)
    project.write(folder, theorems, certificates)
    with closing(compiling.outcomes(folder, list(theorems), jobs)) as outcomes:
        for verdict, name in zip(verdicts, names, strict=True):
            report(f"Coq is at {name}")
            if name in theorems:
                yield _joined(verdict, next(outcomes), folder / name, theorems[name].is_on_boundary)
            else:
                yield verdict


def _joined(own: Verification, coq: Outcome, theorem: Path, is_on_boundary: bool) -> Verification:
    status, scope = Status.REJECTED, None
    if own.status is Status.REJECTED:
        message = own.message
        if coq.is_accepted:
            message += f". The claim itself is true: Coq accepts {theorem}."
        elif coq.trouble is None:
            message += f". Coq refuses {theorem} too."
    elif coq.is_accepted:
        where = ", which is about the null's boundary" if is_on_boundary else ""
        status, scope = Status.PROVED, "coq"
        message = f"{own.message} Coq accepts {theorem}{where}."
    elif coq.trouble is None:
        message = f"Coq refuses {theorem}, although the Python checker accepts the certificate."
    else:
        status, message = Status.NOT_CHECKED, f"{coq.trouble}. The theorem is in {theorem}."
    return Verification(own.file, status, message, scope, theorem)
