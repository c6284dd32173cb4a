"""Slow work, and what is left when the server stops."""

import json
import os
import signal
import socket

import pytest
from browsing import eventually, serving

from exactverify import limits
from exactverify.errors import LimitError
from exactverify.server import reviews

#: This would take many minutes.
SLOW = b"x1,n1,x2,n2,p\n" + b"".join(b"300,900,340,%d,0.5\n" % n for n in range(901, 9000))
QUICK = b"x1,n1,x2,n2,p\n3,31,5,17,0.0856\n"


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path) as started:
        yield started


def at_work(server, files):
    """Send some files, and return their audit's address once a figure has been checked."""
    path = server.send(files).headers["Location"]
    eventually(lambda: json.loads(server.ask(f"{path}/progress").text)["done"])
    return path


@pytest.mark.sweep
def test_a_slow_file_blocks_no_other_and_nothing_is_kept(server):
    path = at_work(server, {"slow.csv": SLOW})
    assert "1 confirmed" in server.audit({"quick.csv": QUICK}).words("//p[@class='lead']")
    step = json.loads(server.ask(f"{path}/progress").text)
    assert (step["is_idle"], step["words"]) == (False, "Checking slow.csv")
    assert 0 < step["done"] < step["total"] and "slow.csv" in server.files()
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(120) == 0 and server.files() == []


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_no_file_outlives_the_server(server, name):
    at_work(server, {"slow.csv": SLOW})
    assert "slow.csv" in server.files()
    server.process.send_signal(getattr(signal, name))
    eventually(lambda: os.listdir(server.temporary) == [])


@pytest.mark.sweep
def test_progress_is_shown_and_a_file_can_be_skipped(server, browser):
    path = at_work(server, {"slow.csv": SLOW, "quick.csv": QUICK})
    assert server.ask(path).all("//noscript/meta[@http-equiv='refresh']")
    browser.driver.get(server.address + path[1:])
    assert browser.find("#words").text == "Checking slow.csv (file 1 of 2)"
    first = browser.find("#count").text
    eventually(lambda: browser.find("#count").text != first)
    browser.press("#skip")
    assert "slow.csv: you stopped the work on it" in browser.find(".notice").text
    assert "1 confirmed" in browser.find(".lead").text


@pytest.mark.sweep
def test_an_audit_can_be_stopped(server):
    page = server.follow(server.post(at_work(server, {"slow.csv": SLOW}) + "/stop"))
    assert "you stopped the audit" in page.words("//*[@role='alert']") and server.files() == []


@pytest.mark.sweep
def test_a_worker_that_dies_costs_only_its_own_file():
    review = reviews.Review([reviews.Upload("slow.csv", SLOW), reviews.Upload("quick.csv", QUICK)])
    try:
        eventually(lambda: review.step.done)
        review._process.kill()
        assert review.is_idle(120)
    finally:
        review.stop()
    slow, quick = review.result.files
    assert "ended suddenly" in slow.problem and quick.audit.summary["confirmed"] == 1


def test_a_full_desk_drops_the_idle_audit_that_was_longest_unseen(monkeypatch):
    monkeypatch.setattr(reviews.Review, "_start", lambda *_: None)
    desk = reviews.Desk()
    opened = [desk.open([]) for _ in range(limits.OPEN_AUDITS.most)]
    with pytest.raises(LimitError, match="wait for one to end"):
        desk.open([])
    for review in opened[1:]:
        review._idle.set()
    desk.find(opened[1].key)
    desk.open([])
    assert [review for review in opened if not desk.find(review.key)] == [opened[2]]


def test_a_port_that_cannot_be_had_is_refused_in_plain_words(run, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = run("serve --no-browser --port", taken.getsockname()[1], status=2).output
    assert "cannot listen on port" in said and "--port 0 takes a free one" in said
    assert "at most 65535" in run("serve --port 70000", status=2).output
