"""Publishers' fonts of mathematics, whose signs have the codes of digits and punctuation."""

import re
from collections.abc import Iterable

#: n ¼ 30 and p ¼ 0.02. An unknown sign after n can only be =, but after p it may be <.
_WRONG_EQUALS = re.compile(r"\b(?:([nNpP]) ?¼|([nN]) ?\ufffd)(?= ?[0-9.])|\b([nN]) 5 (?=[0-9])")
#: (n5620) and (N 5 1,204; ...
_SIZE_WITH_FIVE = re.compile(r"[(\[,;] ?[nN] ?5 ?[1-9][0-9,]*[)\];,]")
#: n5620, P5.037 and p 5 0.2
_FIVE = re.compile(r"\b([nN]) ?5 ?(?=[1-9])|\b([pP]) ?5 ?(?=[01]?\.[0-9])")
_WRONG_SIGN = re.compile(r"¼|\ufffd ?[0-9.]|\b[pP] ?[5,\\b!] ?0?\.[0-9]|(?<!\S)[,\\]0?\.[0-9]")
#: One (N512) may be a name.
_LEAST_SIZES = 2


def prints_five_for_equals(texts: Iterable[str]) -> bool:
    """Only the sizes of groups can tell, since other fonts give < as 5."""
    return sum(len(_SIZE_WITH_FIVE.findall(text)) for text in texts) >= _LEAST_SIZES


def may_have_lost_a_sign(text: str) -> bool:
    return bool(_WRONG_SIGN.search(text))


def mended(text: str, five_is_equals: bool) -> str:
    """Put back an equals sign where nothing else can stand. A lost < is never guessed.

    >>> mended("Early (n5620), P5.037", five_is_equals=True)
    'Early (n = 620), P = .037'
    """
    if five_is_equals:
        text = _FIVE.sub(lambda found: f"{found[1] or found[2]} = ", text)
    return _WRONG_EQUALS.sub(lambda found: f"{found[1] or found[2] or found[3]} = ", text)
