"""The errors that exactverify raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """An argument is wrong. The message names it, its value and what would do."""

    __module__ = "exactverify"


class LimitError(InputError):
    """The work asked for is past a stated limit."""

    __module__ = "exactverify"


class UndecidedError(LimitError):
    """Two numbers could be proved neither equal nor different within the limits."""

    __module__ = "exactverify"


class WorkerError(RuntimeError):
    """A worker process was lost, so a run is incomplete."""

    __module__ = "exactverify"


def shown(value: object) -> str:
    """Return a user's value as a short quotation for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a very long number"
    return text if len(text) <= 60 else text[:57] + "..."


def choose(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`, and otherwise say what would do."""
    allowed = list(choices)
    if isinstance(value, str) and value in allowed:
        return value
    close = get_close_matches(value.lower(), allowed, n=1) if isinstance(value, str) else []
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(f"{name} must be one of {', '.join(allowed)}; got {shown(value)}.{hint}")
