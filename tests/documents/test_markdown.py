"""Each way that pandoc writes a table gives the same cells."""

import pytest

from exactverify.documents import plain

CELLS = [
    ["Outcome", "A (n = 30)", "P"],
    ["Cure by day 7", "5 (16.7)", "0.028ᵃ"],
    ["Rash", "", "<.1"],
]
FORMS = {
    "pipes": r"""
| Outcome | A (*n* = 30) | P |
|:--|--:|:-:|
| Cure by day 7 | 5 (16.7) | 0.028[^*a*^](#note){ref-type="table-fn"} |
| Rash | | \<.1 |
""",
    "simple": """
  Outcome           A (n = 30)     P
  --------------- ------------ ----------
  Cure by day 7       5 (16.7)  0.028^a^
  Rash                          <.1
""",
    "multiline": """
  -------------------------------
  Outcome    A           P
             (n = 30)
  ---------- ----------- --------
  Cure by    5 (16.7)    0.028^a^
  day 7

  Rash                   <.1
  -------------------------------
""",
    "grid": """
+---------+------------+----------+
| Outcome | A (n = 30) | P        |
+=========+============+==========+
| Cure by | 5 (16.7)   | 0.028^a^ |
| day 7   |            |          |
+---------+------------+----------+
| Rash    |            | <.1      |
+---------+------------+----------+
""",
    "html": """
<table><tr><th>Outcome<th>A (n = 30)<th>P
<tr><td>Cure by day 7<td>5 (16.7)<td>0.028<sup>a</sup>

<tr><td>Rash<td><td>&lt;.1</table>
""",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_has_its_cells_and_its_caption(form):
    text = f"## Results\n\nSome were cured.\n\n::: caption\nOutcomes\n:::\n{FORMS[form]}\n## End\n"
    document = plain.read(text, "a.md")
    (table,) = document.tables
    assert [[cell.text for cell in row] for row in table.grid] == CELLS
    assert (table.caption, table.header_rows) == ("Outcomes", 1)
    assert [(p.section, p.text) for p in document.paragraphs] == [("Results", "Some were cured.")]


def test_a_grid_keeps_its_spans():
    text = """
+-----+-----------+
| Sex | Arm       |
|     +-----+-----+
|     | A   | B   |
+=====+=====+=====+
| Men | 1   | 2   |
+-----+-----+-----+
"""
    (table,) = plain.read(text, "a.md").tables
    cells = [[cell.text for cell in row] for row in table.grid]
    assert cells == [["Sex", "Arm", "Arm"], ["Sex", "A", "B"], ["Men", "1", "2"]]
    assert table.header_rows == 2
