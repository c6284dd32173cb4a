"""The functions that can be checked, and how each is called."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

from exactverify.crosschecks.cases import Case
from exactverify.errors import InputError, shown

#: From a case and the caller's options to positional and keyword arguments.
Arguments = Callable[[Case, dict[str, Any]], tuple[list[Any], dict[str, Any]]]

SIDES = ("two-sided", "greater", "less")


def _plain(case: Case, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    return [list(case.successes), list(case.trials), case.alternative], {}


def _columns(case: Case, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    failures = [n - x for x, n in zip(case.successes, case.trials, strict=True)]
    unpooled = {"pooled": False} if options.get("method") == "z-unpooled" else {}
    return [[list(case.successes), failures]], {"alternative": case.alternative, **unpooled}


def _rows(case: Case, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    table = [[x, n - x] for x, n in zip(case.successes, case.trials, strict=True)]
    return [table], {"alternative": case.alternative}


def _pairs(case: Case, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    (x10, x01), (n,) = case.successes, case.trials
    return [[[n - x10 - x01, x10], [x01, 0]]], {"exact": True}


def _own(case: Case, options: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    sizes = {"trials": list(case.trials)} if case.trials[1:] else {"pairs": case.trials[0]}
    return [list(case.successes)], {**sizes, **options, "alternative": case.alternative}


@dataclass(frozen=True)
class Convention:
    """A function's layout, and what it means to compute."""

    arguments: Arguments = _plain
    options: dict[str, Any] = field(default_factory=dict)
    alternatives: tuple[str, ...] = SIDES
    #: What to append to a call to get the p-value.
    suffix: str = ""


_FOR_TWO_BY_TWO = {
    "barnard_exact": Convention(_columns, {"method": "z-pooled"}, suffix=".pvalue"),
    "boschloo_exact": Convention(
        _columns, {"method": "boschloo", "two_sided": "central"}, suffix=".pvalue"
    ),
    "fisher_exact": Convention(_rows, {"method": "fisher"}, suffix=".pvalue"),
}
_MCNEMAR = "statsmodels.stats.contingency_tables:mcnemar"
_KNOWN = {
    **{f"scipy.stats:{name}": known for name, known in _FOR_TWO_BY_TWO.items()},
    **{f"exactverify.compat:{name}": known for name, known in _FOR_TWO_BY_TWO.items()},
    _MCNEMAR: Convention(_pairs, {"method": "sign", "two_sided": "central"}, SIDES[:1], ".pvalue"),
    "exactverify.fast:pvalue": Convention(_own),
}

_SHORT_NAMES = dict.fromkeys(("statsmodels:mcnemar", "statsmodels.stats:mcnemar"), _MCNEMAR)


@dataclass(frozen=True)
class Function:
    """A Python function under test. `source` is its module or its file."""

    function: Callable[..., Any]
    source: str
    name: str
    convention: Convention
    options: dict[str, Any]

    def __call__(self, case: Case) -> Any:
        arguments, keywords = self.convention.arguments(case, self.options)
        result = self.function(*arguments, **keywords)
        return getattr(result, "pvalue", result)

    def reproduction(self, case: Case) -> str:
        """Return a line of Python that makes the same call."""
        arguments, keywords = self.convention.arguments(case, self.options)
        words = [*map(repr, arguments), *(f"{k}={v!r}" for k, v in keywords.items())]
        call = f"({', '.join(words)}){self.convention.suffix}"
        if self.source.endswith(".py"):
            first, *rest = self.name.split(".")
            found = ".".join([f"runpy.run_path({self.source!r})[{first!r}]", *rest])
            return f"import runpy; print({found}{call})"
        if self.source == "__main__" or not self.name.replace(".", "").isidentifier():
            return f"print(f{call})"
        return f"import {self.source}; print({self.source}.{self.name}{call})"


def load(reference: str) -> Callable[..., Any]:
    """Import `module:function` or `file.py:function`."""
    source, colon, name = reference.rpartition(":")
    if not (colon and source and name):
        raise InputError(f"name a function as MODULE:NAME or FILE.py:NAME; got {shown(reference)}")
    try:
        module = _from_file(Path(source)) if source.endswith(".py") else _from_name(source)
        function = reduce(getattr, name.split("."), module)
    except (Exception, SystemExit) as error:  # Importing runs the user's code.
        raise InputError(f"cannot load {reference}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"{reference} is not a function")
    return function  # type: ignore[no-any-return]


def _from_name(name: str) -> Any:
    if "" not in sys.path:
        sys.path.append("")  # A module in the working folder is found, after installed ones.
    return importlib.import_module(name)


def _from_file(path: Path) -> Any:
    spec = importlib.util.spec_from_file_location(f"_exactverify_user_{path.stem}", path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))
    spec.loader.exec_module(module)
    return module


def function_target(target: object, options: dict[str, Any]) -> Function:
    """Return a function with its convention, which for a known one comes from its source."""
    if isinstance(target, str):
        reference = _SHORT_NAMES.get(target, target)
        function, (source, _, name) = load(reference), reference.rpartition(":")
    elif callable(target):
        function = target
        source, name = (
            getattr(target, "__module__", None) or "__main__",
            getattr(target, "__qualname__", ""),
        )
    else:
        raise InputError(f"target must be a function, or MODULE:FUNCTION; got {shown(target)}")
    for reference, convention in _KNOWN.items():
        module, _, attribute = reference.partition(":")
        if getattr(sys.modules.get(module), attribute, None) is function:
            return Function(function, module, attribute, convention, options)
    return Function(function, source, name, Convention(), options)
