"""PDF files with a text layer: from placed characters to words, and then to a document."""

import ctypes
import math
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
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

_LEAST_SIGNS = 20
_LISTED_PAGES = 20


class _Sign(NamedTuple):
    """A character, in coordinates in which its line runs to the right and the page downward."""

    text: str
    left: float
    right: float
    base: float
    size: float
    turn: int


def _text(code: int) -> str:
    if code in (2, 0xFFFE, 0xAD):  # PDFium's marks of a hyphen at the end of a line.
        return "-"
    if 0xF000 <= code < 0xF100:
        return from_symbol_font(chr(code))
    if code > 0x10FFFF or unicodedata.category(chr(code)) in ("Cs", "Co", "Cn"):
        return "\ufffd"
    if 0xFB00 <= code < 0xFB07 or 0x1D400 <= code < 0x1D800:  # Ligatures, and italics of formulas.
        return unicodedata.normalize("NFKC", chr(code))
    return " " if chr(code) in "\t\r\n" else "\ufffd" if code < 32 else chr(code)


def _signs(text_page: Any) -> Iterator[_Sign]:
    box, matrix, x, y = raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    count, handle = text_page.count_chars(), text_page.raw
    limits.PAGE_SIGNS.check(count)
    for index in range(count):
        code = raw.FPDFText_GetUnicode(handle, index)
        if 0xDC00 <= code < 0xE000:
            continue
        if 0xD800 <= code < 0xDC00:  # The first half of a pair, in UTF-16.
            code = (
                0x10000
                + ((code & 0x3FF) << 10)
                + (raw.FPDFText_GetUnicode(handle, index + 1) & 0x3FF)
            )
        text = _text(code)
        if text.isspace():
            yield _Sign(" ", 0, 0, 0, 0, 0)
            continue
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        raw.FPDFText_GetMatrix(handle, index, matrix)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        if not (
            0 < size < 1000 and all(map(math.isfinite, (matrix.a, matrix.b, x.value, y.value)))
        ):
            continue
        turn = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        left, right, base = (
            (x.value, box.right, -y.value),
            (y.value, box.top, x.value),
            (-x.value, -box.left, y.value),
            (-y.value, -box.bottom, -x.value),
        )[turn]
        yield _Sign(text, left, max(right, left), base, size, turn)


def _words(signs: Iterator[_Sign]) -> dict[int, list[Word]]:
    """Join characters into words, for each direction of writing. A superscript is raised."""
    found: dict[int, list[Word]] = {}
    is_open = False
    for sign in signs:
        if sign.text == " ":
            is_open = False
            continue
        words = found.setdefault(sign.turn, [])
        last = words[-1] if words else None
        gap = (sign.left - last.right) / last.size if last else math.inf
        if (
            last is None
            or not -0.9 < gap < 0.6
            or abs(sign.base - last.base) > 0.7 * max(last.size, sign.size)
        ):
            words.append(Word(sign.text, sign.left, sign.right, sign.base, sign.size))
        elif last.size < 0.9 * sign.size and last.base < sign.base - 0.15 * sign.size:
            words[-1] = Word(
                raised(last.text) + sign.text, last.left, sign.right, sign.base, sign.size
            )
        else:
            is_small = sign.size < 0.9 * last.size
            text = (
                raised(sign.text)
                if is_small and sign.base < last.base - 0.15 * last.size
                else sign.text
            )
            if (
                is_small
                or gap < 0.05
                or (is_open and gap < (0.5 if last.text[-1].isalpha() else 0.2))
            ):
                words[-1] = last._replace(text=last.text + text, right=max(sign.right, last.right))
            else:
                words.append(Word(text, sign.left, sign.right, sign.base, sign.size))
        is_open = True
    return found


def _pages(data: bytes, name: object) -> Iterator[dict[int, list[Word]]]:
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


def read(data: bytes, name: object) -> Document:
    every = list(_pages(data, name))
    sizes: Counter[float] = Counter()
    for word in (word for page in every for words in page.values() for word in words):
        sizes[round(word.size, 1)] += len(word.text)
    if sizes.total() < _LEAST_SIGNS:
        raise InputError(
            f"{name} has no text, as a scan has none: use the publisher's file, or run OCR first"
        )
    streams = [
        (number, lines)
        for number, page in enumerate(every, start=1)
        for turn in sorted(page)
        for lines in pages.streams(page[turn])
    ]
    running = pages.running_heads(streams, len(every))
    five_is_equals = pdf_fonts.prints_five_for_equals(
        line.text for _, lines in streams for line in lines
    )
    mend = partial(pdf_fonts.mended, five_is_equals=five_is_equals)
    blocks: list[Block] = []
    doubtful = set()
    for number, lines in streams:
        # Such a font gives a minus as 2 and a ± as 6, and nothing shows where.
        if five_is_equals or any(pdf_fonts.may_have_lost_a_sign(line.text) for line in lines):
            doubtful.add(number)
        kept = [line.mended(mend) for line in lines if line.pattern not in running]
        blocks += page_tables.blocks_of(kept, number, sizes.most_common(1)[0][0])
    document = assemble(pages.with_whole_paragraphs(blocks))
    warnings = [*_blank_pages(every), *document.warnings]
    if five_is_equals:
        warnings.append('a font gives "=" as "5", so other signs may be wrong too')
    return replace(document, warnings=tuple(warnings), doubtful_pages=frozenset(doubtful))


def _blank_pages(every: list[dict[int, list[Word]]]) -> Iterator[str]:
    blank = [str(number) for number, page in enumerate(every, start=1) if not page]
    if blank:
        more = f" (and {len(blank) - _LISTED_PAGES} more)" if blank[_LISTED_PAGES:] else ""
        yield f"page {', '.join(blank[:_LISTED_PAGES])}{more} has no text, so it was not read"
