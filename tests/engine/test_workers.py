"""Findings do not depend on where they are computed, and a subject's misbehaviour stays its own."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from command import RNGCHECK, audit_json

import rngcheck

MISBEHAVING = """
import ctypes, os, subprocess, sys, time

def good(rng, n): return rng.random(n)
def raises(rng, n): return 1 / 0
def exits(rng, n): sys.exit(0)
def dies(rng, n): os._exit(7)
def crashes(rng, n): ctypes.string_at(0)
def prints(rng, n): print("chatter"); os.write(1, b"chatter"); return rng.random(n)
def reads(rng, n): return input()
def loops(rng, n):
    while True: pass
def holds_the_lock(rng, n): return 9 ** 9 ** 9
def fails_late(rng, n): return rng.random(n) if n < 2**19 else {}["late"]
def waits_on_a_child(rng, n):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"])
    open("started", "w").close()
    child.wait()
"""

SAMPLER = """
import os, time

def draw(rng, n):
    if n == 2**20 and os.path.exists(flag := os.path.join(os.path.dirname(__file__), "hold")):
        open(flag + "ing", "w").close()
        while os.path.exists(flag):
            time.sleep(0.05)
    return rng.gamma(2.5, size=n)

def wrong(rng, n):
    return rng.gamma(2.51, size=n)
"""

AUDIT = """
draws = "2**22"
[[subjects]]
sampler = ["mine.py:draw", "mine.py:wrong"]
target = "gamma(2.5)"
[[subjects]]
sampler = "exponential"
generator = "lcg(a=6364136223846793005, c=1442695040888963407, m=2**64)"
draws = "2**24"
checks = ["ks", "serial-correlation", "period"]
[[subjects]]
generator = "sfc64"
draws = "2**20"
"""


def wait_for(path):
    deadline = time.monotonic() + 120
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def findings(folder, *words):
    run, subjects = audit_json(folder, *words)
    assert run.returncode == 1, run.stderr
    return {name: (s["verdict"], s["draws"], s["findings"]) for name, s in subjects.items()}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "mine.py").write_text(SAMPLER)
    (folder / "rngcheck.toml").write_text(AUDIT)
    return folder, findings(folder, "--jobs", 1)


@pytest.mark.xdist_group("project")
def test_two_jobs_find_the_same(project):
    folder, alone = project
    assert [verdict for verdict, _, _ in alone.values()] == ["pass", "fail", "pass", "pass"]
    assert findings(folder, "--jobs", 2) == alone


@pytest.mark.xdist_group("project")
def test_a_local_dask_cluster_finds_the_same(project):
    pytest.importorskip("distributed")
    folder, alone = project
    assert findings(folder, "--scheduler", "dask", "--jobs", 2) == alone


@pytest.mark.xdist_group("project")
def test_a_dask_cluster_that_loses_a_worker_finds_the_same(project, tmp_path):
    distributed = pytest.importorskip("distributed")
    folder, alone = project
    scheduler = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    # In another folder, where "mine.py" names nothing.
    workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in "ab"]

    def kill_one_midway():
        wait_for(folder / "holding")
        time.sleep(1)
        workers[0].kill()
        (folder / "hold").unlink()

    try:
        scheduler.wait_for_workers(2, timeout=120)
        (folder / "hold").touch()
        killer = threading.Thread(target=kill_one_midway)
        killer.start()
        assert findings(folder, "--scheduler", scheduler.scheduler_address) == alone
        killer.join()
        assert workers[0].wait() == -signal.SIGKILL
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()
        scheduler.close()


def test_each_misbehaviour_fails_only_its_own_subject(tmp_path):
    (tmp_path / "mine.py").write_text(MISBEHAVING)
    expected = {
        "raises": ("ZeroDivisionError", "line 5, in raises"),
        "exits": ("called exit(0)", "line 6, in exits"),
        "dies": ("ended the interpreter with code 7", ""),
        "crashes": ("Segmentation fault", "line 8, in crashes"),
        "reads": ("the sampler raised", "line 10, in reads"),
        "loops": ("had not returned after 3 s", "line 12, in loops"),
        "holds_the_lock": ("hung", "line 13, in holds_the_lock"),
        "fails_late": ("KeyError: 'late'", "line 14, in fails_late"),
    }
    samplers = [f"--sampler=mine.py:{name}" for name in (*expected, "prints", "good")]
    run, subjects = audit_json(
        tmp_path, *samplers, "--target=uniform()", "--timeout=3", "--checks=ks"
    )
    assert run.returncode == 1
    assert "chatter" not in run.stdout + run.stderr
    assert subjects["mine.py:good"]["verdict"] == subjects["mine.py:prints"]["verdict"] == "pass"
    for name, (message, frame) in expected.items():
        (finding,) = subjects[f"mine.py:{name}"]["findings"]
        traceback = finding["details"].get("traceback", "")
        assert (finding["verdict"], message in finding["message"]) == ("fail", True), name
        assert frame in traceback
        assert "bench.py" not in traceback


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_audit_leaves_no_process(tmp_path, sent):
    (tmp_path / "mine.py").write_text(MISBEHAVING)
    words = ["--sampler=mine.py:good", "--sampler=mine.py:waits_on_a_child", "--target=uniform()"]
    words += ["--jobs=2", "-n", "1000", "--json=result.json", "--no-html"]
    with subprocess.Popen(
        [*RNGCHECK, "audit", *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "passed" in process.stderr.readline()
        wait_for(tmp_path / "started")
        descendants = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, sent)
        errors = process.communicate(timeout=60)[1]
    alive = psutil.wait_procs(descendants, timeout=5)[1]
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    if sent != signal.SIGKILL:
        result = json.loads((tmp_path / "result.json").read_text())
        assert (process.returncode, result["complete"], errors) == (130, False, "")
        assert [subject["verdict"] for subject in result["subjects"]] == ["pass", "inconclusive"]


def test_lambdas_and_closures_of_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, rngcheck\n"
        "multiprocessing.set_start_method('spawn')\n"
        "def scaled(k): return lambda rng, n: k * rng.random(n)\n"
        "for k in 1, 0.9:\n"
        "    print(rngcheck.audit(scaled(k), lambda x: x, jobs=2, draws=2000).verdict)"
    )
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "pass\nfail\n", run.stderr


def test_a_samplers_own_seeded_randomness_is_not_duplicated_across_workers(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\nOWN = np.random.default_rng(1)\ndef draw(n): return OWN.random(n)"
    )
    result = rngcheck.audit(
        f"{tmp_path}/mine.py:draw", "uniform()", jobs=2, draws=2**24, strict=True
    )
    assert result.passed
    assert not result.subjects[0].reproducible


def test_what_cannot_travel_gets_a_message():
    lock = threading.Lock()
    with pytest.raises(rngcheck.InputError, match="cannot be sent to a worker"):
        rngcheck.audit(lambda rng, n: lock and rng.random(n), "uniform()", jobs=2)
