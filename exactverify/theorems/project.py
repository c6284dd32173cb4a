"""Writing a Coq project that stands alone: the library, and one file for each theorem."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from exactverify import files
from exactverify.errors import InputError
from exactverify.theorems.statements import Theorem

#: Each file needs those before it, and a theorem needs them all.
CHECKER = (
    "Specification.v",
    "Numbers.v",
    "Curves.v",
    "Designs.v",
    "Statistics.v",
    "PValues.v",
    "Regions.v",
    "Checker.v",
)
#: Theorems that say more than any certificate. Nothing needs them.
FINDINGS = "Findings.v"
LOAD_PATH = ("-Q", ".", "ExactVerify")

_PACKAGE = Path(__file__).resolve().parent.parent
_LONGEST_NAME = 60


def library() -> Path:
    """Return the folder of the library. A wheel has it in the package, a checkout in proofs/."""
    packaged = _PACKAGE / "coq"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "proofs" / "coq"


def file_names(certificates: Iterable[Path]) -> list[str]:
    """Name a file of Coq after each certificate. No two names differ in their case alone.

    >>> file_names(map(Path, ["a/size-0.05.json", "b/Size 0,05.json"]))
    ['Theorem_size_0_05.v', 'Theorem_size_0_05_2.v']
    """
    names: dict[str, None] = {}
    for path in certificates:
        stem = "_".join(["Theorem", *re.findall("[a-z0-9]+", path.stem.lower())])[:_LONGEST_NAME]
        name, count = f"{stem}.v", 1
        while name in names:
            count += 1
            name = f"{stem}_{count}.v"
        names[name] = None
    return list(names)


def write(folder: Path, theorems: Mapping[str, Theorem], inputs: Sequence[Path] = ()) -> None:
    """Write a project. Files are replaced only in a folder that already is such a project."""
    sources = {name: (library() / name).read_text("utf-8") for name in (*CHECKER, FINDINGS)}
    sources |= {name: theorem.source() for name, theorem in theorems.items()}
    heading = " ".join(LOAD_PATH)
    listing = folder / "_CoqProject"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_ours = listing.is_file() and listing.read_bytes().startswith(heading.encode())
        for path in (listing, *(folder / name for name in sources)):
            if path.exists() and not is_ours:
                raise InputError(f"refusing to write over {path}; give --coq a folder of its own")
            files.check_output(path, inputs)
        for name in sources:  # What an earlier run compiled must not pass for this run's.
            (folder / name).with_suffix(".vo").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write into the folder {folder}: {error.strerror}") from None
    files.write(listing, "".join(f"{line}\n" for line in (heading, *sources)))
    for name, text in sources.items():
        files.write(folder / name, text)
