"""Proved p-values, sizes, powers and intervals for exact tests on binomial proportions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactverify.version import VERSION

if TYPE_CHECKING:
    from exactverify import compat, fast, testing
    from exactverify.api.best_possible import BestTest, best_test
    from exactverify.api.comparisons import Comparison, compare
    from exactverify.api.couples import couples
    from exactverify.api.coverage import Coverage, coverage
    from exactverify.api.exact import Exact
    from exactverify.api.intervals import ConfidenceLimit, Interval, confidence_interval
    from exactverify.api.pvalues import Test, pvalue
    from exactverify.api.regions import Region
    from exactverify.api.results import Power, PValue, Result, Size
    from exactverify.api.sample_sizes import SampleSize, sample_size
    from exactverify.api.sequential import Sequential
    from exactverify.api.two_stages import TwoStage, TwoStageDesigns, two_stage
    from exactverify.api.uncertified import Information, Simulation, margin_information
    from exactverify.arithmetic.enclosure import Enclosure
    from exactverify.audits.running import audit, audit_published
    from exactverify.audits.verdicts import Audit, Claim
    from exactverify.crosschecks.outcomes import Crosscheck, Failure
    from exactverify.crosschecks.running import crosscheck
    from exactverify.designs.independent import Independent
    from exactverify.designs.paired import Paired
    from exactverify.designs.single import Single
    from exactverify.errors import InputError, LimitError, WorkerError

__version__ = VERSION

# Each name is imported on first use, so that a command starts fast and the checker runs alone.
_HOMES = {
    "api.best_possible": "BestTest best_test",
    "api.comparisons": "Comparison compare",
    "api.coverage": "Coverage coverage",
    "api.couples": "couples",
    "api.exact": "Exact",
    "api.intervals": "ConfidenceLimit Interval confidence_interval",
    "api.regions": "Region",
    "api.results": "PValue Power Result Size",
    "api.sample_sizes": "SampleSize sample_size",
    "api.sequential": "Sequential",
    "api.pvalues": "Test pvalue",
    "api.two_stages": "TwoStage TwoStageDesigns two_stage",
    "api.uncertified": "Information Simulation margin_information",
    "arithmetic.enclosure": "Enclosure",
    "audits.running": "audit audit_published",
    "audits.verdicts": "Audit Claim",
    "crosschecks.outcomes": "Crosscheck Failure",
    "crosschecks.running": "crosscheck",
    "designs.independent": "Independent",
    "designs.paired": "Paired",
    "designs.single": "Single",
    "errors": "InputError LimitError WorkerError",
}
_MODULES = ("compat", "fast", "testing")

# fmt: off
__all__ = [
    "Audit", "BestTest", "Claim", "Comparison", "ConfidenceLimit", "Coverage", "Crosscheck",
    "Enclosure", "Exact", "Failure", "Independent", "Information", "InputError", "Interval",
    "LimitError", "PValue", "Paired", "Power", "Region", "Result", "SampleSize", "Sequential",
    "Simulation", "Single", "Size", "Test", "TwoStage", "TwoStageDesigns", "WorkerError", "audit",
    "audit_published", "best_test", "compare", "compat", "confidence_interval", "couples",
    "coverage", "crosscheck", "fast", "margin_information", "pvalue", "sample_size", "testing",
    "two_stage",
]
# fmt: on


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"exactverify.{name}")
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"exactverify.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'exactverify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
