"""Time `verify --coq` against SciPy in one run, in CPU time: python benchmarks/theorems.py

Each time is that of the whole command: the Python checker, the library compiled afresh, and the
theorem.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import tempfile
from functools import partial
from pathlib import Path

from scipy import stats
from timing import ROUNDS, head, once, python, within

import exactverify as ev

METHODS = ("z-pooled", "z-unpooled", "boschloo", "fisher", "taillard")


def checking(result: ev.PValue | ev.Size) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "proof.json"
        file.write_text(json.dumps(result.certificate()))
        command = "-m", "exactverify", "verify", str(file), "--coq", folder
        return once(partial(python, *command))


def main() -> None:
    barnard = partial(stats.barnard_exact, [[344, 300], [656, 700]])
    unit = min(once(barnard) for _ in range(ROUNDS))
    print(f"\nU = {unit:.2f} s\n")
    head("Theorem", "Target", "Measured", "Time", "Result")
    within("P-value of 1/1 against 0/1", checking(ev.pvalue([1, 0], [1, 1])), unit, 15)
    within("P-value of 14/47 against 48/283", checking(ev.pvalue([14, 48], [47, 283])), unit, 15)
    for method in METHODS:
        size = ev.Test(ev.Independent(150, 150), method=method).region("0.05").size()
        name = f"Size of `{method}` at 0.05, 150 a group"
        within(name, checking(size), unit, 30)


if __name__ == "__main__":
    main()
