"""Write the certificates of the headline findings, and their index: python proofs/build.py DIR"""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import exactverify as ev

PUBLISHED = Path(__file__).resolve().parent.parent / "data" / "published"
INTRODUCTION = """# Proofs of the headline findings

Check them all with `exactverify verify proofs/`, or one with nothing but Python:
`python exactverify/checker.py proofs/taillard/maximizer.json`. `make proofs` writes this folder
again, byte for byte. Published figures are as transcribed from scans; see
[the findings](../docs/findings.md). `make theorems` has [Coq](../docs/theorems.md) check all
that are about two groups or pairs, with the library in `coq/`.

| File | What it proves |
|---|---|
"""


class Finding(NamedTuple):
    name: str
    #: Any result that has a certificate.
    result: Any
    words: str


def rows(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader((PUBLISHED / f"{table}.csv").read_text().splitlines()))


def taillard() -> Iterator[Finding]:
    options: Any = {"method": "taillard", "alternative": "greater"}
    example = ev.pvalue([3, 0], [4, 3], **options)
    assert isinstance(example, ev.PValue)
    words = f"Taillard's value for 3/4 against 0/3 is {example}, at the root (6 − 2√2)/7"
    yield Finding("taillard-maximizer", example.exact(), words)
    for n in (10, 30):
        size = ev.Test(ev.Independent(n, n), **options).region("0.05").size()
        words = f"Taillard's one-sided 5% test has size {size:.6g} for {n} a group"
        yield Finding(f"taillard-size-{n}", size, words)


def suissa() -> Iterator[Finding]:
    """Every row whose critical value exceeds its level over the whole range."""
    for row in rows("suissa_table_a1") + rows("suissa_table_a4"):
        if "pairs" in row:
            test = ev.Test(ev.Paired(int(row["pairs"])), alternative="greater")
            columns, name = {"z": test}, f"suissa-a4-{row['pairs']}"
        else:
            design, name = ev.Independent(int(row["n"]), int(row["n"])), f"suissa-a1-{row['n']}"
            methods = {"z_unpooled": "z-unpooled", "z_pooled": "z-pooled"}
            columns = {c: ev.Test(design, method=m, alternative="less") for c, m in methods.items()}
        for column, test in columns.items():
            size = test.region(critical=row[column]).size()
            if not size.keeps_level(row["alpha"]):
                words = f"Suissa's {column} = {row[column]} for {test.design} has size {size:.6g}"
                words += f", above {row['alpha']}"
                if "pairs" in row:
                    words += ", if the discordance may pass 0.99, where he stopped"
                yield Finding(f"{name}-0{row['alpha']}-{column}", size, words)


def krishnamoorthy() -> Iterator[Finding]:
    approaches = {"chi_square": "asymptotic", "mid_p": "mid-p", "au": "estimate"}
    for claim in ev.audit_published("krishnamoorthy_table1", "krishnamoorthy_table2").claims:
        if claim.verdict == "refuted" and claim.row is not None:
            row = rows(claim.table)[claim.row - 1]
            data = row["successes"].split(), (row.get("sizes") or row["trials"]).split()
            result = ev.pvalue(*data, approach=approaches.get(claim.column, "conditional"))
            words = f"Krishnamoorthy and Peng print {claim.printed} for the {claim.column} p-value"
            name = f"{claim.table}-row{claim.row}-{claim.column}".replace("_", "-")
            yield Finding(name, result, f"{words} of {claim.case}. It is {result:.6g}")


def scipy() -> Iterator[Finding]:
    """The wrong values are those of scipy.stats.barnard_exact in SciPy 1.17."""
    for name, successes, trials, alternative, given in (
        ("narrow-peak", [14, 48], [47, 283], "two-sided", "0.038"),
        ("lost-tie", [4, 2], [4, 6], "two-sided", "0.038"),
        ("lost-tie-one-sided", [7, 12], [15, 15], "less", "0.03408"),
    ):
        result = ev.pvalue(successes, trials, alternative=alternative)
        table = " against ".join(f"{x}/{n}" for x, n in zip(successes, trials, strict=True))
        words = f"Barnard's p-value ({alternative}) for {table} is {result:.6g}"
        yield Finding(f"scipy-{name}", result, f"{words}. SciPy 1.17 gives {given}")


def build(folder: Path) -> None:
    index = INTRODUCTION
    for name, result, words in (*taillard(), *suissa(), *krishnamoorthy(), *scipy()):
        file = f"{name.replace('_', '-').replace('-', '/', 1)}.json"  # A folder for each paper.
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_bytes(json.dumps(result.certificate(), indent=1).encode() + b"\n")
        index += f"| [{file}]({file}) | {words}. |\n"
    (folder / "README.md").write_bytes(index.encode())


if __name__ == "__main__":
    build(Path(sys.argv[1]))
