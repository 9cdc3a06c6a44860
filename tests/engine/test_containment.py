"""A hang or a crash in anything but the subject ends the audit, and is not held against it."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from rngcheck.core import cpu
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import guarded, trusted
from rngcheck.engine.auditor import Auditor
from rngcheck.engine.request import Request
from rngcheck.engine.workers import tasks
from rngcheck.engine.workers.choice import open_pool
from rngcheck.subjects.options import Options

MINE = """
import time
def draw(rng, n): return rng.random(n)
def stuck(x): time.sleep(600)
def factory(a): time.sleep(600)
"""


@pytest.fixture(scope="module")
def pool():
    with contextlib.closing(open_pool(1, None)) as pool:
        yield pool


@pytest.fixture
def run(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "LEAST_TRUSTED_TIMEOUT", 2.0)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "dies.py").write_text("import os; os._exit(3)")

    def run(**named):
        options = Options(timeout=2.0, draws=1000, checks=("ks",))
        auditor = Auditor(pool, 1)
        (result,) = auditor.audit(Request(**named).subjects(options)).subjects
        if auditor.refusals:
            raise auditor.refusals[0]
        return result

    return run


def test_what_trusted_code_calls_is_its_own_doing():
    refusal = pytest.raises(InputError, match="in the reference, the sampler raised ZeroDiv")
    with refusal, trusted("reference"), guarded("sampler"):
        _ = 1 / 0
    with pytest.raises(SubjectError), guarded("sampler"):
        _ = 1 / 0


def test_an_import_that_ends_the_interpreter_is_refused(run, tmp_path):
    with pytest.raises(InputError, match=r"import of .*dies.py ended the interpreter with code 3"):
        run(generators=[f"{tmp_path}/dies.py:Engine"])


def test_a_factory_that_hangs_is_refused(run, tmp_path):
    with pytest.raises(InputError, match=r"factory.* hung.*mine.py, line 5"):
        run(samplers=[f"{tmp_path}/mine.py:factory(2)"], target="uniform()")


def test_the_target_of_data_runs_in_a_worker(run, tmp_path):
    data = np.random.default_rng(0).random(1000)
    assert run(data=data, target=lambda x: np.clip(x, 0, 1)).verdict == "pass"
    with pytest.raises(InputError, match=r"the target.* hung.*mine.py, line 4"):
        run(data=data, target=f"{tmp_path}/mine.py:stuck")


def test_a_reference_that_crashes_is_refused(run):
    def crashes(rng, n):
        return rng.random(n) if n < 100 else ctypes.string_at(0)

    with pytest.raises(InputError, match=r"the reference crashed the interpreter"):
        run(samplers=[lambda rng, n: rng.random(n)], reference=crashes)


def test_a_worker_that_holds_the_interpreter_lock_ends_with_its_parent(tmp_path):
    script = (
        "import os, rngcheck\n"
        "def draw(n):\n"
        "    os.write(2, b'%d\\n' % os.getpid())\n"
        "    return sum(range(10**15))\n"
        "rngcheck.audit(draw, lambda x: x, timeout=600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stderr.readline()))
        time.sleep(0.1)
        parent.send_signal(signal.SIGKILL)
    alive = psutil.wait_procs([worker], timeout=0.5)[1]
    for _ in range(40):
        with contextlib.suppress(psutil.NoSuchProcess):
            if alive and worker.status() != psutil.STATUS_ZOMBIE:
                alive = psutil.wait_procs(alive, timeout=0.5)[1]
    try:
        assert not alive or worker.status() == psutil.STATUS_ZOMBIE
    finally:
        for each in alive:
            each.kill()


def test_only_what_we_added_is_kept_from_a_users_program(monkeypatch):
    monkeypatch.setenv("THEIRS", "1")
    before = cpu.users_environment()
    for name, value in cpu.marked({"OURS": "1", "THEIRS": "1"}).items():
        monkeypatch.setenv(name, value)
    assert os.environ["OURS"] == "1"
    assert cpu.users_environment() == before
