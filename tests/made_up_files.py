"""Small files of each binary format, built by hand."""

import io
import zipfile

W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def archive(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return data.getvalue()


def _links(**targets):
    links = (
        f'<Relationship Id="{k}" Type="{LINKS}/{k}" Target="{v}"/>' for k, v in targets.items()
    )
    return f"<Relationships>{''.join(links)}</Relationships>"


def word(body, footnotes="", main="word/document.xml"):
    parts = {"_rels/.rels": _links(officeDocument=main)}
    parts[main] = f"<w:document {W}><w:body>{body}</w:body></w:document>"
    parts["word/_rels/document.xml.rels"] = _links(footnotes="notes.xml")
    parts["word/notes.xml"] = f"<w:footnotes {W}><w:footnote>{footnotes}</w:footnote></w:footnotes>"
    return archive(parts)


def pdf(stream, filters=""):
    """One page, in Helvetica as /F1."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R"
        b"/Resources<</Font<</F1 5 0 R>>>>>>",
        b"<</Length %d%s>>\nstream\n%s\nendstream" % (len(stream), filters.encode(), stream),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ]
    data, places = b"%PDF-1.4\n", b""
    for number, content in enumerate(objects, start=1):
        places += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    table = b"xref\n0 6\n0000000000 65535 f \n" + places
    return data + table + b"trailer<</Size 6/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % len(data)


def placed(*texts):
    """The content of a page, from each text's x, y and words."""
    escaped = [(x, y, text.replace("(", r"\(").replace(")", r"\)")) for x, y, text in texts]
    return "\n".join(f"BT /F1 9 Tf {x} {y} Td ({text}) Tj ET" for x, y, text in escaped).encode()
