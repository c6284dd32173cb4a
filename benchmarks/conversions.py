"""Measure how much of the audit of JATS articles is left in HTML, Word, LaTeX and PDF.

    python benchmarks/conversions.py FOLDER WORK [--sample N]

pandoc 3 converts each article into WORK, and Chromium prints its HTML in one of three styles.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

from lxml import etree

import exactverify as ev

SUFFIXES = {"html": "html", "docx": "docx", "latex": "tex"}
RULES = "table {border-collapse: collapse} td, th {padding: 1pt 5pt; vertical-align: top}"
#: One column with ruled tables, one with unruled tables, and two columns.
STYLES = [
    f"{RULES} body {{font: 10pt sans-serif}} table {{font-size: 8pt}} "
    "td, th {border: .5pt solid}",
    f"{RULES} body {{font: 11pt serif}} "
    "table {font-size: 9pt; width: 100%} td + td, th + th {text-align: center}",
    f"{RULES} body {{font: 9pt serif; columns: 2; text-align: justify}} "
    "table {font-size: 7.5pt; column-span: all} thead {border-block: .5pt solid}",
]


def with_tables_in_body(path):
    """pandoc drops a table that stands in a paragraph or among the floats, so move them all."""
    tree = etree.parse(path, etree.XMLParser(resolve_entities=False, no_network=True))
    body = tree.find(".//body")
    for table in list(tree.iter("table-wrap")):
        text_after, table.tail = table.tail, None
        table.addprevious(gap := etree.Element("x"))
        gap.tail = text_after
        body.append(table)
    return etree.tostring(tree)


def convert(path, form, output):
    command = ["pandoc", "-s", "--quiet", "-f", "jats", "-t", form, "-o", output]
    subprocess.run(command, input=with_tables_in_body(path), check=True, capture_output=True)


def print_page(page, style, output):
    text = re.sub(r"(?s)<style>.*?</style>|<(?:img|link|script)[^>]*>", "", page.read_text())
    styled = output.with_name("styled.html")
    styled.write_text(text.replace("</head>", f"<style>{style}</style></head>"))
    flags = ["--headless", "--no-pdf-header-footer", "--disable-background-networking"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    command = [browser, *flags, f"--print-to-pdf={output}", styled]
    subprocess.run(command, check=True, capture_output=True)
    styled.unlink()


def converted(paths, work):
    """Return each form's files. Those that an earlier run has made are kept."""
    files = {form: [] for form in (*SUFFIXES, "pdf")}
    for index, path in enumerate(paths):
        for form, own in files.items():
            output = work / f"{path.stem}.{SUFFIXES.get(form, form)}"
            if not output.exists() and form == "pdf":
                print_page(files["html"][-1], STYLES[index % len(STYLES)], output)
            elif not output.exists():
                convert(path, form, output)
            own.append(output)
    return files


def figures(claims):
    """Count claims by their article, kind and digits, which no conversion changes."""
    return Counter((Path(c.source).stem, c.kind, re.sub("[^0-9]", "", c.printed)) for c in claims)


def measure(paths):
    claims = ev.audit(paths).claims
    confirmed = figures(claim for claim in claims if claim.verdict == "confirmed")
    return confirmed, figures(claim for claim in claims if claim.is_query)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--sample", type=int)
    given = parser.parse_args()
    paths = sorted(given.folder.glob("*xml"))
    paths = random.Random(1).sample(paths, given.sample or len(paths))
    given.work.mkdir(exist_ok=True)
    confirmed, queries = measure(paths)
    print(f"XML: {confirmed.total()} confirmed, {queries.total()} queries")
    for form, files in converted(paths, given.work).items():
        still_confirmed, own_queries = measure(files)
        share = (confirmed & still_confirmed).total() / confirmed.total()
        kept, new = queries & own_queries, own_queries - queries
        print(
            f"{form}: {share:.1%} still confirmed, {kept.total()} queries kept, {new.total()} new"
        )
        for article, kind, digits in new:
            print(f"  new: {article}, {kind}, {digits}")


if __name__ == "__main__":
    main()
