"""The form that corrects the reading of one table, and the description that it makes."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict, cast

from werkzeug.datastructures import MultiDict

from exactverify.arithmetic.numbers import read_count
from exactverify.errors import InputError
from exactverify.server.outlines import Outline
from exactverify.server.uploads import Upload

#: The tests to choose from, in words that a description understands.
TESTS = (
    "chi-square or Fisher's exact test",
    "Fisher's exact test",
    "chi-square",
    "uncorrected chi-square",
    "Yates's corrected chi-square",
    "likelihood-ratio chi-square",
    "mid-p test",
    "trend test",
    "Mantel–Haenszel test",
    "McNemar's test",
    "Barnard's test",
    "Boschloo's test",
)


class Correction(TypedDict, total=False):
    """A table's entry under `[[tables]]` in a description, without its label."""

    #: By their headers, or their columns from 1.
    groups: list[str | int]
    sizes: list[int]
    test: str
    #: Rows, by their numbers or their labels.
    skip: list[int | str]


@dataclass(frozen=True)
class TableForm:
    outline: Outline
    #: The label of each row that has a figure, by its number.
    rows: dict[int, str]
    correction: Correction


def _is_for(entry: dict[str, Any], outline: Outline) -> bool:
    return bool(entry["label"].casefold().split() == outline.name.casefold().split())


def correction_in(upload: Upload, outline: Outline) -> Correction:
    """Return what a file's description, which has been read without fault, says of a table."""
    entries = [entry for entry in upload.description.get("tables", []) if _is_for(entry, outline)]
    if not entries:
        return Correction()
    return cast(Correction, {key: value for key, value in entries[-1].items() if key != "label"})


def _groups_and_sizes(form: TableForm, fields: MultiDict[str, str]) -> Correction:
    """Keep only what differs from the reading: a size that is given holds in every row."""
    groups, before = form.outline.groups, form.correction
    chosen = [group for group in groups if str(group.column) in fields.getlist("group")]
    found = Correction()
    if chosen != [group for group in groups if group.is_compared] or before.get("groups"):
        if not chosen:
            raise InputError("tick the groups that are compared")
        found["groups"] = [group.key for group in chosen]
    typed = [fields.get(f"size{group.column}", "").strip() for group in chosen]
    sizes = [read_count("each size", text, least=1) if text else None for text in typed]
    if any(sizes) and (sizes != [group.size for group in chosen] or before.get("sizes")):
        if None in sizes:
            raise InputError("give the size of every group that is ticked, or of none")
        found["sizes"] = [size for size in sizes if size is not None]
    return found


def _correction(form: TableForm, fields: MultiDict[str, str]) -> Correction:
    if "undo" in fields:
        return {}
    found = _groups_and_sizes(form, fields)
    if test := fields.get("test"):
        found["test"] = test
    rows = [read_count("a row to skip", text, least=1) for text in fields.getlist("skip")]
    skipped: list[int | str] = [*rows, *fields.getlist("skip_label")]
    if skipped:
        found["skip"] = skipped
    return found


def corrected(upload: Upload, form: TableForm, fields: MultiDict[str, str]) -> Upload:
    """Return a file whose description says of one table what the form's fields say."""
    description = dict(upload.description)
    entries = [entry for entry in description.pop("tables", []) if not _is_for(entry, form.outline)]
    if correction := _correction(form, fields):
        entries.append({"label": form.outline.name, **correction})
    if entries:
        description["tables"] = entries
    return replace(upload, description=description)
