"""Whatever one task does, the others are answered, however the run was started."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from troubles import do

from exactverify import jobs, workers
from exactverify.jobs import Runner
from exactverify.supervision import Allowance
from exactverify.workers import Unfinished

pytestmark = pytest.mark.usefixtures("ends_in_time")

REASONS = {"abort": "died", "memory": "out of memory", "raise": "IndexError: lost"}


def check(runner, troubles):
    tasks = [item for pair in enumerate(troubles) for item in pair] + [50]
    found = runner.attempt(do, tasks, 100)
    assert found[::2] == [2 * task for task in tasks[::2]]
    assert all(REASONS[t] in one.reason for t, one in zip(troubles, found[1::2], strict=True))


@pytest.fixture(autouse=True)
def in_batches(monkeypatch):
    """The tasks that stand after a fatal one in its batch must be given out again."""
    monkeypatch.setattr(jobs, "_batches", lambda tasks: list(filter(None, [tasks[:5], tasks[5:]])))


@pytest.mark.parametrize("count", [1, 2])
def test_a_task_may_kill_its_worker(count):
    check(Runner(count), list(REASONS))


def test_from_a_thread_as_in_a_web_server(tmp_path, monkeypatch):
    with ThreadPoolExecutor(1) as server:
        server.submit(check, Runner(), ["abort"]).result()
        monkeypatch.chdir(tmp_path)  # The worker that was kept follows.
        assert server.submit(Runner().attempt, do, ["folder"], 100).result() == [str(tmp_path)]


@pytest.mark.sweep
@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_on_an_executor(kind):
    with kind(2) as executor:
        check(Runner(executor=executor), list(REASONS))


@pytest.mark.sweep
def test_inside_a_spawned_daemon():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        lost, found = pool.apply(Runner().attempt, (do, ["abort", 1], 100))
    assert "died" in lost.reason and found == 2


def test_a_late_task_is_ended_and_a_resumed_run_tries_only_it_again(tmp_path):
    seen = []
    runner = Runner(2, resume=tmp_path / "journal", progress=lambda done, _: seen.append(done))
    late = Unfinished("it took longer than the time limit of 1 s", is_late=True)
    assert runner.attempt(do, [1, "flint", 2, 3, 4, "sleep"], 1) == [2, late, 4, 6, 8, late]
    seen.clear()
    assert runner.attempt(do, [1, 2, "sleep"], 1) == [2, 4, late] and seen == [3]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_process_is_left_behind():
    (pid,) = set(Runner().attempt_here(os.readlink, ["/proc/self"] * 3, 100))
    assert int(pid) != os.getpid()
    workers.retire_all()
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)


def test_without_a_limit_an_error_is_raised_as_it_was():
    with pytest.raises(IndexError, match="lost"):
        Runner(2).map(do, [1, 2, 3, 4, 5, "raise"])


def test_an_owner_of_many_late_tasks_gets_less_time_for_its_others():
    allowance = Allowance(60, dict(enumerate("aaaaab")))
    assert [allowance.overrun(key).reason[-4:] for key in range(3)] == ["60 s"] * 3
    assert (allowance.of(3), allowance.of(5), allowance.of("other")) == (3, 60, 60)
    assert "3 s, which was cut after 3 others of its file" in allowance.overrun(3).reason
