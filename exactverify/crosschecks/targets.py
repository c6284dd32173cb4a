"""The functions that can be checked, and how each is called."""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from exactverify.crosschecks.cases import Settings
from exactverify.crosschecks.conventions import KNOWN, SHORT_NAMES, Convention
from exactverify.crosschecks.references import is_study, with_level
from exactverify.errors import InputError, shown


def _written(arguments: list[Any], keywords: Settings) -> str:
    """Write the arguments of a call, in their parentheses."""
    words = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"({', '.join(words)})"


@dataclass(frozen=True)
class Function:
    """A Python function under test. `source` is its module or its file."""

    function: Callable[..., Any]
    source: str
    name: str
    convention: Convention
    options: Settings

    def __call__(self, case: Any) -> Any:
        arguments, keywords = self.convention.arguments(case, self.options)
        result = self.function(*arguments, **keywords)
        if self.convention.then is not None:
            name, more = self.convention.then(case, self.options)
            result = getattr(result, name)(**more)
        if "confidence_level" not in self.options:
            return getattr(result, "pvalue", result)
        ends = (result.low, result.high) if hasattr(result, "low") else result
        return tuple(ends) if isinstance(ends, Iterable) else ends

    def __reduce__(self) -> tuple[Any, ...]:
        """A spawned process loads a file again, since no import can find it."""
        if self.source.endswith(".py"):
            return function_target, (f"{self.source}:{self.name}", self.options)
        return Function, (self.function, self.source, self.name, self.convention, self.options)

    def reproduction(self, case: Any) -> str:
        """Return a line of Python that makes the same call."""
        arguments, keywords = self.convention.arguments(case, self.options)
        call = _written(arguments, keywords)
        if self.convention.then is not None:
            name, more = self.convention.then(case, self.options)
            call += f".{name}{_written([], more)}"
        if self.convention.has_pvalue:
            call += ".pvalue"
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


def function_target(target: object, options: Settings) -> Function:
    """Return a function with its convention, which for a known one comes from its source."""
    if isinstance(target, str):
        reference = SHORT_NAMES.get(target, target)
        function = load(reference)
        source, _, name = reference.rpartition(":")
    elif callable(target):
        function = target
        source = getattr(target, "__module__", None) or "__main__"
        name = getattr(target, "__qualname__", "")
    else:
        raise InputError(f"target must be a function, or MODULE:FUNCTION; got {shown(target)}")
    for reference, convention_for in KNOWN.items():
        module, _, attribute = reference.partition(":")
        if getattr(sys.modules.get(module), attribute, None) is function:
            convention = convention_for(options)
            if is_study(options) and "kind" not in convention.fixed:
                raise InputError(f"{attribute} gives no power or sample size; leave kind out")
            own = with_level(convention.options | options | convention.fixed)
            return Function(function, module, attribute, convention, own)
    return Function(function, source, name, Convention(), with_level(options))
