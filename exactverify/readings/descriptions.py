"""The TOML file that says what a table's columns claim. docs/audit.md gives its form."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from exactverify.documents import sheets
from exactverify.errors import InputError, choose, shown
from exactverify.readings import names
from exactverify.readings.tables.corrections import Correction, read_correction

VERSION = 1
Settings = dict[str, str]

_TEXTS = ("title", "citation", "table", "sheet")
_LISTS = ("ignore", "claims", "tables")
_RANGES = ("nuisance_range", "size_range", "margin")
_TOP_SETTINGS = ("rounding", "tolerance")
_KEYS = ("version", *_TEXTS, *_TOP_SETTINGS, "ignore", "set", "columns", "claims", "tables")
_TEMPLATE = re.compile(r"\{([^{}]+)\}")


@dataclass(frozen=True)
class Column:
    """One claim of every row: the header of its figure, and its own settings."""

    header: str
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Description:
    title: str = ""
    citation: str = ""
    table: str = ""
    sheet: str = ""
    ignore: tuple[str, ...] = ()
    settings: Settings = field(default_factory=dict)
    renames: dict[str, str] = field(default_factory=dict)
    claims: tuple[Column, ...] = ()
    tables: tuple[Correction, ...] = ()

    def with_options(self, settings: object, renames: object) -> "Description":
        """Return a copy in which a caller's settings and names come first."""
        settings = self.settings | _settings({} if settings is None else settings, "set")
        renames = self.renames | _renames({} if renames is None else renames)
        return replace(self, settings=settings, renames=renames)

    def referenced(self) -> set[str]:
        """Return the headers that settings draw on, as in `critical = "{z}"`."""
        groups = [self.settings, *(claim.settings for claim in self.claims)]
        texts = [text for group in groups for text in group.values()]
        texts += [claim.header for claim in self.claims]
        return {header for text in texts for header in _TEMPLATE.findall(text)}


def filled(text: str, cells: Mapping[str, str]) -> str:
    """Put a row's cells in place of `{header}`. Nothing is evaluated."""
    return _TEMPLATE.sub(lambda match: cells[match[1].casefold()], text) if "{" in text else text


def _mapping(value: object, name: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must map names to values; got {shown(value)}")
    return value


def _settings(given: object, where: str) -> Settings:
    found = {}
    for key, value in _mapping(given, where).items():
        name = names.canonical(str(key), is_staged=True)
        if name is None or name in (*names.FIGURES, *names.STAGED_FIGURES):
            choose(f"a name in {where}", key, ("x1", "n1", "p1", *names.SETTINGS))
        is_range = isinstance(value, list | tuple) and name in _RANGES
        found[str(name)] = sheets.as_text(value).replace(" ", ":" if is_range else " ")
    return found


def _renames(given: object) -> dict[str, str]:
    found = {}
    for header, target in _mapping(given, "columns").items():
        choices = ("x1", "n1", "p1", "group1", *names.FIGURES, *names.SETTINGS)
        name = names.canonical(str(target), is_staged=True)
        if name is None:
            name = choose(f"the name for {shown(header)}", target, choices)
        found[str(header).strip()] = name
    return found


def load(path: Path) -> Description:
    data = sheets.read_bytes(path)
    text = sheets.decode(data, path).replace("\u00a0", " ")
    text = re.sub(r"(?m)^```\w*$", "", text)  # It may be pasted with its Markdown fence.
    if not text.strip():
        raise InputError(f"{path} is empty")
    try:
        return _parse(tomllib.loads(text, parse_float=str))
    except tomllib.TOMLDecodeError as error:
        hint = "; write straight quotation marks" if re.search("[“”‘’]", text) else ""
        if b"\0" not in data and data.decode(errors="ignore").encode() != data:
            hint = "; its encoding is not UTF-8, which may be the cause: save it as UTF-8"
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse(raw: dict[str, Any]) -> Description:
    if str(raw.get("version", VERSION)) != str(VERSION):
        raise InputError(f"this release reads version {VERSION}; got {shown(raw['version'])}")
    for key, value in raw.items():
        choose("a key", key, _KEYS)
        if key in _TEXTS and not isinstance(value, str):
            raise InputError(f"{key} must be text; got {shown(value)}")
        if key in _LISTS and not isinstance(value, list):
            raise InputError(f"{key} must be a list; got {shown(value)}")
    claims = []
    for entry in raw.get("claims", []):
        own = dict(_mapping(entry, "a claim"))
        if not isinstance(header := own.pop("column", None), str):
            raise InputError("each claim needs a column, as text")
        claims.append(Column(header, _settings(own, "a claim")))
    top = {key: raw[key] for key in _TOP_SETTINGS if key in raw}
    return Description(
        **{key: raw.get(key, "") for key in _TEXTS},
        ignore=tuple(map(str, raw.get("ignore", []))),
        settings=_settings(top, "the description") | _settings(raw.get("set", {}), "set"),
        renames=_renames(raw.get("columns", {})),
        claims=tuple(claims),
        tables=tuple(read_correction(_mapping(t, "a table")) for t in raw.get("tables", [])),
    )
