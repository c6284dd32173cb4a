"""From the cells of one row to the counts that a test or an effect is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactverify.readings import doubts
from exactverify.readings.cells import Count, Value, read_percent
from exactverify.readings.doubts import Doubt, bounded, grave, shared, slight
from exactverify.readings.reading import Counted, Counts, Unreadable
from exactverify.readings.tables.row_words import Words
from exactverify.readings.tables.rows import Size
from exactverify.readings.tables.shares import Base, Share

SUMMARIES = "its row holds means, medians or other figures that are not counts"
NOT_READ = "its row could not be read as counts"
NO_SIZES = "the sizes of its groups cannot be read"
#: The least share of a group that missing data are taken to leave, with no other sign of a count.
_LEAST_SHARE = 0.7
#: With no size printed, a percentage gives one only if at most so many would fit.
_MOST_IMPLIED = 5


def not_counts(words: Words) -> Unreadable:
    """Say that a row holds no counts only where its own words do."""
    return Unreadable(SUMMARIES if words.says_summary else NOT_READ)


@dataclass(frozen=True)
class _Trials:
    """One group's count and size."""

    count: int
    size: int
    #: Whether a percentage, or the form of the cell, bears them out.
    is_checked: bool
    doubt: Doubt | None = None
    remark: str = ""
    is_misprinted: bool = False


def _by_percent(share: Share, count: int) -> _Trials | None:
    """Take the size from the whole that a percentage was found to be of, or else implies."""
    percent, usual = share.cell.percent, share.size.usual
    offer, implied = share.offer, share.implied
    assert percent is not None
    shown = f"{count} ({percent.text}%)"
    if offer is not None and offer.base is Base.GROUP:
        doubt = None if share.size.is_sure else doubts.INFERRED_SIZE
        if not percent.fits(count, offer.whole) and implied and implied[0] < offer.whole:
            doubt = slight("a percentage is a little off")
        return _Trials(count, offer.whole, count > 0, doubt)
    if offer is not None and offer.base in (Base.ROW, Base.EVERYONE):
        doubt = shared(f"the percentages are of {offer.base.value}, so they check no size")
        return _Trials(count, usual, True, doubt) if usual and count <= usual else None
    if offer is not None:
        is_plain = offer.whole == usual or not usual
        doubt = None if is_plain else slight(f"{shown} was read as out of {offer.whole}")
        return _Trials(count, offer.whole, count > 0, doubt)
    below = range(implied.start, min(implied.stop, usual or implied.stop))
    if not below or (not usual and len(below) > _MOST_IMPLIED):
        return None
    found = below[-1] if usual else below[len(below) // 2]
    words = f"{shown} implies a group of {found}"
    if usual:
        return _Trials(count, found, False, bounded(words))
    return _Trials(count, found, False, slight(words) if below[1:] else None, words)


def _trials(share: Share) -> _Trials | None:
    one, size = share.cell, share.size
    usual = one.size or size.usual
    if one.count is None:
        counts = one.percent.counts(usual) if one.percent and usual else range(0)
        if not usual or len(counts) != 1:
            return None
        return _Trials(counts[0], usual, False, doubts.FROM_PERCENTAGES)
    if one.size and one.count > one.size:
        return None
    if one.size and one.percent and share.offer is None:
        doubt = grave(f"the percentage is not that of {one.count}/{one.size}")
        return _Trials(one.count, one.size, False, doubt)
    if one.size:
        return _Trials(one.count, one.size, True)
    if size.is_given and usual and one.count <= usual:
        return _Trials(one.count, usual, one.is_marked, remark="the sizes are those that you gave")
    if one.percent and (found := _by_percent(share, one.count)):
        return found
    if not usual or one.count > usual:
        return None
    if one.percent:
        doubt = bounded(f"{one.count} of {usual} is not the printed percentage")
        return _Trials(one.count, usual, False, doubt, is_misprinted=True)
    if one.is_dash:
        return _Trials(0, usual, False, shared("a dash was read as 0"))
    if one.count:
        return _Trials(one.count, usual, False, shared("no percentage checks a count"))
    return _Trials(0, usual, False, None if size.is_sure else doubts.INFERRED_SIZE)


def _is_credible(shares: Sequence[Share], trials: list[_Trials], words: Words) -> bool:
    """Tell counts from means and medians that have the same form."""
    ones = [share.cell for share in shares]
    is_marked = any(one.is_marked for one in ones)
    is_checked = all(own.is_checked or not own.count for own in trials)
    if is_checked and any(one.percent or one.size for one in ones):
        return not words.says_summary or is_marked or any(one.size for one in ones)
    if words.says_summary:
        return False
    if any(one.count is None for one in ones):
        have_signs = all(one.is_marked for one in ones if one.percent)
        return not words.has_unit and (words.says_percents or have_signs)
    if is_marked or (words.says_counts and not all(own.is_misprinted for own in trials)):
        return True
    if words.has_unit:
        return False
    if not any(one.percent for one in ones):
        return True
    if not all(share.size.usual and share.size.is_sure for share in shares):
        have_decimals = all(one.percent and one.percent.scale > 1 for one in ones)
        return have_decimals and all(own.remark for own in trials)
    pairs = zip(trials, shares, strict=True)
    is_near = all(own.size >= _LEAST_SHARE * (share.size.usual or 0) for own, share in pairs)
    is_misprinted = any(own.is_misprinted for own in trials)
    return is_near and (not is_misprinted or any(own.is_checked for own in trials))


def _counted(trials: list[_Trials], shares: Sequence[Share]) -> Counted:
    counts = tuple((own.count, own.size - own.count) for own in trials)
    by_header = tuple(
        (own.count, (share.size.usual or 0) - own.count)
        for own, share in zip(trials, shares, strict=True)
    )
    recounts = []
    if by_header != counts and all(rest >= 0 for _, rest in by_header):
        recounts.append(("the whole groups as denominators", by_header))
    remarks = tuple(own.remark for own in trials if own.remark and not own.doubt)
    counted = Counted(counts, doubts.distinct(own.doubt for own in trials), remarks)
    if any(share.cell.size for share in shares):
        return replace(counted, others=tuple(recounts))
    return replace(counted, rivals=tuple(recounts))


def of_one_outcome(shares: Sequence[Share], words: Words) -> Counted:
    """Read a count for each group, against the rest of that group."""
    trials = [own for own in map(_trials, shares) if own]
    if len(trials) < len(shares):
        are_counts = all(s.cell.count is not None and (s.cell.is_marked or s.offer) for s in shares)
        lacks_size = not all(share.size.usual or share.cell.size for share in shares)
        if lacks_size and (are_counts or words.says_counts) and not words.says_summary:
            raise Unreadable(NO_SIZES)
        raise not_counts(words)
    if not _is_credible(shares, trials, words) or all(share.cell.is_dash for share in shares):
        raise not_counts(words)
    counted = _counted(trials, shares)
    if len({share.cell.count is None for share in shares if share.cell.count != 0}) > 1:
        return counted.doubting(grave("a whole number among percentages was read as a count"))
    return counted


def _of_parts(values: Sequence[Value], sizes: Sequence[Size], words: Words) -> Counted:
    """Read cells such as 12/18: as outcomes that add up to the group, or as a fraction."""
    if len({len(value) for value in values}) > 1:
        raise not_counts(words)
    if any(part.count is None for value in values for part in value):
        return _of_percent_parts(values, sizes, words)
    parts: Counts = tuple(tuple(part.count or 0 for part in value) for value in values)
    pairs = list(zip(parts, sizes, strict=True))
    add_up = [sum(own) == size.usual for own, size in pairs]
    is_fraction = len(parts[0]) == 2 and all(0 < own[1] >= own[0] for own in parts)
    ends_in_size = [is_fraction and own[1] == size.usual for own, size in pairs]
    fractions = tuple((own[0], own[-1] - own[0]) for own in parts)
    says_parts = words.parts >= len(parts[0])
    has_percents = any(part.percent for value in values for part in value)
    if all(ends_in_size) and not (says_parts and all(add_up)):
        return Counted(fractions)
    if all(add_up):
        return Counted(parts)
    is_too_large = any(size.usual and own[-1] > 2 * size.usual for own, size in pairs)
    if words.says_summary or words.has_unit or is_too_large:
        raise not_counts(words)
    # A fraction such as 0/30 adds up to its group too, so it is no sign of parts.
    add_up = [adds and own[0] > 0 for adds, own in zip(add_up, parts, strict=True)]
    is_over = any(size.is_sure and sum(own) > (size.usual or 0) for own, size in pairs)
    may_be_parts = any(add_up) or (says_parts and not is_over)
    if is_fraction and not has_percents and not may_be_parts:
        is_said = words.says_fractions or any(ends_in_size)
        return Counted(fractions, () if is_said else (doubts.READ_AS_FRACTION,))
    if not (says_parts or has_percents or any(add_up) or len(parts[0]) > 2):
        raise not_counts(words)
    doubt = slight("the parts do not add up to the groups' sizes")
    others = (("the cells as fractions", fractions),) if is_fraction else ()
    return Counted(parts, (doubt,), others=others)


def _of_percent_parts(values: Sequence[Value], sizes: Sequence[Size], words: Words) -> Counted:
    found = []
    for value, size in zip(values, sizes, strict=True):
        trials = [_trials(Share(Count(None, part.percent), size)) for part in value]
        found.append(tuple(own.count for own in trials if own))
        if not all(trials) or sum(found[-1]) != size.usual:
            raise not_counts(words)
    return Counted(tuple(found), (doubts.FROM_PERCENTAGES,))


def _as_percent(share: Share) -> Share:
    """Beside a label that ends in (%), a bare number is a percentage."""
    count = share.cell.count
    if count is None or count > 100 or share.cell != Count(count):
        return share
    return share._replace(cell=Count(None, read_percent(str(count)), is_marked=True))


def of_row(
    values: Sequence[Value], shares: Sequence[Share | None], sizes: Sequence[Size], words: Words
) -> Counted:
    """Read the counts of one row, or raise `Unreadable`. A cell of several parts has no share."""
    lengths = {len(value) for value in values}
    if lengths - {1, 2} or lengths == {2}:
        return _of_parts(values, sizes, words)
    # Beside 5/30 (17) or 0, a bare 0/30 is a fraction too.
    found = [
        share or Share(Count(value[0].count, size=value[-1].count), size)
        for value, share, size in zip(values, shares, sizes, strict=True)
    ]
    if words.says_only_percents and not any(s.cell.count and s.cell.percent for s in found):
        found = [_as_percent(share) for share in found]
    return of_one_outcome(found, words)
