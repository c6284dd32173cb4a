import tomllib
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactverify.errors import InputError
from exactverify.readings.method_words import tests_meant as meant
from exactverify.server.forms import TESTS
from exactverify.server.uploads import uploads_of


@given(st.lists(st.text("aA./\\-: \0é", max_size=6), min_size=1, max_size=5))
@example(["../../x.pdf", "C:\\x.pdf", "X.PDF", "-", "..", "é" * 300 + ".pdf"])
def test_names_are_distinct_and_stay_in_their_folder(names):
    found = [upload.name for upload in uploads_of([(name, b"") for name in names])]
    assert len({name.casefold() for name in found}) == len(names)
    for name in found:
        assert PurePosixPath(name).name == PureWindowsPath(name).name == name
        assert name not in ("", "-", "..") and "\0" not in name and len(name.encode()) < 255


def test_a_description_finds_its_file():
    files = [("a.pdf", b""), ("b.pdf", b""), ("c.pdf", b"")]
    saved = [("a.toml", b'title = "A"'), ("b (1).toml", b'table = "b.pdf"\ntitle = "B"')]
    titles = [upload.description.get("title") for upload in uploads_of(files + saved)]
    assert titles == ["A", "B", None]
    (only,) = uploads_of([files[2], saved[1]], test="chi-square")
    assert tomllib.loads(only.description_text()) == {
        "version": 1,
        "table": "c.pdf",
        "title": "B",
        "set": {"test": "chi-square"},
    }
    with pytest.raises(InputError, match=r"a\.toml is not valid TOML"):
        uploads_of([*files, ("a.toml", b"title = ")])


def test_each_test_on_offer_is_understood_and_differs_from_the_others():
    assert len({meant(words) for words in TESTS}) == len(TESTS)
