"""A certificate's claim as a theorem, in the words of proofs/coq/Specification.v.

Only the statement has to be right. Its proof is one tactic, and the rest are hints.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactverify import checker, limits
from exactverify.errors import InputError

_WHOLE_RANGE = Fraction(0), Fraction(1)
_SIDES = {"greater": "Greater", "less": "Less", "two-sided": "Square"}
_ORDERINGS = {
    "z-pooled": "PooledZ",
    "z-unpooled": "UnpooledZ",
    "mcnemar": "McNemarZ",
    **dict.fromkeys(checker.BY_P, "ConditionalP"),
}


class Uncovered(InputError):
    """The library's specification has no words for a claim."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the Coq library does not cover {what}")


@dataclass(frozen=True)
class Theorem:
    """A statement, with values of p and tables that help Coq's checker to its proof."""

    statement: str
    witnesses: tuple[Fraction, ...] = ()
    borders: tuple[checker.Table, ...] = ()
    #: A one-sided size is taken where p1 = p2. That nothing else in its null is higher is left out.
    is_on_boundary: bool = False

    def source(self) -> str:
        """Return a file of Coq. The specification comes last, so nothing can rename its words."""
        witnesses = "; ".join(f"{p.numerator} # {p.denominator}" for p in self.witnesses)
        borders = "; ".join(map(str, self.borders))
        return (
            "From ExactVerify Require Import Checker Specification.\n\n"
            f"Theorem claim :\n  {self.statement}.\n"
            f"Proof.\n  certify at [{witnesses}] from [{borders}]%nat.\nQed.\n"
        )


def theorem_of(document: Any) -> Theorem:
    """Return the theorem of a well-formed certificate, be it true or false.

    >>> import exactverify as ev
    >>> print(theorem_of(ev.pvalue([3, 0], [4, 3], method="fisher").certificate()).statement)
    1 / 7 <= pvalue (Groups 4 3) Conditional Square (3, 0)%nat <= 1 / 7
    """
    raw = document["claim"]
    if raw.get("kind") == "interval":
        return Theorem(_interval(checker.IntervalClaim(raw)))
    claim = checker.TestClaim(raw)
    quantity = _quantity(claim)
    limits.THEOREM.check(claim.n)
    statement = f"{number(claim.lower)} <= {quantity} <= {number(claim.upper)}"
    proof = document["proof"]
    witnesses = (checker.probability(p, "witness") for p in _fields(proof.get("parts"), "witness"))
    tables = (claim.table(x, "table") for x in _fields(proof.get("decisions"), "table"))
    is_on_boundary = claim.kind == "size" and claim.alternative != "two-sided"
    try:
        return Theorem(statement, tuple(witnesses), tuple(tables), is_on_boundary)
    except checker.Malformed:  # The checker may have stopped before it met a bad hint.
        return Theorem(statement, is_on_boundary=is_on_boundary)


def number(value: Fraction) -> str:
    """Write a number exactly: as a decimal if it is one, and else as a quotient.

    >>> [number(Fraction(text)) for text in ("2", "1.5e-3", "-0.25", "1/3")]
    ['2', '0.0015', '-0.25', '1 / 3']
    """
    top, bottom = value.as_integer_ratio()
    places = bottom.bit_length()
    if bottom == 1:
        return str(top)
    if 10**places % bottom != 0:
        return f"{top} / {bottom}"
    digits = format(Decimal(abs(top) * 10**places // bottom), "f").zfill(places + 1)
    sign = "-" if value < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def _argument(value: Fraction) -> str:
    text = number(value)
    return f"({text})" if value < 0 or "/" in text else text


def _fields(objects: Any, name: str) -> list[Any]:
    """Return one field of every object in a list, or in a list of lists."""
    if isinstance(objects, list):
        return [found for item in objects for found in _fields(item, name)]
    return [objects[name]] if isinstance(objects, dict) and name in objects else []


def _quantity(claim: checker.TestClaim) -> str:
    if claim.is_single:
        raise Uncovered(f"a {claim.kind} for one group")
    if claim.is_cross_table or claim.width > 2:
        raise Uncovered("more than two groups, or an r×c table")
    if claim.has_margin:
        raise Uncovered("a margin")
    if claim.method not in (*_ORDERINGS, "taillard"):
        raise Uncovered(f"method {claim.method}")
    if claim.size_range != _WHOLE_RANGE:
        raise Uncovered("a size over a part of the range")
    design = f"(Pairs {claim.n})" if claim.is_paired else "(Groups {} {})".format(*claim.trials)
    alternative = "Central" if claim.is_central else _SIDES[claim.alternative]
    if claim.kind == "pvalue":
        table = claim.table(claim.raw["successes"], "successes")
        return f"pvalue {design} {_test(claim)} {alternative} {table}%nat"
    if "critical" in claim.raw and not claim.is_listed:
        rule = f"(Critical {_ORDERINGS[claim.method]} {alternative} {_argument(claim.critical)})"
    else:
        rule = f"(Level {_test(claim)} {alternative} {_argument(claim.alpha)})"
    if claim.kind == "size":
        return f"size {design} {rule}"
    given = checker.pair(claim.raw["probabilities"], "probabilities")
    return f"power {design} {rule} {_argument(given[0])} {_argument(given[1])}"


def _test(claim: checker.TestClaim) -> str:
    if claim.gamma > 0:
        raise Uncovered("gamma")
    if claim.nuisance_range != _WHOLE_RANGE:
        raise Uncovered("a nuisance_range")
    if claim.approach == "conditional" and claim.method in checker.BY_P:
        return "Conditional"
    if claim.approach != "maximize":
        raise Uncovered(f"{claim.method} with approach {claim.approach}")
    return "Taillard" if claim.method == "taillard" else f"(Maximized {_ORDERINGS[claim.method]})"


def _interval(claim: checker.IntervalClaim) -> str:
    if not claim.is_single or claim.high is None:
        raise Uncovered("any interval but Clopper and Pearson's")
    limits.THEOREM.check(claim.n)
    alternative = "Central" if claim.alternative == "two-sided" else _SIDES[claim.alternative]
    confidence = checker.probability(claim.raw["confidence_level"], "confidence_level")
    return (
        f"forall p, clopper_pearson {claim.n} {claim.observed[0]} {alternative} "
        f"{_argument(confidence)} p -> {number(claim.low)} <= p <= {number(claim.high)}"
    )
