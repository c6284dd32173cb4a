"""The report, in a browser."""

import base64
import re
import shlex
import shutil
from pathlib import Path

import lxml.html
import pypdfium2
import pytest
from browsing import eventually

import exactverify as ev
from exactverify.reports.commands import command_for

DATA = Path(__file__).parents[2] / "data"
EVERY_KIND = Path(__file__).parents[1] / "cases" / "every_kind.md"


def test_each_command_reproduces_its_value(run):
    for claim in ev.audit(DATA / "article.nxml", kinds="pvalue,ci_low,ci_high").claims:
        if claim.lower is not None:
            assert claim.lower[:5] in run(*shlex.split(command_for(claim))[1:], "--json").stdout


def report_of(run, *arguments):
    run("audit --report r.html", *arguments)
    return lxml.html.fromstring(Path("r.html").read_text())


def test_marks_leave_every_cell_as_printed_and_an_interval_is_one(run):
    page = report_of(run, DATA / "article.nxml")
    source = lxml.html.fromstring((DATA / "article.nxml").read_bytes())
    cells = [re.sub("\xa0.", "", cell.text_content()) for cell in page.xpath("//td | //th")]
    assert cells == [cell.text_content() for cell in source.xpath("//td | //th")]
    assert page.xpath("//td//button[contains(., '36.0')]/text()") == ["4.6 to 36.0\xa0✓"]
    assert page.xpath("//h2/text()")[0] == "Queries"


def test_a_right_percentage_is_marked_lightly_and_a_wrong_one_is_a_query(run):
    page = report_of(run, EVERY_KIND)
    (row,) = page.xpath("//tr[td[1] = 'Rash']")
    assert row.xpath("td[2]//button[contains(@class, 'query')]/text()") == ["23.8\xa0✗"]
    assert row.xpath("td[3]/span[@class='light']/text()") == ["38.2"]
    assert row.xpath("td[3]//button") == []


@pytest.mark.parametrize("path", [EVERY_KIND, DATA / "example.csv"], ids=lambda path: path.name)
def test_every_link_and_button_has_its_target(run, path, monkeypatch):
    monkeypatch.setattr("exactverify.reports.page.pictures_of", lambda audit: [])  # They are slow.
    page = report_of(run, path)
    assert len(page.xpath("//ol/li//a")) == len(page.xpath("//ol/li")) > 1
    links = [link.removeprefix("#") for link in page.xpath("//a/@href")]
    ids = page.xpath("//@id")
    assert links and len(ids) == len(set(ids))
    assert set(links + page.xpath("//@popovertarget | //@data-copies")) <= set(ids)


def test_one_files_many_queries_are_folded_to_make_room_for_the_next(run):
    for name, count in (("many.csv", 13), ("one.csv", 1)):
        Path(name).write_text("x1,n1,x2,n2,method,p\n" + "3,10,4,10,fisher,0.01\n" * count)
    page = report_of(run, "many.csv", "one.csv")
    assert [len(one) for one in page.xpath("//ol")] == [10, 3, 1]
    assert page.xpath("//details/ol/@start") == ["11"]
    assert "(13) In many" in page.get_element_by_id("letter1").text


@pytest.mark.sweep
def test_a_folders_report_works_by_keyboard(run, browser):
    Path("papers").mkdir()
    shutil.copy(DATA / "article.nxml", "papers")
    rows = "<script>document.title='run'</script>,5/30,14/32,0.028\n" * 80
    Path("papers/a-long-one.csv").write_text("Outcome,A,B,P\n" + rows)
    run("audit papers --report r.html")
    browser.driver.get(Path("r.html").resolve().as_uri())
    assert browser.driver.title != "run" and not browser.shown("[popover]")
    assert browser.value_of("performance.getEntriesByType('resource').length") == 0
    assert browser.shown("#index td:first-child a") == ["article", "a-long-one"]

    browser.press("#index th button")
    assert browser.shown("#index td:first-child a") == ["a-long-one", "article"]
    browser.press("#filter", "long")
    assert browser.shown("#index td:first-child a") == ["a-long-one"]

    browser.press(".queries a")
    eventually(lambda: browser.driver.switch_to.active_element.text == "0.031 ✗")
    browser.driver.switch_to.active_element.send_keys("\n")
    (panel,) = browser.shown("[popover]")
    assert all(words in panel for words in ("Counts read", "Fisher", "exactverify pvalue"))
    browser.press("[data-copies]")
    eventually(lambda: browser.shown(".letter [role=status]") == ["Copied."])

    browser.press("details.file:not([open]) summary")
    boxes = "[...document.querySelectorAll('.wide')]"
    assert browser.value_of(f"{boxes}.every((box) => box.scrollHeight <= box.clientHeight + 1)")


@pytest.mark.sweep
def test_a_printed_report_shows_what_was_folded_and_no_controls(run, browser):
    run("audit --report r.html", DATA / "article.nxml", DATA / "example.csv")
    browser.driver.get(Path("r.html").resolve().as_uri())
    pages = pypdfium2.PdfDocument(base64.b64decode(browser.driver.print_page()))
    text = " ".join(" ".join(page.get_textpage().get_text_range() for page in pages).split())
    assert "Outcomes after one year" in text and "Could the authors please" in text
    assert "Copy as" not in text and "Filter the files" not in text


@pytest.mark.sweep
def test_a_wide_table_prints_each_interval_between_its_brackets(run, browser):
    heads = ("Drug (n = 61)", "Placebo (n = 55)", "Crude odds ratio (95% CI)", "P value")
    header = "".join(f",{head} {week}" for week in "ABCD" for head in heads)
    cells = ",24 (39.3),10 (18.2),2.92 (1.24 to 6.87),0.012" * 4
    Path("wide.csv").write_text(f"Outcome{header}\nResponse{cells}\n")
    run("audit wide.csv --report r.html")
    browser.driver.get(Path("r.html").resolve().as_uri())
    page = pypdfium2.PdfDocument(base64.b64decode(browser.driver.print_page()))[0]
    text = " ".join(page.get_textpage().get_text_range().split())
    assert text.count("(1.24 to 6.87 ✓)") == 4
