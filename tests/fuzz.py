"""Coverage-guided fuzzing of the readers and the checker. It needs `pip install atheris`.

    python tests/fuzz.py TARGET FOLDER [-max_total_time=60]

FOLDER keeps the corpus, and each input that raised anything but the expected errors, as `find-*`.
Once mended, a find becomes a test in `test_fuzz.py`.
"""

import io
import json
import random
import sys
import traceback
import zipfile
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path

from made_up_files import archive, pdf, placed, word

TESTS = Path(__file__).parent
ROWS = [
    ["Outcome", "A (n = 30)", "B (n = 32)", "P value"],
    ["Cure", "5 (16.7)", "14 (43.8)", "0.028"],
    ["Death", "1 (3.3)", "2 (6.3)", "<0.5"],
]
PROSE = "Rash was seen in 12 of 50 and in 4 of 48 of them."


def _read(data, name):
    from exactverify.documents import formats, sheets
    from exactverify.errors import InputError

    with suppress(InputError):
        kind = formats.format_of(data, name)
        formats.read_document(data, name, kind)
        if kind in formats.SHEETS:
            sheets.from_bytes(data, name, len)


@cache
def _workbook_parts():
    import openpyxl

    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [*ROWS, [1, 0.5, True, "=1/3"]]:
        book.active.append(row)
    book.active["B4"].number_format = '[<0.001]"<0.001";0.0%'
    book.save(data)
    with zipfile.ZipFile(data) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def _number_format(data):
    from decimal import Decimal

    from exactverify.documents.workbooks import formatted

    for value in ("0", "-0.00049", "1e308", "5e-324"):
        formatted(Decimal(value), data.decode(errors="replace"))


def _certificate(data):
    from exactverify import checker

    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        return
    with suppress(checker.Rejected, checker.Malformed):
        checker.check(document)


WORDS = [*ROWS[0], *ROWS[1], PROSE, f"{PROSE} {PROSE}", "Table 1. Rash", "(16.7)", "±", "Methods"]


def _laid_out(data):
    """Random bytes seldom place a word, so let each four give its x, y, size and text."""
    pieces = []
    for start in range(0, min(len(data), 240) - 3, 4):
        x, y, size, choice = data[start : start + 4]
        piece = placed((2 * x, 780 - 3 * y, WORDS[choice % len(WORDS)]))
        pieces.append(piece.replace(b"/F1 9", b"/F1 %d" % (6 + size % 6)))
    return pdf(b"\n".join(pieces))


SHEET = "xl/worksheets/sheet1.xml"
TARGETS = {
    "text": lambda data: _read(data, "a.txt"),
    "markdown": lambda data: _read(data, "a.md"),
    "html": lambda data: _read(b"<html>" + data, "a.html"),
    "jats": lambda data: _read(data, "a.nxml"),
    "latex": lambda data: _read(data, "a.tex"),
    "rtf": lambda data: _read(b"{\\rtf1 " + data, "a.rtf"),
    "word": lambda data: _read(word(data.decode(errors="replace")), "a.docx"),
    "workbook": lambda data: _read(archive(_workbook_parts() | {SHEET: data}), "a.xlsx"),
    "format": _number_format,
    "pdf": lambda data: _read(pdf(data), "a.pdf"),
    "layout": lambda data: _read(_laid_out(data), "a.pdf"),
    "checker": _certificate,
}


@cache
def certificates():
    import exactverify as ev

    results = [
        ev.pvalue([1, 2, 3], [3, 3, 3], method=method, approach=approach)
        for method in ("trend", "chi-square")
        for approach in ("maximize", "mid-p")
    ]
    made = [json.dumps(result.certificate()).encode() for result in results]
    return made + [path.read_bytes() for path in sorted(TESTS.glob("stored/certificate-*/*.json"))]


def seeds(target):
    from documents import test_document, test_formats, test_markdown, test_prose

    if target == "checker":
        return certificates()
    if target == "workbook":
        return [_workbook_parts()[SHEET]]
    if target == "format":
        return [b'[<0.001]"<0.001";0.0%', b"0.00E+00;\\<#.#;General"]
    if target == "layout":
        table = [(30 + 50 * i, 4 * j, 3, i + 4 * min(j, 1)) for j in range(3) for i in range(4)]
        columns = [(x, 40 + 4 * line, 3, 8) for line in range(5) for x in (30, 145)]
        return [bytes(chain(*table)), bytes(chain(*table, *columns))]
    if target == "word":
        with zipfile.ZipFile(TESTS.parent / "data/article.docx") as packed:
            body = packed.read("word/document.xml").partition(b"<w:tbl>")[2]
        return [b"<w:tbl>" + b"</w:tr>".join(body.split(b"</w:tr>")[:2]) + b"</w:tr></w:tbl>"]
    if target == "pdf":
        cells = [
            (60 + 99 * i, 720 - 12 * j, t) for j, r in enumerate(ROWS) for i, t in enumerate(r)
        ]
        columns = [(x, 600 - 11 * line, PROSE) for line in range(5) for x in (60, 290)]
        return [placed((60, 740, "Table 1. Outcomes"), *cells), placed(*cells, *columns)]
    small = (make() for where, make in test_document.IN_A_CELL.items() if "after a" not in where)
    texts = [*small, *test_formats.TEXTS.values(), *test_markdown.FORMS.values()]
    texts += [f"{PROSE}\n\n{table}\n* {PROSE}" for table in test_prose.TABLES.values()]
    texts += [*test_document.IN_A_PARAGRAPH.values(), *test_document.UNREAD.values()]
    return [text.encode() for text in texts if isinstance(text, str)]


def _places(value):
    """Yield every container in a JSON value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 4)):
            yield value, key
            yield from _places(value[key])


@cache
def _fields():
    documents = map(json.loads, certificates())
    found = {(key, json.dumps(home[key])) for one in documents for home, key in _places(one)}
    return sorted((key, text) for key, text in found if isinstance(key, str) and len(text) < 200)


def _mutated_certificate(data, most, seed):
    """Random bytes are seldom JSON, so graft the fields of other certificates, or odd values."""
    draw, document = random.Random(seed), json.loads(_as_object(data))
    odd = [None, 0, 1, -1, 3, 0.5, True, "0", "1", "-1", "1e-999", "1/0", "0:1", [], {}, [[]], [0]]
    for _ in range(draw.randint(1, 3)):
        home, key = draw.choice(list(_places(document)) or [(document, "claim")])
        name, text = draw.choice(_fields())
        choice = draw.random()
        if choice < 0.5 and isinstance(document.get("claim"), dict):
            draw.choice([document["claim"], home if isinstance(home, dict) else {}])[name] = (
                json.loads(text)
            )
        elif choice < 0.8:
            home[key] = json.loads(json.dumps(draw.choice(odd)))
        elif isinstance(home, list):
            home.insert(key, json.loads(json.dumps(home[key])))
        else:
            home.pop(key, None)
    return json.dumps(document).encode()[:most]


def _as_object(data):
    with suppress(ValueError):
        if isinstance(json.loads(data), dict):
            return data
    return certificates()[0]


def main(target, folder, *options):
    import atheris

    with atheris.instrument_imports(include=["exactverify"]):
        from exactverify import checker
        from exactverify.documents import html, jats, latex, pdf, rtf, word, workbooks  # noqa: F401
    corpus = Path(folder, target)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)

    checker.MOST_STEPS = 100_000

    def run(data):
        try:
            TARGETS[target](data)
        except Exception as error:  # Keep the shortest input for each place, and go on.
            last = traceback.extract_tb(error.__traceback__)[-1]
            find = Path(folder, f"find-{target}-{type(error).__name__}-{last.name}-{last.lineno}")
            if not find.exists() or len(data) < find.stat().st_size:
                find.write_bytes(data)

    arguments = [sys.argv[0], str(corpus), "-timeout=20", f"-artifact_prefix={folder}/", *options]
    mutator = {"custom_mutator": _mutated_certificate} if target == "checker" else {}
    atheris.Setup(arguments, run, **mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
