import os
import stat
import subprocess
import sys
import threading

import pytest
from example_results import mixed

from rngcheck.core.errors import InputError
from rngcheck.report.files import write_atomically
from rngcheck.report.outputs import Outputs
from rngcheck.report.saved import load_json
from rngcheck.results import with_outputs

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, devices and modes")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_checking_creates_nothing_and_writing_creates_folders(tmp_path):
    outputs = Outputs(json="a/b/c.json", junit="j.xml", csv="t.csv", markdown="s.md", html="r.html")
    outputs.check()
    assert not os.listdir()
    outputs.write(mixed())
    assert sorted(os.listdir()) == ["a", "j.xml", "r.html", "s.md", "t.csv"]
    assert with_outputs(load_json(tmp_path / "a/b/c.json")) == mixed()


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("folder", "is a directory"),
        ("new/", "is a directory"),
        ("", "is a directory"),
        ("data.csv/report.html", "directory"),
        ("data.csv", "overwrite the input"),
        ("folder/../data.csv", "overwrite the input"),
        ("x" * 5000, "too long"),
        ("a\0b", "null"),
    ],
    ids=lambda value: value[:20].replace("\0", "0"),
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, path, reason):
    (tmp_path / "folder").mkdir()
    (tmp_path / "data.csv").write_text("1\n")
    with pytest.raises(InputError, match=reason):
        Outputs(html=path).check([tmp_path / "data.csv", None])


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_to_an_input_is_refused(tmp_path, link):
    (tmp_path / "data.csv").write_text("1\n")
    link("data.csv", "alias")
    for output, source in (("alias", "data.csv"), ("data.csv", "alias")):
        with pytest.raises(InputError, match="overwrite the input"):
            Outputs(csv=output).check([source])


def test_two_outputs_may_share_only_the_null_device():
    for first, second in (("out", "./out"), ("-", "-")):
        with pytest.raises(InputError, match="another output"):
            Outputs(json=first, csv=second).check()
    outputs = Outputs(json=os.devnull, csv=os.devnull)
    outputs.check()
    outputs.write(mixed())
    assert not os.path.isfile(os.devnull)


@posix
def test_a_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own(tmp_path):
    (tmp_path / "ordinary").touch()
    (tmp_path / "private").touch(0o600)
    for name in ("new", "private"):
        write_atomically(name, "text")
    assert os.stat("new").st_mode == os.stat("ordinary").st_mode
    assert stat.S_IMODE(os.stat("private").st_mode) == 0o600


@posix
def test_a_link_is_written_through(tmp_path):
    os.symlink("elsewhere/real", "link")
    write_atomically("link", "text")
    assert os.path.islink("link")
    assert (tmp_path / "elsewhere/real").read_text() == "text"


@posix
def test_a_named_pipe_is_written_in_place(tmp_path):
    os.mkfifo("pipe")
    Outputs(csv="pipe").check()
    writer = threading.Thread(target=write_atomically, args=("pipe", "text"))
    writer.start()
    assert (tmp_path / "pipe").read_text() == "text"
    writer.join()


@posix
@pytest.mark.parametrize("path", ["/dev/stdout", "-"])
def test_standard_output_is_appended_to_when_the_shell_says_so(tmp_path, path):
    log = tmp_path / "log"
    log.write_text("before\n")
    code = f"from rngcheck.report.files import *; print('a'); write_atomically({path!r}, 'b')"
    with log.open("a") as out:
        subprocess.run([sys.executable, "-c", code], stdout=out, check=True)
    assert log.read_text() == "before\na\nb"


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(type(tmp_path), "replace", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomically("out", "new")
    assert os.listdir() == ["out"]
    assert (tmp_path / "out").read_text() == "old"


def test_one_output_that_fails_late_does_not_cost_the_others():
    os.mkdir("taken")
    with pytest.raises(InputError, match="taken"):
        Outputs(json="taken", csv="t.csv").write(mixed())
    assert os.path.exists("t.csv")
