"""JUnit XML, CSV, the DataFrame and Markdown, each read back by a parser that is not ours."""

import csv
import io
from xml.etree import ElementTree

import pytest
from example_results import HOSTILE, audit, mixed, saying, subject
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from rngcheck.report.junit import render_junit
from rngcheck.report.markdown import render_markdown
from rngcheck.report.table import COLUMNS, render_csv
from rngcheck.report.text import printable

hostile = pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))


def junit(result):
    return ElementTree.fromstring(render_junit(result).encode())


def rows(result):
    return list(csv.DictReader(io.StringIO(render_csv(result))))


def test_junit_is_red_exactly_where_the_audit_is_not_green():
    suite = junit(mixed()).find("testsuite")
    outcomes = [[e.tag for e in case if e.tag != "system-out"] for case in suite.iter("testcase")]
    assert outcomes == [[], [], ["skipped"], ["failure"], ["failure"], ["error"]]
    assert [suite.get(k) for k in ("tests", "failures", "errors", "skipped")] == list("6211")
    assert set(junit(mixed()).attrib) == {"name", "time", "tests", "failures", "errors"}
    assert suite.find("testcase/failure").text.endswith(mixed().subjects[3].reproduce)


@pytest.mark.parametrize("result", [audit(), audit(subject(), complete=False)], ids=["0", "1"])
def test_junit_of_an_unfinished_audit_is_not_green(result):
    assert junit(result).get("errors") == "1"


@settings(max_examples=60)
@given(st.sampled_from(HOSTILE) | st.text(st.characters(exclude_categories=()), min_size=1))
def test_junit_is_valid_whatever_the_text(text):
    assert junit(saying(text)).find(".//testcase").get("name") == printable(text)


def test_csv_has_a_row_for_each_finding_with_exact_numbers():
    table = rows(mixed())
    assert len(table) == sum(len(each.findings) for each in mixed().subjects)
    failed = [row for row in table if row["verdict"] == "fail"]
    assert [(r["subject"], float(r["p_value"])) for r in failed] == [
        ("randu", 4e-24),
        ("ziggurat on pcg64", 4e-24),
    ]


def test_a_subject_without_findings_still_has_a_row():
    (row,) = rows(audit(subject(verdict="inconclusive", findings=())))
    assert (row["verdict"], row["message"]) == ("inconclusive", "only 3 draws")


@pytest.mark.parametrize("text", [*HOSTILE, "+1", "-1+2", "@SUM(A1)", "  =1", "\t=1"], ids=ascii)
def test_csv_formulas_stay_text(text):
    row = rows(saying(text))[0]
    assert row["subject"].removeprefix("'") == printable(text)
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in row.values())


def test_the_frame_has_numeric_columns_and_unaltered_text():
    frame = saying("=1").to_frame()
    assert list(frame["subject"]) == ["=1"] * 3
    assert frame["p_value"].dtype == float
    assert list(audit().to_frame().columns) == list(COLUMNS)


def test_markdown_puts_the_verdict_and_failures_first():
    text = render_markdown(mixed(), audit(subject("ziggurat")))
    wanted = ["rngcheck: FAIL", "tails is off", mixed().subjects[3].reproduce, "1 worse", "Every"]
    assert sorted(wanted, key=text.index) == wanted


@pytest.mark.parametrize(
    "diagnosis",
    ["tails is off", "\U0001f3b2" * 600],
    ids=len,
)
def test_markdown_of_a_huge_audit_fits_a_job_summary(diagnosis):
    text = render_markdown(audit(*[subject(verdict="fail", diagnosis=diagnosis)] * 20_000))
    assert len(text.encode()) <= 2**20
    shown = sum(line.startswith("| `polar") for line in text.splitlines())
    assert shown and f"{20_000 - shown:,} more" in text


@pytest.mark.parametrize("text", ["<" * 3000, "\u4e2d" * 30_000], ids=["escaped", "wide"])
def test_markdown_of_long_messages_fits_a_job_summary(text):
    result = audit(*saying(text).subjects * 60)
    written = render_markdown(result, audit(subject())).encode()
    assert len(written) <= 2**20 and b"### Failed" in written and b"more, which" in written


@hostile
def test_markdown_text_stays_text(text):
    def parsed(text):
        source = render_markdown(saying(text), audit(started=text))
        blocks = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(source)
        return [token for block in blocks for token in (block, *(block.children or ()))]

    tokens = parsed(text)
    assert [token.type for token in tokens] == [token.type for token in parsed("plain")]
    assert {t.content for t in tokens if t.type == "code_inline"} == {printable(text)}
    assert f": {printable(text)}" in [token.content for token in tokens if token.type == "text"]
