"""Measure the audit on a folder of articles against a key of known p-values.

    python benchmarks/articles.py FOLDER KEY.csv

The key has the columns article (a file's stem), counts (such as "13,10 13,8") and printed.
"""

import argparse
import csv
import json
import re
import resource
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path


def audit(folder):
    command = [sys.executable, "-m", "exactverify", "audit", str(folder), "--json"]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    for entry in found["skipped"]:
        print("skipped:", entry["reason"])
    return found["claims"]


def shape(counts):
    """Forget the order of groups and of outcomes, which changes no p-value."""
    return sorted(sorted(group) for group in counts), sorted(map(sum, zip(*counts, strict=True)))


def number(printed):
    found = re.search(r"[0-9]*[.,·][0-9]+|[0-9]", printed)
    return float(re.sub("[,·]", ".", found[0])) if found else None


def verdicts(claims, key):
    """Return each row's verdict: that of the claim with its figure and its counts."""
    by_figure = defaultdict(list)
    for claim in claims:
        by_figure[Path(claim["source"]).stem, number(claim["printed"])].append(claim)
    found = []
    for row in key:
        counts = [list(map(int, group.split(","))) for group in row["counts"].split()]
        shapes = shape(counts), shape(list(zip(*counts, strict=True)))
        same = by_figure[row["article"], number(row["printed"])]
        own = [c["verdict"] for c in same if c["counts"] and shape(c["counts"]) in shapes]
        labelled = [c["verdict"] for c in same if row.get("label", "\0")[:30] in c["label"]]
        if own:
            found.append("confirmed" if "confirmed" in own else own[0])
        else:
            found.append(f"{labelled[0]} on other counts" if labelled else "not read")
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("key", type=Path)
    given = parser.parse_args()
    key = list(csv.DictReader(given.key.read_text().splitlines()))
    claims = audit(given.folder)
    print(f"of the key's {len(key)} rows:", dict(Counter(verdicts(claims, key)).most_common()))
    print("all claims:", dict(Counter(claim["verdict"] for claim in claims).most_common()))
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"CPU time: {used.ru_utime + used.ru_stime:.0f} s")
    print(f"the largest process: {used.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
