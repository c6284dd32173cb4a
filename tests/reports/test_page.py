"""The report, in a browser."""

import shlex
import shutil
from pathlib import Path

import pytest

import exactverify as ev
from exactverify.reports.commands import command_for

DATA = Path(__file__).parents[2] / "data"


def test_each_command_reproduces_its_value(run):
    for claim in ev.audit(DATA / "article.nxml").claims:
        if claim.lower is not None:
            assert claim.lower[:5] in run(*shlex.split(command_for(claim))[1:], "--json").stdout


@pytest.fixture
def browser():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium is not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def test_a_folders_report_works_by_keyboard(run, browser):
    Path("papers").mkdir()
    shutil.copy(DATA / "article.nxml", "papers")
    table = "Outcome,A,B,P\n<script>document.title='run'</script>,5/30,14/32,0.028\n"
    Path("papers/other.csv").write_text(table)
    run("audit papers --report r.html")
    browser.get(Path("r.html").resolve().as_uri())

    def shown(selector):
        found = browser.find_elements("css selector", selector)
        return [element.text for element in found if element.is_displayed()]

    assert browser.title != "run" and not shown("[popover]")
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    browser.find_element("css selector", "details.file summary").send_keys("\n")
    browser.find_element("css selector", "table.printed button.refuted").send_keys("\n")
    (panel,) = shown("[popover]")
    assert all(words in panel for words in ("Counts read", "Fisher", "exactverify pvalue"))
    for _ in range(2):
        before = shown("#index tbody:first-of-type tr")
        browser.find_element("css selector", "#index th button").send_keys("\n")
    assert shown("#index tbody:first-of-type tr") == before[::-1]
    browser.find_element("id", "filter").send_keys("other")
    assert len(shown("#index tbody:first-of-type tr")) == 1
