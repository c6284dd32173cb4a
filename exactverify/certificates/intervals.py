"""The certificate of an interval: the claim that every value outside it is rejected."""

from fractions import Fraction

from exactverify import checker, limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import Margin
from exactverify.certificates.pieces import pieces, version_for
from exactverify.certificates.writer import accepted, refusing
from exactverify.checker import Json
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.errors import InputError
from exactverify.intervals.estimator import IntervalRule
from exactverify.significance.options import Options

_CERTIFIED = (
    "only these intervals have certificates: clopper-pearson, agresti-min, chan-zhang, "
    "and the central conditional odds ratio (fisher or sign)"
)


def interval_certificate(rule: IntervalRule, table: Table, low: Margin, high: Margin) -> Json:
    """Return a certificate, accepted by the checker, that all outside [low, high] is rejected.

    >>> import exactverify as ev
    >>> claim = ev.confidence_interval([1], [1]).certificate()["claim"]
    >>> Fraction(claim["low"]) <= Fraction(1, 40), claim["high"]
    (True, '1')
    """
    claim = {"kind": "interval"} | rule.design.as_json(table) | rule.as_json()
    claim |= {
        "confidence_level": decimals.exact_text(rule.confidence),
        "low": decimals.exact_text(Fraction(low)),
        "high": "inf" if isinstance(high, float) else decimals.exact_text(high),
    }
    with refusing():
        try:
            read = checker.IntervalClaim(claim)
        except checker.Malformed:
            if rule.design.degree > checker.MOST_TRIALS:
                raise
            raise InputError(_CERTIFIED) from None
        if not isinstance(rule.way, Options):
            return accepted(claim, {})
        limit = limits.PAIRS_CERTIFICATE if read.is_paired else limits.INTERVAL_CERTIFICATE
        limit.check(rule.design.degree)
        swapped = rule.design.swapped(table)[0]
        assert isinstance(rule.design, TwoCountDesign) and isinstance(swapped, TwoCountDesign)
        proof = {
            "low": pieces(read, rule.design, rule.scale, rule.digits),
            "high": pieces(read.mirrored(), swapped, rule.scale, rule.digits),
        }
        return accepted(claim, proof, version_for(read))
