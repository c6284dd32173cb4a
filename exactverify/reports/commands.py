"""The command that reproduces the value behind a verdict."""

import shlex

from exactverify.audits.verdicts import Claim
from exactverify.significance.options import NAMES


def _groups(text: str) -> list[str]:
    """Write two outcomes as SUCCESSES/TRIALS."""
    groups = [group.split(",") for group in text.split()]
    return [f"{g[0]}/{sum(map(int, g))}" if len(g) == 2 else ",".join(g) for g in groups]


def command_for(claim: Claim) -> str:
    """Return a command for a claim in an article, or nothing if no value was computed."""
    settings = claim._task["settings"]
    if "counts" in settings or "strata" in settings:
        data = _groups(settings.get("counts") or settings["strata"])
    elif "group1" in settings:
        data = [settings[name] for name in ("group1", "group2") if name in settings]
    elif "pairs" in settings:
        data = [settings["x10"], settings["x01"], "--pairs", settings["pairs"]]
        if "both" in settings:
            data += ["--both", settings["both"]]
    else:
        return ""
    for name in (*NAMES, "confidence_level"):
        if name in settings:
            data += [f"--{name.replace('_', '-')}", *[settings[name]] * (name != "correction")]
    return shlex.join(["exactverify", "pvalue" if claim.kind == "pvalue" else "interval", *data])
