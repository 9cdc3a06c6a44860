import os
import pty
import shutil
import subprocess
import sys

import numpy as np
import pytest

from rngcheck.adapters.plugins import resolve
from rngcheck.cli.stream import stream
from rngcheck.core.errors import InputError

COMMAND = [sys.executable, "-m", "rngcheck", "stream"]


@pytest.fixture
def written(capsysbinary):
    def run(generator, n, format, seed="0"):
        stream(generator=generator, draws=str(n), seed=seed, format=format)
        return capsysbinary.readouterr().out

    return run


@pytest.mark.parametrize(("spec", "seed"), [("minstd(seed=1)", "5"), ("minstd", "1")])
def test_text_is_the_generators_own_integers(written, spec, seed):
    lines = written(spec, 10_000, "text", seed).split(b"\n")
    assert (len(lines), lines[0], lines[-2], lines[-1]) == (10_001, b"16807", b"1043618065", b"")


def test_a_31_bit_output_stands_above_one_fair_bit(written):
    words = np.frombuffer(written("minstd", 70_001, "u32"), "<u4")
    assert np.array_equal(words >> 1, resolve("minstd").create(0).outputs(70_001))
    assert (words & 1).mean() == pytest.approx(0.5, abs=0.01)


def test_every_word_format_cuts_the_same_bytes(written):
    expected = np.random.PCG64(0).random_raw(40_000).astype("<u8").tobytes()
    for size in 1, 2, 4, 8:
        assert written("pcg64", 33_333, f"u{8 * size}") == expected[: 33_333 * size]


def test_f64_is_its_uniforms(written):
    assert written("pcg64", 5, "f64") == np.random.default_rng(0).random(5).astype("<f8").tobytes()


def test_what_a_plug_in_prints_stays_out(written, tmp_path):
    (tmp_path / "mine.py").write_text("def one():\n    print('hello')\n    return 1\none.bits = 1")
    assert written(f"{tmp_path}/mine.py:one", 2, "text") == b"1\n1\n"


@pytest.mark.parametrize(
    ("n", "format", "seed", "message"),
    [(1, "u33", "0", "Did you mean 'u32'"), (0, "text", "0", "draws"), (1, "text", "-1", "seed")],
)
def test_bad_options_are_refused(written, n, format, seed, message):
    with pytest.raises(InputError, match=message):
        written("pcg64", n, format, seed)


def test_it_ends_quietly_when_its_reader_does():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "--format", "u32"], **pipes) as process:
        assert len(process.stdout.read(1_000_000)) == 1_000_000
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_binary_is_not_written_to_a_terminal():
    ends = pty.openpty()
    command = [*COMMAND, "--format", "u32", "-n", "1"]
    run = subprocess.run(command, stdout=ends[1], stderr=subprocess.PIPE)
    for end in ends:
        os.close(end)
    assert run.returncode == 2
    assert b"terminal" in run.stderr


@pytest.mark.skipif(not shutil.which("dieharder"), reason="dieharder is not installed")
def test_dieharder_reads_it():
    with subprocess.Popen([*COMMAND, "--format", "u32"], stdout=subprocess.PIPE) as process:
        reader = ["dieharder", "-g", "200", "-d", "0"]
        report = subprocess.check_output(reader, stdin=process.stdout, text=True)
    assert "PASSED" in report
    assert process.returncode == 0
