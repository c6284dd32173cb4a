"""The page, through a real server."""

import csv
import shutil
import tomllib
from pathlib import Path

import pytest
from browsing import eventually, serving

import exactverify as ev
from exactverify import limits

pytestmark = pytest.mark.xdist_group("page")

DATA = Path(__file__).parents[2] / "data"
#: Fisher's test gives 0.208 for the second row, and for 7/61 against 12/40 it gives 0.035.
TABLE = (
    "Table 1. Outcomes, compared by Fisher's exact test\n"
    "Outcome\tDrug (n = 61)\tPlacebo (n = 55)\tP value\n"
    "Nausea\t9 (14.8)\t2 (3.6)\t0.057\n"
    "Relapse\t7 (11.5)\t12 (21.8)\t0.031\n"
    "Headache\t5 (8.2)\t6 (10.9)\t0.754\n"
)
QUERIES = "//ol[@class='queries']/li"
ALERT = "//*[@role='alert']"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as started:
        yield started


def correct(server, page, **changes):
    """Send the first form of correction as a browser would, with some fields changed."""
    form = page.all("//details[contains(@class, 'correction')]/form")[0]
    fields = [(name, value) for name, value in form.form_values() if name not in changes]
    return server.follow(server.post(form.action, [*fields, *changes.items()]))


def test_drop_read_correct_and_copy(server, browser, tmp_path):
    browser.driver.get(server.address)
    assert "Nothing leaves this machine" in browser.find("main").text
    browser.drop(DATA / "article.pdf")
    assert "Relapse" in browser.find(".queries li").text
    queries = browser.shown(".queries li")

    browser.press(".queries a")
    eventually(lambda: browser.driver.switch_to.active_element.text == "0.031 ✗")
    browser.driver.switch_to.active_element.send_keys("\n")
    (panel,) = browser.shown("[popover]")
    assert "7/61 against 12/55" in panel and "0.208" in panel

    browser.press("[data-copies]")
    eventually(lambda: browser.shown(".letter [role=status]") == ["Copied."])
    copied = browser.clipboard()
    assert all(words in copied for words in ("Table 2", "Relapse", "0.031", "0.208 by Fisher's"))

    browser.press("#t0-1 summary")
    browser.press("#t0-1 [name=skip][value='2']", " ")
    browser.press("#t0-1 .action")
    assert f"Queries: {len(queries) - 1}, from {len(queries)}" in browser.find("#news").text
    top = "document.getElementById('t0-1').getBoundingClientRect().top"
    eventually(lambda: browser.value_of(f"0 <= {top} && {top} < innerHeight"))
    assert not any("Relapse" in query for query in browser.shown(".queries li"))

    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.driver.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    eventually(lambda: browser.shown("#t0-1 a"))
    browser.press("#t0-1 a")
    eventually((tmp_path / "article.toml").exists)
    again = ev.audit(shutil.copy(DATA / "article.pdf", tmp_path))
    assert [claim.verdict for claim in again.claims if claim.printed == "0.031"] == ["unchecked"]

    loaded = browser.value_of("performance.getEntriesByType('resource').map((one) => one.name)")
    assert loaded and all(address.startswith(server.address) for address in loaded)
    assert browser.driver.get_log("browser") == [] and server.files() == []


def test_the_form_works_without_javascript(server):
    (field,) = server.ask("/").all("//form[@method='post'][@action='/']//input[@type='file']")
    assert field.name == "file"
    hostile = TABLE.replace("Relapse", "<script>alert(1)</script> {{ 7 * 7 }}")
    files = {"../<b>é.txt": hostile.encode(), "empty.pdf": b"", "cut.pdf": b"%PDF-1.4 and no more"}
    page = server.audit(files)
    assert "<script>alert(1)</script> {{ 7 * 7 }}" in page.words(QUERIES)
    assert page.all("//main//script | //main//b") == []
    notice = page.words("//*[@class='notice']")
    assert "2 files were skipped" in notice and "empty.pdf is empty" in notice

    report, sheet = (server.ask(link) for link in page.all("//nav/a/@href")[1:])
    assert report.headers["Content-Disposition"] == "attachment; filename=audit.html"
    assert report.words(QUERIES) == page.words(QUERIES) and report.all("//form") == []
    rows = [row for row in csv.DictReader(sheet.text.splitlines()) if row["verdict"] != "confirmed"]
    assert [row["verdict"] for row in rows] == ["refuted"]
    assert str(server.temporary) not in page.text + report.text + sheet.text

    server.post(f"{page.path}/forget")
    gone = server.ask(page.path)
    assert gone.status == 404 and "no longer here" in gone.words(ALERT)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "example.org:{port}"},
        {"Host": "127.0.0.1.example.org:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused(server, headers):
    headers = {name: value.format(port=server.port) for name, value in headers.items()}
    assert server.ask("/", headers=headers).status == 403
    assert server.post("/", {"text": TABLE}, headers).status == 403


def test_its_own_names_are_answered_and_nothing_is_cached(server):
    for host in (f"127.0.0.1:{server.port}", f"localhost:{server.port}"):
        page = server.ask("/", headers={"Host": host, "Origin": f"http://{host}"})
        assert (page.status, page.headers["Cache-Control"]) == (200, "no-store")
        assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert server.post("/sample", headers={"Sec-Fetch-Site": "cross-site"}).status == 403
    assert server.ask("/assets/routes.py").status == 404


def test_a_refusal_names_its_cause_above_the_form(server):
    many = {f"{number}.csv": b"1" for number in range(limits.UPLOADS.most + 1)}
    for files, cause in [
        ({}, "choose a file, or paste a table"),
        (many, "the limit on files sent to the page at once is 500; got 501"),
        ({"paper.toml": b"version = 1"}, "send it with the file that it describes"),
        ({"old.doc": b"\xd0\xcf\x11\xe0"}, "save a document as .docx"),
    ]:
        page = server.audit(files)
        assert page.status == 400 and cause in page.words(ALERT)
        assert page.all("//input[@name='file']")


@pytest.mark.sweep
def test_uploads_are_held_to_the_limits(server):
    page = server.audit({"big.pdf": bytes(limits.FILE_BYTES.most + 1)})
    assert "bytes of an audited file is 100,000,000; got 100,000,001 in big.pdf" in page.words(
        ALERT
    )
    megabytes = (bytes(10**6) for _ in range(limits.UPLOAD_BYTES.most // 10**6 + 1))
    headers = {
        "Content-Type": "multipart/form-data; boundary=x",
        "Content-Length": str(limits.UPLOAD_BYTES.most + 10**6),
    }
    page = server.ask("/", megabytes, headers)
    assert page.status == 413 and "300,000,000 bytes" in page.words(ALERT)


@pytest.mark.sweep
def test_the_sample_gives_the_commands_report(server, run):
    page = server.follow(server.post("/sample"))
    shutil.copy(DATA / "article.pdf", "sample.pdf")
    run("audit sample.pdf --report r.html --output o.csv")
    assert server.ask(f"{page.path}/report.html").text == Path("r.html").read_text()
    assert server.ask(f"{page.path}/verdicts.csv").text == Path("o.csv").read_text()


@pytest.mark.sweep
def test_each_correction_changes_the_verdicts_and_can_be_undone(server):
    table = (
        "Outcome\tDrug (n = 61)\tPlacebo (n = 55)\tOthers (n = 50)\tP value\n"
        "Relapse\t7\t12\t30\t0.035\n"
    )

    def verdict(page):
        return page.all("//button[starts-with(@aria-label, '0.035')]/@aria-label")[0].split()[1]

    page = server.audit({}, text=table)
    assert verdict(page) != "confirmed"
    form = page.all("//details/form")[0]
    fields = [("group", "1"), ("group", "2"), ("size1", "61"), ("size2", "40")]
    page = server.follow(server.post(form.action, [*fields, ("test", "Fisher's exact test")]))
    assert verdict(page) == "confirmed"
    saved = server.ask(page.all("//a[contains(@href, 'description')]/@href")[0])
    (entry,) = tomllib.loads(saved.text)["tables"]
    assert (len(entry["groups"]), entry["sizes"]) == (2, [61, 40])

    for changes, cause in [
        ({"size2": ""}, "the size of every group"),
        ({"size2": "forty"}, "must be a whole number"),
        ({"test": "astrology"}, "names no test of counts"),
    ]:
        refused = correct(server, page, **changes)
        assert cause in refused.words(ALERT) and verdict(refused) == "confirmed"
    assert verdict(correct(server, page)) == "confirmed"
    undone = correct(server, page, undo="")
    assert verdict(undone) != "confirmed" and "Corrected by you" not in undone.text

    again = server.audit({"saved.toml": saved.text.encode()}, text=table)
    assert verdict(again) == "confirmed"


@pytest.mark.sweep
def test_every_screen_fits_a_phone(server, browser):
    def fits():
        return browser.value_of("document.documentElement.scrollWidth <= innerWidth")

    browser.resize(320)
    browser.driver.get(server.address)
    assert fits()
    browser.press("#sample")
    browser.press("#t0-1 summary")
    browser.press("button.query")
    assert fits() and "Counts read" in browser.shown("[popover]")[0]
