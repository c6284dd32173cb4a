import exactverify as ev
from exactverify.audits.sources import Source
from exactverify.server.outlines import outlines_of


def test_a_group_is_known_by_its_header_unless_another_has_the_same(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(
        "Outcome,Drug (n = 61),Control (n = 55),Control (n = 55),Total (n = 171),P value\n"
        "Relapse,7 (11.5),12 (21.8),30 (54.5),49 (28.7),0.208\n"
    )
    groups = outlines_of(Source(path))[0].groups
    assert [group.size for group in groups] == [61, 55, 55, 171]
    assert [group.is_compared for group in groups] == [True, True, True, False]
    assert "Drug" in groups[0].key and [group.key for group in groups[1:3]] == [3, 4]
    keys = [group.key for group in groups[:2]]
    path.with_suffix(".toml").write_text(f'[[tables]]\nlabel = "t"\ngroups = {keys}')
    assert ev.audit(path).claims[0].case == "7/61 against 12/55"
