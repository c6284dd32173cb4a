"""A LaTeX manuscript's files as one text. \\input stays inside the manuscript's folder."""

import os
import re
from itertools import count
from pathlib import Path

from exactverify import limits
from exactverify.documents import sheets

#: \input{tables/one}, \input one.tex and \import{tables/}{one}
_INPUT = re.compile(
    r"\\(?:input|include|subfile|(?:sub)?import\s*\{([^{}]{0,300})\})\s*\{([^{}]{1,300})\}"
    r"|\\input +([\w./-]{1,300})"
)
#: A comment, and what may hold a % that starts none: \%, \url{a%20b}
_COMMENT = re.compile(r"(\\(?:url|href)\{[^{}\n]{0,999}\}|\\.)|%.*\n?[ \t]*")
_VERBATIM = re.compile(r"\\begin\{(verbatim|Verbatim|lstlisting|Soutput)\}|\\end\{(\w+)\}")


def _body(text: str) -> str:
    """Return an input without the preamble that it has if it can be typeset alone."""
    return text.rpartition("\\begin{document}")[2].replace("\\end{document}", "")


def _with_listings_escaped(text: str) -> str:
    """Write the content of a listing, such as a program's output, as ordinary text."""
    pieces, done, listing = [], 0, None
    for mark in _VERBATIM.finditer(text):
        if listing is None and mark[1]:
            listing = mark
        elif listing is not None and mark[2] == listing[1]:
            content = text[listing.end() : mark.start()].replace("\\", " ")
            escaped = re.sub(r"[%&${}^]", lambda sign: f"\\{sign[0]}", content)
            pieces += [text[done : listing.start()], f"\n\n{escaped}\n\n"]
            done, listing = mark.end(), None
    return "".join([*pieces, text[done:]])


def _file_in(folder: Path, given: str) -> Path | None:
    """Return the file that an input names, unless it lies outside the folder."""
    for name in (given, f"{given}.tex"):
        path = Path(os.path.realpath(folder / name))
        if path.is_relative_to(folder) and os.path.isfile(path):
            return path
    return None


def expanded(text: str, folder: Path | None, warnings: list[str]) -> str:
    """Drop comments, and put in the files that are input."""
    size = len(text)

    def content(command: re.Match[str]) -> str:
        nonlocal size
        given = "".join(filter(None, command.groups())).strip().replace("\0", "")
        path = None if folder is None else _file_in(folder, given)
        if path is None:
            warnings.append(
                f"the input {given!r} is not in the manuscript's folder, and was not read"
            )
            return ""
        inner = sheets.decode(sheets.read_bytes(path), path)
        size += len(inner) + 100  # An empty file counts too.
        limits.LATEX_BYTES.check(size, " or more")
        return _body(inner)

    limits.LATEX_BYTES.check(size)
    for depth in count():
        limits.NESTING.check(depth, " or more")
        text = text.replace("(%)", r"(\%)")  # Programs that write tables leave it unescaped.
        text = _COMMENT.sub(lambda found: found[1] or "", _with_listings_escaped(text))
        text, inputs = _INPUT.subn(content, text)
        if not inputs:
            break
    return text
