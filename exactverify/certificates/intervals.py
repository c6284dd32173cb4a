"""The certificate of an interval: pieces that cover the values outside it, each with its proof."""

from fractions import Fraction
from typing import Any

from exactverify import checker, limits
from exactverify.arithmetic import decimals
from exactverify.arithmetic.bisection import Margin, toward
from exactverify.certificates.covers import cover
from exactverify.certificates.writer import accepted, refusing
from exactverify.designs.design import Table, TwoCountDesign
from exactverify.errors import InputError
from exactverify.intervals.estimator import IntervalRule
from exactverify.intervals.inversion import inverted_test
from exactverify.intervals.inverted_tests import InvertedTest
from exactverify.progress import report
from exactverify.significance.options import Options

Json = dict[str, Any]

_CERTIFIED = (
    "only these intervals have certificates: clopper-pearson; chan-zhang for two groups, on the "
    "difference or the ratio; and the central conditional odds ratio (fisher or sign)"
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
        proof: Json = {}
        if isinstance(rule.way, Options):
            limits.INTERVAL_CERTIFICATE.check(rule.design.degree)
            sides = {
                "low": ((rule.design, table), read.low),
                "high": (rule.design.swapped(table), read.mirrored().low),
            }
            for name, ((design, own), limit) in sides.items():
                assert isinstance(design, TwoCountDesign)
                test = inverted_test(design, own, rule.way, 1 - rule.confidence)
                proof[name] = _pieces(test, limit, rule.digits)
        return accepted(claim, proof)


def _pieces(test: InvertedTest, limit: Fraction, digits: int) -> list[Json]:
    """March up from the least margin, in steps that are as long as the interval lemma allows."""
    least = test.scale.least
    pieces: list[Json] = []
    start, share = least, 0.5
    for attempt in range(limits.PIECES.most + 1):
        if start >= limit:
            break
        limits.PIECES.check(attempt + 1)
        report(f"the certificate covers the margins up to {float(start):.8g}")
        for stop in (limit, toward(start, limit, share, least)):
            if (curve := test.rejecting_curve(start, stop)) is not None:
                whole = Fraction(0), Fraction(1)
                part = cover(curve, whole, test.level, digits + 6, may_sum=True)
                pieces.append({"to": decimals.exact_text(stop)} | part)
                start, share = stop, 0.5 if start == least else min(share * 1.3, 0.6)
                break
        else:
            share = share * share if start == least else share * 0.6
    return pieces
