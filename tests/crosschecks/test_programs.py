"""A program's command line."""

from exactverify.crosschecks.programs import Command


def test_a_windows_path_keeps_its_backslashes():
    words = Command.parse(r'"C:\Program Files\R\Rscript.exe" .\tests\fisher.R').words
    assert words == (r"C:\Program Files\R\Rscript.exe", r".\tests\fisher.R")
    assert Command.parse(r"my\ program a").words == ("my program", "a")
