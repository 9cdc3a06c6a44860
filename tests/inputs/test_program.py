import os
import select
import shlex
import signal
import subprocess
import sys

import pytest
from input_files import read, saved

from rngcheck.core import cpu
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.inputs.input import Input


def sh(script):
    return f"sh -c {shlex.quote(script)}"


def test_seed_and_n_are_filled_in_without_a_shell():
    values, about = read(command="printf '%s\\n' {seed} {n}", seed=7, n=99)
    assert values.tolist() == [7, 99] and about["endless"]
    assert read(command="printf %s '{a}' $HOME", format="u8")[0].tobytes() == b"{a}$HOME"


def test_much_standard_error_does_not_block_it():
    assert read(command=sh("head -c 3000000 /dev/zero >&2; echo 5"))[0].tolist() == [5]


def test_a_failure_brings_the_status_and_standard_error():
    with pytest.raises(SubjectError, match=r"exited with status 3.*bad seed") as caught:
        read(command=sh("echo 1; echo 2x; echo starting >&2; echo bad seed >&2; exit 3"))
    assert "starting" in caught.value.traceback
    with pytest.raises(SubjectError, match="killed by signal 11"):
        read(command=sh("ulimit -c 0; printf abc; kill -SEGV $$"), format="u32")


def test_a_failure_just_after_the_last_value_is_seen():
    source = Input(command=sh("head -c {n} /dev/zero; exit 1"), format="u8").open(n=2**16)
    with pytest.raises(SubjectError, match="status 1"):
        source.read(2**16)
    source.close()


@pytest.mark.parametrize("script", ["sleep 60", "exec >&-; sleep 60", "yes >&2"])
def test_silence_is_a_hang(script):
    with pytest.raises(SubjectError, match=r"wrote nothing for 0\.2 s"):
        read(command=sh(script), timeout=0.2)


def test_output_sent_to_the_wrong_place_is_remarked():
    values, about = read(command=sh("echo 0.5 >&2"))
    assert len(values) == 0 and "only to standard error: 0.5" in about["remarks"][0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./absent", "no such program"),
        ("./plain", "not executable"),
        ("my-draws", r"Write \./my-draws"),
        ("./my-draws", "interpreter"),
        ("echo 1 | cat", "without a shell.*sh -c"),
        ("echo 'a", "No closing quotation"),
        (" ", "must name a program"),
    ],
)
def test_a_command_that_cannot_start(tmp_path, monkeypatch, command, message):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "", "plain")
    saved(tmp_path, "echo 1\n", "my-draws").chmod(0o755)
    with pytest.raises(InputError, match=message):
        read(command=command, timeout=10)


@pytest.fixture
def lifeline(tmp_path):
    """A command whose program and child hold a pipe open, and a test that both have let go."""
    os.mkfifo(path := tmp_path / "lifeline")
    pipe = os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def ended():
        return bool(select.select([pipe], [], [], 20)[0]) and os.read(pipe, 1) == b""

    start = f"exec 3>{shlex.quote(str(path))}; trap '' TERM INT PIPE; sleep 60 & "
    yield lambda line: sh(f"{start} yes {line}; sleep 60"), ended
    os.close(pipe)


def test_closing_ends_the_program_and_its_children(lifeline):
    command, ended = lifeline
    source = Input(command=command("0.5")).open()
    assert source.read(3).tolist() == [0.5] * 3
    source.close()
    assert ended()


def test_bad_output_ends_them(lifeline):
    command, ended = lifeline
    with pytest.raises(InputError, match="not a number"):
        read(command=command("oops"))
    assert ended()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_they_end_with_the_audit_however_it_ends(lifeline, how):
    command, ended = lifeline
    script = (
        "import signal, sys; from rngcheck.inputs.input import Input;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "source = Input(command=sys.argv[1]).open(); print(flush=True); signal.pause()"
    )
    arguments = [sys.executable, "-c", script, command("0.5")]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as audit:
        assert audit.stdout.readline() == b"\n"
        audit.send_signal(how)
    assert ended()


def test_a_program_gets_only_the_users_environment(monkeypatch):
    monkeypatch.setenv(cpu.VARIABLE, "X86_V4")
    command = sh(f"printf %s ${{{cpu.VARIABLE}-none}}")
    assert read(command=command, format="u8")[0].tobytes() == b"X86_V4"
    monkeypatch.setenv(cpu._ADDED, cpu.VARIABLE)
    assert read(command=command, format="u8")[0].tobytes() == b"none"
