"""Reasons to be unsure of a reading. Any of them bars a refutation."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto


class Weight(Enum):
    """What a doubt means for a query."""

    #: It could move the true value only a little, so a clear miss is still a query.
    SLIGHT = auto()
    #: It could move the true value a good way, so only a gross miss is still a query.
    BOUNDED = auto()
    #: It holds alike for the document's other figures, so it falls if those are confirmed.
    GENERAL = auto()
    #: It holds alike for the figures of its column, so it falls if those are confirmed.
    SHARED = auto()
    #: It could explain any miss.
    GRAVE = auto()


@dataclass(frozen=True)
class Doubt:
    #: They follow "unsure, since".
    words: str
    weight: Weight


Doubts = tuple[Doubt, ...]


def slight(words: str) -> Doubt:
    return Doubt(words, Weight.SLIGHT)


def bounded(words: str) -> Doubt:
    return Doubt(words, Weight.BOUNDED)


def general(words: str) -> Doubt:
    return Doubt(words, Weight.GENERAL)


def shared(words: str) -> Doubt:
    return Doubt(words, Weight.SHARED)


def grave(words: str) -> Doubt:
    return Doubt(words, Weight.GRAVE)


def distinct(doubts: Iterable[Doubt | None]) -> Doubts:
    return tuple(dict.fromkeys(doubt for doubt in doubts if doubt))


READ_AS_FRACTION = shared("x/n was read as a fraction")
READ_AS_STRATA = shared("the rows were read as strata")
FROM_PERCENTAGES = bounded("the counts were worked out from percentages")
INFERRED_SIZE = slight("a group's size is inferred")
MAY_BE_THE_EFFECTS = shared("the p-value may be that of the effect beside it")
MAY_BE_EACH = bounded("it was read as the total, but may be a group's size")
NOT_CALLED_CRUDE = shared("the article does not call it crude")
