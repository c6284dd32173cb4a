"""Telling a file's format by its content, and reading it."""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from exactverify.documents import foreign, plain, sheets
from exactverify.documents.document import Document, Paragraph, Table
from exactverify.documents.flow import assemble
from exactverify.errors import InputError

#: The files that are taken from a folder.
SUFFIXES = (
    *(".nxml", ".xml", ".html", ".htm", ".xhtml", ".pdf", ".docx", ".doc", ".rtf", ".tex"),
    *(".md", ".markdown", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"),
)
#: The modules that need a library, by the suffixes of their files.
_READERS = {
    ".nxml": "jats", ".xml": "jats", ".html": "html", ".htm": "html", ".pdf": "pdf",
    ".docx": "word", ".rtf": "rtf", ".tex": "latex", ".xlsx": "workbooks",
}  # fmt: skip
#: The formats that may hold a table under the product's own column names.
SHEETS = ("text", "workbook")
_OLD_OFFICE, _GZIP = b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
#: So many characters at the start of a text tell its format.
_SNIFFED = 1 << 16
_XML = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:-]+[\s>/])", re.IGNORECASE)
_HTML = re.compile(r"<(?:!DOCTYPE html|html|table[\s>]|div|p[\s>])", re.IGNORECASE)
_JATS = re.compile(r"<(?:table-wrap|front[\s>]|article-meta|sec[\s>])|<!DOCTYPE article")
_LATEX = re.compile(r"\\documentclass|\\begin\{(?:tabular|longtable|table|document)|\\section\{")


def prepare_for(names: Iterable[str]) -> None:
    """Import the readers that some files are likely to need, so that forked workers share them."""
    for suffix in {Path(name).suffix.lower() for name in names} & _READERS.keys():
        import_module(f"exactverify.documents.{_READERS[suffix]}")


def format_of(data: bytes, name: object) -> str:
    """Return a file's format. Its name only settles what the content leaves open."""
    file_name = str(name).lower()
    if b"%PDF-" in data[:1024]:
        return "pdf"
    if data.startswith(sheets.ARCHIVE):
        return _format_of_archive(data, name)
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            f"{name} is an old or password-protected Office file: save a document as .docx, "
            "and for a workbook save it as CSV or .xlsx, with no password"
        )
    if data.startswith(_GZIP):
        raise InputError(f"{name} is an archive; unpack it first")
    text = sheets.decode(data, name)
    start = text[:_SNIFFED]
    if not text.strip():
        raise InputError(f"{name} is empty")
    foreign.check_text(start, name)
    if start.lstrip().startswith("{\\rtf"):
        return "rtf"
    if _is_markup(start, file_name):
        return "html" if _HTML.search(start) and not _JATS.search(start) else "jats"
    return "latex" if _LATEX.search(start) or file_name.endswith(".tex") else "text"


def _is_markup(start: str, file_name: str) -> bool:
    """Markdown may start with a tag too, and a sheet with what looks like one."""
    if not _XML.match(start) or file_name.endswith(".md"):
        return False
    if file_name.endswith((".csv", ".tsv", ".txt")):
        return bool(_HTML.search(start) or _JATS.search(start)) or "<?xml" in start[:100]
    return True


def _format_of_archive(data: bytes, name: object) -> str:
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except Exception:  # A damaged archive is reported by the reader that it gets.
        return "word" if str(name).lower().endswith(".docx") else "workbook"
    if any(part.startswith("word/") for part in parts):
        return "word"
    foreign.check_archive(parts, name)
    return "workbook"


def read_document(data: bytes, name: object, kind: str, sheet: str | None = None) -> Document:
    """Read a file of a known format. Each format's library is imported only if it is needed."""
    if kind == "pdf":
        from exactverify.documents import pdf

        return pdf.read(data, name)
    if kind == "word":
        from exactverify.documents import word

        return word.read(data, name)
    if kind == "jats":
        from exactverify.documents import jats

        return jats.read(data, name)
    if kind == "workbook":
        return _workbook(data, name, sheet)
    text = sheets.decode(data, name)
    if kind == "html":
        from exactverify.documents import html

        return html.read(text, name)
    if kind == "rtf":
        from exactverify.documents import rtf

        return rtf.read(text)
    if kind == "latex":
        from exactverify.documents import latex

        return latex.read(text, name.parent if isinstance(name, Path) else None)
    return plain.read(text, name)


def _workbook(data: bytes, name: object, wanted: str | None) -> Document:
    from exactverify.documents.workbooks import read_sheets

    found, warnings = read_sheets(data, name, wanted)
    tables, paragraphs = list[Table](), list[Paragraph]()
    for title, rows in found.items():
        sheet = assemble(list(plain.from_rows(rows)))
        label = title if len(found) > 1 else ""
        tables += [replace(table, label=table.label or label) for table in sheet.tables]
        paragraphs += sheet.paragraphs
        warnings += sheet.warnings
    return Document(tuple(tables), tuple(paragraphs), warnings=tuple(warnings))
