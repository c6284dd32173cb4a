"""PDF files with a text layer: from placed characters to words, and then to a document."""

import ctypes
import math
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from exactverify import limits
from exactverify.documents import page_tables, pages, pdf_fonts, pdf_streams
from exactverify.documents.document import Document, raised
from exactverify.documents.flow import Block, assemble
from exactverify.documents.pages import Word
from exactverify.documents.symbols import from_symbol_font
from exactverify.errors import InputError

#: A file with fewer characters is a scan.
_LEAST_SIGNS = 20
_LISTED_PAGES = 20

#: A page's words, by the quarter turns of their direction of writing.
Page = dict[int, list[Word]]


class _Sign(NamedTuple):
    """A character, in coordinates in which its line runs to the right and the page downward."""

    text: str
    left: float
    right: float
    base: float
    size: float
    turn: int


_SPACE = _Sign(" ", 0, 0, 0, 0, 0)


def _text(code: int) -> str:
    if code in (2, 0xFFFE, 0xAD):  # PDFium's marks of a hyphen at the end of a line.
        return "-"
    if 0xF000 <= code < 0xF100:
        return from_symbol_font(chr(code))
    if code > 0x10FFFF or unicodedata.category(chr(code)) in ("Cs", "Co", "Cn"):
        return "\ufffd"
    if 0xFB00 <= code < 0xFB07 or 0x1D400 <= code < 0x1D800:  # Ligatures, and italics of formulas.
        return unicodedata.normalize("NFKC", chr(code))
    if chr(code) in "\t\r\n":
        return " "
    return "\ufffd" if code < 32 else chr(code)


def _code(handle: Any, index: int) -> int | None:
    """Return a character's code. UTF-16 gives some in two halves, and the second has none."""
    code: int = raw.FPDFText_GetUnicode(handle, index)
    if 0xDC00 <= code < 0xE000:
        return None
    if 0xD800 <= code < 0xDC00:
        second: int = raw.FPDFText_GetUnicode(handle, index + 1)
        return 0x10000 + ((code & 0x3FF) << 10) + (second & 0x3FF)
    return code


def _signs(text_page: Any) -> Iterator[_Sign]:
    box, matrix, x, y = raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    count, handle = text_page.count_chars(), text_page.raw
    limits.PAGE_SIGNS.check(count)
    for index in range(count):
        code = _code(handle, index)
        if code is None:
            continue
        text = _text(code)
        if text.isspace():
            yield _SPACE
            continue
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        raw.FPDFText_GetMatrix(handle, index, matrix)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        has_place = all(map(math.isfinite, (matrix.a, matrix.b, x.value, y.value)))
        if not has_place or not 0 < size < 1000:
            continue
        turn = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        left, right, base = (
            (x.value, box.right, -y.value),
            (y.value, box.top, x.value),
            (-x.value, -box.left, y.value),
            (-y.value, -box.bottom, -x.value),
        )[turn]
        yield _Sign(text, left, max(right, left), base, size, turn)


def _extended(word: Word, sign: _Sign, is_after_space: bool) -> list[Word]:
    """Return a word with the next character: as a part of it, or as a new word after it."""
    gap = (sign.left - word.right) / word.size
    is_level = abs(sign.base - word.base) <= 0.7 * max(word.size, sign.size)
    new = Word(sign.text, sign.left, sign.right, sign.base, sign.size)
    if not is_level or not -0.9 < gap < 0.6:
        return [word, new]
    if word.size < 0.9 * sign.size and word.base < sign.base - 0.15 * sign.size:
        # What came first was a superscript, such as the mark of a footnote.
        return [new._replace(text=raised(word.text) + sign.text, left=word.left)]
    is_small = sign.size < 0.9 * word.size
    if is_after_space:
        widest_gap = 0.05
    elif word.text[-1].isalpha():
        widest_gap = 0.5
    else:
        widest_gap = 0.2
    if not is_small and gap >= widest_gap:
        return [word, new]
    is_raised = is_small and sign.base < word.base - 0.15 * word.size
    text = raised(sign.text) if is_raised else sign.text
    return [word._replace(text=word.text + text, right=max(sign.right, word.right))]


def _words(signs: Iterator[_Sign]) -> Page:
    """Join characters into words. A superscript is raised."""
    found: Page = {}
    is_after_space = True
    for sign in signs:
        if sign is not _SPACE:
            words = found.setdefault(sign.turn, [])
            if words:
                words[-1:] = _extended(words[-1], sign, is_after_space)
            else:
                words.append(Word(sign.text, sign.left, sign.right, sign.base, sign.size))
        is_after_space = sign is _SPACE
    return found


def _pages(data: bytes, name: object) -> Iterator[Page]:
    pdf_streams.check_unpacked(data)
    try:
        with closing(pypdfium2.PdfDocument(data)) as document:
            limits.PAGES.check(len(document))
            for index in range(len(document)):
                with closing(document[index]) as page, closing(page.get_textpage()) as text_page:
                    yield _words(_signs(text_page))
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise InputError(f"{name} is encrypted: save a copy with no password") from None
        raise InputError(
            f"{name} is a broken PDF: fetch it again, or print it to a new PDF"
        ) from None


def _signs_by_size(every: list[Page]) -> Counter[float]:
    sizes: Counter[float] = Counter()
    for page in every:
        for word in chain.from_iterable(page.values()):
            sizes[round(word.size, 1)] += len(word.text)
    return sizes


def read(data: bytes, name: object) -> Document:
    every = list(_pages(data, name))
    sizes = _signs_by_size(every)
    if sizes.total() < _LEAST_SIGNS:
        raise InputError(
            f"{name} has no text, as a scan has none: use the publisher's file, or run OCR first"
        )
    usual_size, _ = sizes.most_common(1)[0]
    streams = [
        stream
        for number, page in enumerate(every, start=1)
        for turn in sorted(page)
        for stream in pages.streams(page[turn], number)
    ]
    running = pages.running_heads(streams, len(every))
    five_is_equals = pdf_fonts.prints_five_for_equals(
        line.text for stream in streams for line in stream.lines
    )
    mend = partial(pdf_fonts.mended, five_is_equals=five_is_equals)
    blocks: list[Block] = []
    doubtful = set()
    for number, lines in streams:
        # Such a font gives a minus as 2 and a ± as 6, and nothing shows where.
        if five_is_equals or any(pdf_fonts.may_have_lost_a_sign(line.text) for line in lines):
            doubtful.add(number)
        kept = [line.mended(mend) for line in lines if line.pattern not in running]
        blocks += page_tables.blocks_of(kept, number, usual_size)
    document = assemble(pages.with_whole_paragraphs(blocks))
    warnings = [*_blank_pages(every), *document.warnings]
    if five_is_equals:
        warnings.append('a font gives "=" as "5", so other signs may be wrong too')
    return replace(document, warnings=tuple(warnings), doubtful_pages=frozenset(doubtful))


def _blank_pages(every: list[Page]) -> Iterator[str]:
    blank = [str(number) for number, page in enumerate(every, start=1) if not page]
    listed = ", ".join(blank[:_LISTED_PAGES])
    if len(blank) > _LISTED_PAGES:
        listed += f" (and {len(blank) - _LISTED_PAGES} more)"
    if blank:
        yield f"page {listed} has no text, so it was not read"
