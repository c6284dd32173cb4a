"""Writing files so that nothing is lost: atomically, and never over an input."""

import csv
import io
import os
import re
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path

from exactverify.errors import InputError

PathLike = str | os.PathLike[str]

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?%?")


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a path that cannot be written or that is one of `inputs`."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: there is no folder {target.parent}")
    for source in map(Path, inputs):
        linked = target.exists() and source.exists() and target.samefile(source)
        if linked or target.resolve() == source.resolve():
            raise InputError(f"refusing to write over {source}, which this run also uses")


def write(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write a file whole or not at all."""
    check_output(path, inputs)
    data = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device is written to: a rename would destroy it.
            Path(path).write_bytes(data)
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return rows as CSV in which no cell can be taken for a spreadsheet formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        writer.writerow(_defused("" if cell is None else str(cell)) for cell in row)
    return buffer.getvalue()


def _defused(cell: str) -> str:
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t")
    return "'" + cell if risky and not _PLAIN_NUMBER.fullmatch(cell) else cell
