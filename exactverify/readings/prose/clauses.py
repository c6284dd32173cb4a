"""Which counts of a sentence a p-value or an effect is about: those that stand before it."""

import re
from collections.abc import Sequence

from exactverify.readings.doubts import Doubt, distinct, grave, shared
from exactverify.readings.method_words import is_modelled, is_of_rates
from exactverify.readings.prose.fractions import Mention, fractions_in, percents_in, shares_in
from exactverify.readings.reading import BY_MODEL, OF_RATES, Counted, Unreadable

_CHANGE = re.compile(r"(?i)\bfrom\b.*\bto\b|baseline|\bbefore\b.*\bafter\b")
_TURN = re.compile(r"\b(?:but|whereas|mean|median|time to)\b")
#: A figure that follows its counts by more words than this may be about something else.
_MOST_WORDS = 14


def _mentions(clause: str, sizes: Sequence[int]) -> tuple[list[Mention], list[Doubt]]:
    fractions = fractions_in(clause)
    if len(fractions) > 1:
        percents = percents_in(clause)
        found = []
        for one in fractions:
            is_shown = any(percent.nearly_fits(one.count, one.size or 0) for percent in percents)
            if one.count and percents and not is_shown:
                found.append(grave(f"no percentage of the sentence is {one.count}/{one.size}"))
        return fractions, found
    shares = list(shares_in(clause, sizes))
    if len(shares) < 2:
        raise Unreadable("the counts of two groups could not be read in its sentence")
    if not all(share.size for share in shares):
        raise Unreadable("the sizes of the groups could not be read in its sentence")
    return shares, [shared("the groups' sizes are inferred")]


def _is_sum_of(first: Mention, others: Sequence[Mention]) -> bool:
    count = sum(one.count for one in others)
    size = sum(one.size or 0 for one in others)
    return len(others) > 1 and first.count == count and first.size == size


def counted_in(clause: str, sizes: Sequence[int]) -> Counted:
    """Return the counts that a clause compares, or raise `Unreadable`."""
    mentions, found = _mentions(clause, sizes)
    if is_of_rates(clause):
        raise Unreadable(OF_RATES)
    if is_modelled(clause):
        raise Unreadable(BY_MODEL)
    if _is_sum_of(mentions[0], mentions[1:]):
        mentions = mentions[1:]
    if len(mentions) > 2:
        bracket = max(clause.rfind("("), clause.rfind(";", 0, mentions[-1].span[0]))
        inside = [one for one in mentions if one.span[0] > bracket]
        if len(inside) > 1:
            mentions = inside
        elif len(mentions) > 3:
            mentions = mentions[-2:]
        found.append(grave("the sentence has more than two counts"))
    if _CHANGE.search(clause):
        found.append(grave("the counts may be of the same people"))
    after = clause[mentions[-1].end :]
    if len(re.findall(r"[A-Za-z]{2,}", after)) > _MOST_WORDS or _TURN.search(after):
        found.append(grave("it stands far from the counts"))
    counts = tuple(one.outcomes for one in mentions)
    return Counted(counts, distinct(found))
