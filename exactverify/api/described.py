"""What every result can do: describe itself as text, in a notebook and as JSON."""

import html
from abc import ABC, abstractmethod
from typing import Any

from exactverify.api.words import Facts


class Described(ABC):
    @abstractmethod
    def _facts(self) -> Facts:
        """Return labelled lines, the answer first."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return what `--json` prints."""

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before relying on the result."""
        return []

    def _lines(self) -> Facts:
        return self._facts() + [("warning", text) for text in self.warnings]

    def describe(self) -> str:
        """Return the result in words."""
        lines = self._lines()
        width = max(len(label) for label, _ in lines)
        return "\n".join(f"{label:{width}}  {text}" for label, text in lines)

    def _repr_html_(self) -> str:
        rows = (
            f'<tr><th style="text-align:right">{html.escape(label)}</th>'
            f'<td style="text-align:left">{html.escape(text)}</td></tr>'
            for label, text in self._lines()
        )
        return f"<table>{''.join(rows)}</table>"
