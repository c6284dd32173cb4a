"""The command that reproduces the value behind a verdict."""

import shlex

from exactverify.audits.verdicts import Claim
from exactverify.significance.options import NAMES


def _group(text: str) -> str:
    """Write a group with two outcomes as SUCCESSES/TRIALS."""
    counts = text.split(",")
    return f"{counts[0]}/{sum(map(int, counts))}" if len(counts) == 2 else text


def _data(settings: dict[str, str]) -> list[str]:
    if "counts" in settings or "strata" in settings:
        groups = settings.get("counts") or settings["strata"]
        return [_group(text) for text in groups.split()]
    if "group1" in settings:
        return [settings[name] for name in ("group1", "group2") if name in settings]
    if "pairs" not in settings:
        return []
    words = [settings["x10"], settings["x01"], "--pairs", settings["pairs"]]
    if "both" in settings:
        words += ["--both", settings["both"]]
    return words


def command_for(claim: Claim) -> str:
    """Return a command for a claim in an article, or nothing if no value was computed."""
    settings = claim._task["settings"]
    words = _data(settings)
    if not words:
        return ""
    for name in (*NAMES, "confidence_level"):
        if name in settings:
            words.append(f"--{name.replace('_', '-')}")
            if name != "correction":  # That is a flag, with no value.
                words.append(settings[name])
    return shlex.join(["exactverify", "pvalue" if claim.kind == "pvalue" else "interval", *words])
