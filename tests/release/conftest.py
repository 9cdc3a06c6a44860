import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def record():
    """The readers of the public surface that the release was recorded with."""
    return SimpleNamespace(**runpy.run_path(str(HERE / "record.py")))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's folder of audit files, samplers and data."""
    return shutil.copytree(HERE / "audit_files", tmp_path_factory.mktemp("user") / "work")
