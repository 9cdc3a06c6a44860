"""A worker starts early and lightly, whatever its surroundings, and leaves nothing behind."""

import os
import pickle
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from command import RNGCHECK, audit_json, rngcheck
from verdicts import audited

from rngcheck.core import cpu
from rngcheck.engine.workers import child

QUICK = ("--battery", "quick", "--checks", "ks")


def imported_by_the_parent(*words):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    code += "from rngcheck.cli.main import main; main()"
    command = [sys.executable, "-c", code, "audit", "--no-html", "--battery", "quick", *words]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


@pytest.mark.parametrize(
    "words", [("--generator", "pcg64"), ("--sampler", "numpy.random()", "--target", "uniform()")]
)
def test_the_parent_leaves_scipy_to_the_worker(words):
    modules = imported_by_the_parent(*words)
    assert "rngcheck.engine.auditor" in modules
    assert not {"scipy.special", "scipy.stats", "pandas", "matplotlib"} & modules


def test_a_refused_flag_leaves_no_worker_and_no_folder(tmp_path):
    # A worker that lived on would hold standard error open, and this would not return.
    run = rngcheck("audit", "--no-such-flag", env=os.environ | {"TMPDIR": str(tmp_path)})
    assert run.returncode == 2
    assert list(tmp_path.iterdir()) == []


def test_an_interpreter_that_prints_as_it_starts_does_not_confuse_its_parent(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('welcome', end='', flush=True)")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    command = [*RNGCHECK, "audit", "--no-html", "--generator", "pcg64", *QUICK]
    run = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, timeout=100)
    assert run.returncode == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_death_is_seen_while_a_forked_child_holds_the_pipe(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os, time\ndef draw(rng, n): time.sleep(200) if os.fork() == 0 else os._exit(8)"
    )
    run, subjects = audit_json(tmp_path, "--sampler", "mine.py:draw", "--target", "norm()", *QUICK)
    assert run.returncode == 1
    assert "with code 8" in subjects["mine.py:draw"]["diagnosis"]


def test_the_parts_of_numpy_that_are_put_off_still_work(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "from numpy.testing import assert_equal\n"
        "def draw(rng, n):\n"
        "    assert_equal(type(np.f2py.get_include()), str)\n"
        "    return rng.random(n)"
    )
    run, _ = audit_json(tmp_path, "--sampler", "mine.py:draw", "--target", "uniform()", *QUICK)
    assert run.returncode == 0, run.stdout


def test_an_error_that_cannot_be_unpickled_arrives_as_its_text():
    class Picky(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} and {second}")

    error, traceback = pickle.loads(child._failure(Picky(1, 2)))
    assert str(error) == "Picky: 1 and 2"
    assert "Picky: 1 and 2" in traceback


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "5000 100000\n"}, 1),
        ({"cpu.max": "6400000 100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cpu, "_CGROUP", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    assert cpu.usable_cores() == cores


@pytest.mark.parametrize("target", ["norm()", "norm(0.004)", None])
def test_threads_change_no_finding(target, monkeypatch):
    monkeypatch.setattr(cpu, "usable_cores", lambda: 4)
    rng = np.random.default_rng(0)
    data = rng.normal(size=2**21) if target else rng.integers(2**32, size=2**22, dtype=np.uint32)
    assert audited(data, target).findings == audited(data, target, jobs=1).findings


@pytest.mark.parametrize(
    ("redirection", "code"), [(">&-", 0), ("2>&-", 0), ("<&- >&- 2>&-", 0), (">/dev/full", 2)]
)
def test_a_closed_or_full_stream_gives_no_traceback(redirection, code):
    command = shlex.join([*RNGCHECK, "audit", "--no-html", "--generator", "pcg64", *QUICK])
    run = subprocess.run(f"{command} {redirection}", shell=True, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (code, False)


def test_a_stream_to_nowhere_is_refused():
    command = shlex.join([*RNGCHECK, "stream", "--generator", "pcg64"])
    assert subprocess.run(f"{command} >&-", shell=True, timeout=100).returncode == 2


def test_a_job_that_is_cancelled_as_it_starts_leaves_no_folder(tmp_path):
    command = [*RNGCHECK, "audit", "--no-html", "--generator", "pcg64", "--battery", "deep"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        while not list(tmp_path.glob("*/note")) and process.poll() is None:
            time.sleep(0.001)
        process.terminate()
    # Python ends by SIGINT, which a shell reports as 130, if the interrupt fell within an `exec`.
    assert process.returncode in (130, -signal.SIGINT)
    assert list(tmp_path.iterdir()) == []
