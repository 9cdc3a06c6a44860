import io
import sys
from concurrent.futures import ThreadPoolExecutor

from example_results import subject

from rngcheck.report import progress
from rngcheck.report.progress import Progress


def test_a_log_gets_one_whole_line_for_each_subject_from_any_thread(capsys):
    with Progress(40) as shown, ThreadPoolExecutor(4) as pool:
        shown.advance("s0 on pcg64", 0.5)
        list(pool.map(shown.finished, (subject(f"s{i}") for i in range(40))))
    out, err = capsys.readouterr()
    assert out == ""
    assert [line.split()[0] for line in err.splitlines()] == [f"[{i}/40]" for i in range(1, 41)]


def test_a_long_subject_shows_signs_of_life(capsys, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    with Progress(1) as shown:
        shown.advance("slow\x1b", 0.25)
    assert capsys.readouterr().err == "[0/1] slow\\x1b: 25%\n"


def test_quiet_is_silent(capsys):
    with Progress(1, quiet=True) as shown:
        shown.finished(subject())
    assert capsys.readouterr() == ("", "")


def test_a_terminal_gets_a_bar_on_which_names_stay_text(monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with Progress(2) as shown:
        shown.finished(subject())
        shown.advance("[/bold]", 0.5)
    assert "75%" in stream.getvalue() and "[/bold]" in stream.getvalue()
    assert "passed" not in stream.getvalue()
