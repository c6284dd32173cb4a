"""Processes behave the same when they are spawned, and end with their parent."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import exactverify as ev

ROWS = '[{"group1": f"{x}/9", "group2": "1/8", "pvalue": "0.05"} for x in range(6)]'
START = """import multiprocessing, exactverify as ev
multiprocessing.set_start_method({method!r}, force=True)
def doubled(successes, trials, alternative):
    return min(1, 2 * ev.fast.pvalue(successes, trials, alternative))
"""


def script(tmp_path, work, method="spawn", guard='__name__ == "__main__"'):
    body = f"if {guard}:\n  try:\n    print({work})\n"
    body += "  except (ev.InputError, ev.WorkerError) as error:\n    print(error)\n"
    (tmp_path / "work.py").write_text(START.format(method=method) + body)
    done = subprocess.run([sys.executable, "work.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done.stdout


@pytest.mark.sweep
def test_spawned_and_forked_processes_find_the_same(tmp_path):
    (tmp_path / "mine.py").write_text("def half(successes, trials, alternative):\n    return 0.5\n")
    work = "[ev.crosscheck(f, max_n=1, hard=0).summary for f in (doubled, 'mine.py:half')]"
    work += f", ev.audit({ROWS}, jobs='2').summary"
    said = script(tmp_path, work)
    assert said == script(tmp_path, work, "fork") and "'refuted': 6" in said


def test_what_cannot_be_spawned_is_named(tmp_path):
    assert "importable" in script(tmp_path, "ev.crosscheck(lambda *case: 1, max_n=1, hard=0)")


def test_an_audit_needs_no_guard_where_processes_are_spawned(tmp_path):
    assert "'refuted': 6" in script(tmp_path, f"ev.audit({ROWS}, jobs=2).summary", guard="True")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.usefixtures("ends_in_time")
def test_workers_end_with_a_terminated_parent():
    work = "import os, time\nfrom exactverify.jobs import Runner\n"
    work += "out = os.dup(1)\n"
    work += "def job(task):\n    os.write(out, b'%d\\n' % os.getpid())\n    time.sleep(300)\n"
    work += "Runner(2).map(job, [1, 2])"
    with subprocess.Popen([sys.executable, "-c", work], stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.send_signal(signal.SIGTERM)
    while any(map(is_running, workers)):
        time.sleep(0.05)
    assert parent.returncode == -signal.SIGTERM


def test_a_closed_pipe_ends_quietly_and_the_report_is_written(tmp_path):
    article, (reading, writing) = Path(ev.__file__).parents[1] / "data/article.nxml", os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "exactverify", "audit", article, "--all", "--report", "r.html"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b"" and (tmp_path / "r.html").exists()


def test_help_can_be_read_on_any_console():
    command = [sys.executable, "-m", "exactverify", "information", "--help"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp437"}, capture_output=True
    )
    assert done.returncode == 0 and b"Kullback-Leibler" in done.stdout
