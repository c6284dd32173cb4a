"""Results are the same however jobs are run, and none is lost in silence."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import exactverify as ev
from exactverify.jobs import Runner

TABLE = "x1,n1,x2,n2,p\n" + "".join(f"{x},20,3,{n},0.05\n" for x in range(6, 12) for n in (9, 14))


def double(task):
    if Path(task["folder"], "poison").exists() and task["n"] == 30:
        time.sleep(0.5)
        os._exit(1)
    with Path(task["folder"], "calls").open("a") as stream:
        stream.write("x")
    return 2 * task["n"]


def test_every_executor_gives_the_same_audit(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(TABLE)
    expected = ev.audit(path)
    assert ev.audit(path, jobs=2) == expected
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(2) as executor:
            assert ev.audit(path, executor=executor) == expected


@pytest.mark.sweep
def test_a_dask_cluster_gives_the_same_output(run):
    from distributed import LocalCluster

    Path("t.csv").write_text(TABLE)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with LocalCluster(n_workers=2, **options) as cluster:
        for command in (
            "audit t.csv --json",
            "critical --n 5:9",
            "crosscheck scipy.stats:barnard_exact --max-n 3 --hard 0 --jobs 1",
        ):
            assert (
                run(command, "--scheduler", cluster.scheduler_address).stdout == run(command).stdout
            )


def test_a_workers_death_is_reported_and_the_run_resumes(tmp_path):
    tasks = [{"folder": str(tmp_path), "n": n} for n in range(40)]
    runner = Runner(jobs=2, resume=tmp_path / "journal")
    (tmp_path / "poison").touch()
    with pytest.raises(ev.WorkerError, match=r"of 40 jobs; run it again"):
        runner.map(double, tasks)
    (tmp_path / "poison").unlink()
    (tmp_path / "calls").unlink()
    with (tmp_path / "journal").open("a") as stream:
        stream.write('\n{"cut short')
    assert runner.map(double, tasks) == list(range(0, 80, 2))
    assert 1 <= len((tmp_path / "calls").read_text()) <= 11


def test_a_file_that_is_no_journal_is_left_alone(run):
    Path("notes.txt").write_text("mine")
    assert "left alone" in run("critical --n 5:6 --resume notes.txt", status=2).output
    assert Path("notes.txt").read_text() == "mine"


def test_ctrl_c_ends_cleanly_and_leaves_no_half_written_file(tmp_path):
    command = [sys.executable, "-m", "exactverify", "critical", "--n", "10:900", "--jobs", "2"]
    command += ["--output", "table.csv", "--resume", "journal"]
    process = subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell starts its background jobs deaf to Ctrl-C, and their children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    journal = tmp_path / "journal"
    while process.poll() is None and not (journal.exists() and journal.stat().st_size > 100):
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=30)[1], process.returncode) == ("interrupted\n", 130)
    assert [path.name for path in tmp_path.iterdir()] == ["journal"]
    assert json.loads(journal.read_text().splitlines()[2])


@pytest.mark.usefixtures("ends_in_time")
@pytest.mark.sweep
def test_a_scheduler_that_dies_gets_a_message_and_the_journal_is_kept(tmp_path):
    distributed = pytest.importorskip("distributed")
    journal, local = tmp_path / "journal", {"host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        command = [sys.executable, "-m", "exactverify", "audit", "--published", "suissa"]
        command += ["--resume", journal, "--scheduler", cluster.scheduler_address]
        audit = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        while not journal.exists() or journal.stat().st_size < 1000:
            time.sleep(0.05)
    said = audit.communicate()[1]
    assert audit.returncode == 2 and "scheduler" in said and "Traceback" not in said
    assert journal.stat().st_size >= 1000
