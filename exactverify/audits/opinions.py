"""What is concluded of one reading, until its neighbours have been weighed against it."""

from dataclasses import dataclass, field
from enum import IntEnum

from exactverify.audits.attempts import Attempt
from exactverify.audits.judgements import Verdict
from exactverify.readings.descriptions import Settings
from exactverify.readings.doubts import Doubt
from exactverify.readings.reading import Reading


class Miss(IntEnum):
    """How far a figure is from what was computed."""

    NONE = 0
    #: A habit of printing gives it: truncation, padding, rounding twice.
    SLIP = 1
    #: A convention, or another usual analysis, gives it or could.
    NEAR = 2
    CLEAR = 3
    #: Not even counts that were read somewhat wrongly would give it.
    GROSS = 4


@dataclass
class Opinion:
    reading: Reading
    verdict: Verdict
    #: The parts of its explanation, without its doubts.
    reasons: list[str] = field(default_factory=list)
    #: The figure that was judged, where that is not the printed one: NS is held to its level.
    figure: str = ""
    #: The attempt whose bounds are reported.
    shown: Attempt | None = None
    #: The settings that reproduce its value.
    settings: Settings = field(default_factory=dict)
    #: What it was computed from, in words and as counts.
    case: str = ""
    counts: list[list[int]] | None = None
    tests: list[str] = field(default_factory=list)
    #: Each candidate's words, and its value in the units of the figure.
    values: list[tuple[str, str]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    miss: Miss = Miss.NONE
    #: Among queries that change no decision, the greater comes first.
    gravity: float = 0
    changes_decision: bool = False
    #: Whether a chi-square test is confirmed, but the exact test decides otherwise.
    is_fragile: bool = False
    #: Whether the user said how to compute it, so that its neighbours cannot excuse it.
    is_users: bool = False
    is_query: bool = False

    @property
    def is_missed(self) -> bool:
        return self.verdict in (Verdict.REFUTED, Verdict.UNMATCHED)

    @property
    def explanation(self) -> str:
        parts = list(self.reasons)
        if self.doubts and self.verdict is Verdict.UNMATCHED:
            words = dict.fromkeys(doubt.words for doubt in self.doubts)
            parts.append(f"unsure, since {' and '.join(words)}")
        return "; ".join(filter(None, parts))
