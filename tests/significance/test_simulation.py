"""The bootstrap."""

import exactverify as ev


def test_the_bootstrap_is_seeded_and_near_its_limit():
    data = [4, 3, 2, 9], [5, 9, 3, 12]
    first, again, other = (ev.pvalue(*data, approach="bootstrap", seed=s) for s in (1, 1, 2))
    assert first.estimate == again.estimate != other.estimate
    assert (
        abs(first.estimate - float(ev.pvalue(*data, approach="estimate")))
        < 4 * first.standard_error
    )
    assert not isinstance(first, ev.Enclosure) and first.to_json()["certified"] is False
