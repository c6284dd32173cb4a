import gc
import json
import os
import signal
from functools import cache

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already use every core.
pytest.register_assert_rewrite("checks")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=35,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=1000)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # The libraries and the collected tests live to the end, and need no scanning.


@pytest.fixture(autouse=True)
def own_workers():
    """A worker that was kept from another test would not see what this one patches."""
    from exactverify import workers

    workers.retire_all()


@pytest.fixture
def checks_once(monkeypatch):
    """Writing a certificate checks it. Check it as JSON text then, and not a second time."""
    from exactverify import checker

    check = checker.check
    by_text = cache(lambda text: check(json.loads(text)))
    monkeypatch.setattr(checker, "check", lambda document: by_text(json.dumps(document)))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in an empty folder. Anything but a clean exit is an error."""
    from exactverify.cli import main

    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, input=None):
        words = arguments[0].split() + [str(word) for word in arguments[1:]]
        result = CliRunner().invoke(main, words, input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def ends_in_time():
    """Turn a call that never ends into a failure. This guards against a hang, and times nothing."""
    if not hasattr(signal, "SIGALRM"):
        yield
        return
    previous = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the call did not end"))
    signal.alarm(600)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, previous)


@pytest.fixture
def browser():
    from browsing import chromium

    with chromium() as started:
        yield started
