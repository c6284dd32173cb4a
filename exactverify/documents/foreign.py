"""Kinds of file that users bring and that are not read, so that a refusal can name them."""

import re
from collections.abc import Sequence

from exactverify.errors import InputError

_READ = (
    "audit reads articles (PDF, Word, LaTeX, HTML, RTF, JATS XML, Markdown) "
    "and tables (CSV, TSV, .xlsx)"
)
#: A folder's files of these kinds may hold figures, so an audit names them as skipped.
SUFFIXES = (".odt", ".ods", ".pptx", ".epub", ".xlsb", ".rm5", ".zip")
_REGISTRY = "a trial registry's record"
_SAVE_RESULTS = "save its page of results as HTML or PDF"
#: A kind, how its text starts, and what to do.
_TEXTS = (
    (
        "a RevMan file",
        re.compile(r"\s*<(?s:.{0,2000}?)(?<=<)COCHRANE_REVIEW\b"),
        "export the review as Word or PDF, or its data as CSV",
    ),
    (
        f"{_REGISTRY} in XML",
        re.compile(
            r"\s*<(?s:.{0,2000}?)(?<=[<:])(?:clinical_study|study_collection|FullStud\w+|allTrials"
            r"|fullTrial|ANZCTR_Trial|Trials_downloaded_from_ICTRP|result [^<>]*eudract\w*)\b"
        ),
        _SAVE_RESULTS,
    ),
    (
        f"{_REGISTRY} in JSON",
        re.compile(r'\s*[\[{](?s:.*?)"(?i:protocolSection|resultsSection|nct_?id)"\s*:'),
        _SAVE_RESULTS,
    ),
    (
        "a PubMed record, which holds no full text",
        re.compile(r"\s*<(?s:.{0,2000}?)(?<=<)PubmedArticle"),
        "fetch the article from PubMed Central",
    ),
    (
        "JSON",
        re.compile(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
        "write its rows as CSV",
    ),
)
#: A part that only one kind of archive has.
_PARTS = {
    "content.xml": ("an OpenDocument file", "save it as .docx or .xlsx"),
    "ppt/presentation.xml": ("a PowerPoint file", "save it as PDF"),
    "META-INF/container.xml": ("an EPUB book", "unpack it, and audit its pages"),
    "xl/workbook.bin": ("a binary workbook", "save it as .xlsx"),
}


def _refusal(name: object, kind: str, advice: str) -> InputError:
    return InputError(f"{name} is {kind}: {advice}. {_READ}")


def check_text(start: str, name: object) -> None:
    for kind, pattern, advice in _TEXTS:
        if pattern.match(start):
            raise _refusal(name, kind, advice)


def check_archive(parts: Sequence[str], name: object) -> None:
    for part, (kind, advice) in _PARTS.items():
        if part in parts:
            raise _refusal(name, kind, advice)
    if "[Content_Types].xml" not in parts:
        raise _refusal(name, "an archive", "unpack it first")


def other_xml(root: str, name: object) -> InputError:
    return _refusal(name, f"XML, but no JATS article (its root is <{root}>)", "save it as HTML")
