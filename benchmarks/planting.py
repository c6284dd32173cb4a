"""Measure what the audit of JATS articles finds, on figures that are known to be right or wrong.

    python benchmarks/planting.py FOLDER [--seed N]

The cells are found here, in the XML, and not by the audit's readers. A plain cell is a right
`n (%)` in a column whose head gives its size.
"""

import argparse
import random
import re
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from lxml import etree

import exactverify as ev

SHARE = re.compile(r"(\d+) ?\((\d+(?:\.\d+)?) ?%?\)")
SIZE = re.compile(r"(?i)\bn\s*=\s*(\d+)\b(?![.,]\d)")


def parse(path):
    return etree.parse(path, etree.XMLParser(resolve_entities=False, no_network=True))


def text_of(cell):
    return " ".join("".join(cell.itertext()).split())


def places(rows):
    """Yield each cell of some rows with its columns, as HTML places them."""
    taken = set()
    for index, row in enumerate(rows):
        column = 0
        for cell in row.xpath("td | th"):
            while (index, column) in taken:
                column += 1
            width, height = (int(cell.get(span) or 1) for span in ("colspan", "rowspan"))
            columns = range(column, column + width)
            taken |= {(index + down, own) for down in range(height) for own in columns}
            yield cell, columns
            column += width


def plain_cells(tree):
    """Yield each plain cell with its count, its percentage and its size."""
    for table in tree.iter("table"):
        sizes = {}
        for cell, columns in places(table.xpath("thead/tr")):
            if len(columns) == 1 and len(found := SIZE.findall(text_of(cell))) == 1:
                sizes[columns[0]] = int(found[0])
        for cell, columns in places(table.xpath("tbody/tr")):
            share, size = SHARE.fullmatch(text_of(cell)), sizes.get(columns[0])
            if share and size and len(columns) == 1 and int(share[1]):
                places_printed = len(share[2].partition(".")[2])
                gap = abs(100 * int(share[1]) / size - float(share[2]))
                if gap <= 0.5 * 10**-places_printed + 1e-9:
                    yield cell, int(share[1]), share[2], size


def overwrite(cell, text):
    for child in list(cell):
        cell.remove(child)
    cell.text = text


def by_file(claims):
    found = defaultdict(list)
    for claim in claims:
        found[Path(claim.source).name].append(claim)
    return found


def count_plain(paths, claims):
    cells = confirmed = 0
    for path in paths:
        wanted = Counter((count, text) for _, count, text, _ in plain_cells(parse(path)))
        own = (c for c in claims[path.name] if c.kind == "percentage" and c.verdict == "confirmed")
        found = Counter((claim.counts[0][0], claim.printed) for claim in own if claim.row)
        cells += wanted.total()
        confirmed += (wanted & found).total()
    return confirmed, cells


def plant_percentage(tree, claims, chance):
    """Move one percentage by 10 to 20 points, and return it."""
    cells = list(plain_cells(tree))
    if len(cells) < 3:
        return None
    cell, _, text, _ = chance.choice(cells)
    step = chance.uniform(10, 20) * chance.choice((-1, 1))
    value = float(text) + step if 0 < float(text) + step < 100 else float(text) - step
    wrong = f"{value:.{len(text.partition('.')[2])}f}"
    overwrite(cell, text_of(cell).replace(f"({text}", f"({wrong}"))
    return wrong


def plant_pvalue(tree, claims, chance):
    """Overwrite one confirmed p-value of a table with one far from it, and return that."""
    right = [c for c in claims if c.kind == "pvalue" and c.verdict == "confirmed"]
    cells = defaultdict(list)
    for cell in tree.iter("td"):
        cells[text_of(cell)].append(cell)
    single = [c for c in right if c.row and len(cells[c.printed]) == 1 and c.printed[0] in "0.1"]
    if len(right) < 3 or not single:
        return None
    claim = chance.choice(single)
    value = float(claim.lower)
    wrong = f"{value / 7 + 0.0031:.3f}" if value > 0.2 else f"{value + 0.437:.3f}"
    overwrite(cells[claim.printed][0], wrong)
    return wrong


def count_planted(paths, claims, kind, plant, seed):
    """Return the planted figures that became queries, and the claims of those that did not."""
    planted = {}
    with tempfile.TemporaryDirectory() as work:
        for path in paths:
            tree = parse(path)
            if wrong := plant(tree, claims[path.name], random.Random(f"{seed} {path.name}")):
                planted[path.name] = wrong
                tree.write(Path(work) / path.name, encoding="utf-8")
        found = by_file(ev.audit(work, kinds=kind).claims)
    own = {name: [c for c in found[name] if c.printed == text] for name, text in planted.items()}
    missed = {name: cs for name, cs in own.items() if not any(claim.is_query for claim in cs)}
    return len(planted) - len(missed), len(planted), missed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    paths = sorted(given.folder.glob("*xml"))
    claims = by_file(ev.audit(paths).claims)
    judged = sum(any(c.verdict != "unchecked" for c in own) for own in claims.values())
    print(f"articles with a verdict: {judged} of {len(paths)}")
    print("plain cells confirmed: {} of {}".format(*count_plain(paths, claims)))
    for kind, plant in (("percentage", plant_percentage), ("pvalue", plant_pvalue)):
        found, planted, _ = count_planted(paths, claims, kind, plant, given.seed)
        print(f"planted, of kind {kind}, that became queries: {found} of {planted}")


if __name__ == "__main__":
    main()
