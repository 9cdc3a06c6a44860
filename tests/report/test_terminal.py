import io
import os
import re

import pytest
from example_results import HOSTILE, audit, finding, mixed, saying, subject

from rngcheck.report.terminal import failure_text, print_summary, render_text
from rngcheck.report.text import printable

COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    return Terminal()


def test_one_subject_shows_every_finding_and_what_a_pass_could_have_seen():
    findings = (finding("ks"), finding("bits", "note"), finding("gaps", "skipped"))
    read = {"format": "csv", "column": "x", "count": 1200, "first": [0.5, 2], "remarks": []}
    text = render_text(audit(subject(findings=findings, details={"input": read})))
    for line in ("pass  ks    it fits", "note  bits  bits is off", "skip  gaps  too few draws"):
        assert line in text
    assert "1,200 values, format csv, column x, starting 0.5, 2." in text
    assert "a CDF error of 0.007" in text
    assert "at most 1e-06" in text


def test_many_subjects_are_compact_but_lose_no_failure_note_or_skip():
    findings = (finding("ks"), finding("bits", "note"), finding("gaps", "skipped"))
    passing = [subject(f"s{i}", findings=findings) for i in range(100)]
    text = render_text(audit(*passing, subject("bad", "fail")))
    assert len(text.splitlines()) < 15
    assert "FAIL  tails  tails is off" in text
    assert "bits is off" in text and "too few draws" in text and "99 others" in text
    assert "101 subjects: 1 failed, 100 passed." in text


def test_an_expected_failure_does_not_look_like_a_real_one():
    text = render_text(audit(subject(None, "fail", "randu", expect="fail")))
    assert text.startswith("EXPECTED FAIL  randu")
    assert not re.search(r"^ *FAIL", text, re.MULTILINE)
    assert "PASS  1 subject failed as expected." in text


def test_an_interrupted_audit_is_no_pass():
    assert "INCONCLUSIVE  Incomplete" in render_text(audit(subject(), complete=False))


def test_failure_text_has_the_traceback_and_ends_with_the_command():
    crash = finding("runs", "fail", details={"traceback": 'File "mine.py", line 3\nValueError\n'})
    failed = subject(verdict="fail", findings=(finding("ks"), crash), blame="sampler")
    text = failure_text(failed)
    assert 'File "mine.py", line 3\n' in text and "it fits" not in text
    assert text.endswith(f"repeat: {failed.reproduce}")


def test_the_failure_that_the_diagnosis_quotes_comes_first_and_is_said_once():
    findings = tuple(finding(check, "fail") for check in ("a", "b", "c", "telling"))
    said = "the generator is at fault. On lcg, telling is off. Try another."
    failed = subject(verdict="fail", findings=findings, diagnosis=said)
    text = render_text(audit(failed, subject(), subject()))
    assert text.count("telling is off") == 1 and text.index("telling") < text.index("a is off")
    assert "also failed: c\n  the generator is at fault. Try another.\n" in text


def test_one_subject_says_each_thing_once():
    skips = tuple(finding(check, "skipped") for check in ("gaps", "runs"))
    failures = finding("explore", "fail", message="at a = 6: ks is off"), finding("ks", "fail")
    text = render_text(audit(subject(verdict="fail", findings=skips + failures, diagnosis="")))
    assert "skip  2 checks" in text and "too few draws (gaps, runs)" in text
    assert text.count("ks is off") == text.count("too few draws") == 1
    unsure = subject(verdict="inconclusive", diagnosis="too few draws.")
    assert render_text(audit(unsure)).lower().count("too few draws") == 1


def test_a_note_is_a_failure_under_strict():
    noted = subject(verdict="fail", strict=True, findings=(finding("bits", "note"),))
    assert failure_text(noted).count("bits is off") == 1
    assert "FAIL  bits" in failure_text(noted)


def test_quiet_prints_only_what_went_wrong(capsys):
    print_summary(audit(subject(), subject(verdict="fail", expect="fail")), quiet=True)
    assert capsys.readouterr().out == ""
    print_summary(mixed(), quiet=True)
    out = capsys.readouterr().out
    assert "FAIL  ziggurat" in out and "EXPECTED FAIL" not in out


def test_a_narrow_terminal_wraps_sentences_but_not_the_command(terminal):
    failed = subject(verdict="fail", findings=(finding("tails", "fail", message="word " * 40),))
    print_summary(audit(failed), file=terminal)
    assert COLOUR.search(terminal.getvalue())
    lines = COLOUR.sub("", terminal.getvalue()).splitlines()
    assert [line for line in lines if len(line) > 60] == [f"  repeat: {failed.reproduce}"]


@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_text_stays_text(terminal, text):
    print_summary(saying(text), baseline=audit(started=text), file=terminal)
    for out in (COLOUR.sub("", terminal.getvalue()), render_text(saying(text))):
        assert f"repeat: {printable(text)}\n" in out
        assert all(line.isprintable() for line in out.split("\n"))


def test_control_characters_are_made_visible():
    assert printable("a\x1b[0m\n\u202e\udcff\u03c3") == "a\\x1b[0m\\n\\u202e\\udcff\u03c3"


def test_an_ascii_stream_takes_any_name():
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    print_summary(audit(subject("\u03c3")), file=stream)
    assert b"\\u03c3 on pcg64" in stream.buffer.getvalue()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_reader_that_has_left_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        print_summary(mixed(), file=pipe)
        assert os.path.samestat(os.fstat(writing), os.stat(os.devnull))
