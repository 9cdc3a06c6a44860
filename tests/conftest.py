import fcntl
import os
from types import SimpleNamespace

import pytest
from command import rngcheck
from hypothesis import settings

from rngcheck.core.cpu import fast_sort_environment

os.environ.update(fast_sort_environment())
os.environ.setdefault("OMP_NUM_THREADS", "1")

pytest.register_assert_rewrite("verdicts")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def builtin_audit(tmp_path_factory):
    """A bare `rngcheck audit`, run once for all pytest-xdist workers, beside a user's own files."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "builtin"
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "code").exists():
            (folder / "generators.py").write_text("raise ImportError('this file is the user''s')")
            run = rngcheck("audit", "--json", "audit.json", cwd=folder)
            (folder / "stdout").write_text(run.stdout)
            (folder / "code").write_text(str(run.returncode))
    return SimpleNamespace(
        html=folder / "reports" / "audit.html",
        json=folder / "audit.json",
        returncode=int((folder / "code").read_text()),
        stdout=(folder / "stdout").read_text(),
    )
