"""What a referee sends: files, their descriptions and a pasted table. All stay in memory."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import tomli_w

from exactverify import limits
from exactverify.documents import sheets
from exactverify.errors import InputError
from exactverify.readings import descriptions

PASTED = "pasted table.txt"
#: What some file system forbids in a name, and what would reorder the text around it.
_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f<>:"|?*\u202a-\u202e\u2066-\u2069]')
_MOST_NAME_BYTES = 150
_LONGEST_SUFFIX = 12


@dataclass(frozen=True)
class Upload:
    #: A plain name with no folder, which no other file of its audit has.
    name: str
    content: bytes = field(repr=False)
    #: Its description, as TOML's data.
    description: dict[str, Any] = field(default_factory=dict)

    @property
    def description_name(self) -> str:
        """The name under which `exactverify audit` finds the description beside the file."""
        return f"{PurePosixPath(self.name).stem}.toml"

    def description_text(self) -> str:
        heading = {"version": descriptions.VERSION, "table": self.name}
        return tomli_w.dumps(heading | self.description | {"table": self.name})


def _plain_name(given: str, taken: Sequence[str]) -> str:
    last = re.split(r"[/\\]", given)[-1]
    # It must be neither hidden, nor taken for an option, nor trimmed by Windows.
    allowed = _FORBIDDEN.sub("_", last).lstrip(" -.").rstrip(" .")
    path = PurePosixPath(allowed or "file")
    stem = path.stem.encode(errors="replace")[:_MOST_NAME_BYTES].decode(errors="ignore")
    suffix = path.suffix[:_LONGEST_SUFFIX]
    name, copy = stem + suffix, 1
    while name.casefold() in map(str.casefold, taken):
        copy += 1
        name = f"{stem} ({copy}){suffix}"
    return name


def _description_in(file: Upload) -> dict[str, Any]:
    try:
        found = tomllib.loads(sheets.decode(file.content, file.name), parse_float=str)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid TOML: {error}") from None
    if not isinstance(found.get("set", {}), dict):
        raise InputError(f"{file.name}: set must map names to values")
    return found


def _described(uploads: list[Upload], file: Upload) -> list[Upload]:
    """Give a description to the file that it names, or is named after, or to the only one."""
    description = _description_in(file)
    owners = [one for one in uploads if one.name == description.get("table")]
    owners = owners or [one for one in uploads if one.description_name == file.name]
    if not owners and len(uploads) == 1:
        owners = uploads
    if not owners:
        raise InputError(f"{file.name} is a description: send it with the file that it describes")
    return [replace(one, description=description) if one in owners else one for one in uploads]


def _with_test(upload: Upload, test: str) -> Upload:
    settings = upload.description.get("set", {}) | {"test": test}
    return replace(upload, description=upload.description | {"set": settings})


def uploads_of(
    files: Sequence[tuple[str, bytes]], pasted: str = "", test: str = ""
) -> list[Upload]:
    """Return the files to audit, each with its description. `test` holds for them all."""
    if pasted.strip():
        files = [*files, (PASTED, pasted.encode())]
    if not files:
        raise InputError("choose a file, or paste a table")
    limits.UPLOADS.check(len(files))
    named: list[Upload] = []
    for given, content in files:
        name = _plain_name(given, [one.name for one in named])
        limits.FILE_BYTES.check(len(content), f" in {name}")
        named.append(Upload(name, content))
    uploads = [one for one in named if not one.name.lower().endswith(".toml")]
    for file in named:
        if file.name.lower().endswith(".toml"):
            uploads = _described(uploads, file)
    return [_with_test(one, test) for one in uploads] if test else uploads
