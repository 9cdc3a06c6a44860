"""Results that 0.1.0 saved open whole, and can be drawn in every form."""

import csv
import gzip
import html
import json
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

SAVED = ("pass", "fail", "inconclusive", "interrupted", "interrupted_pipe")
FORMS = ("html", "junit", "csv", "markdown")
OF_SUBJECT = ("expect", "generator", "sampler", "target", "battery", "draws", "seed", "reproduce")

pytestmark = pytest.mark.xdist_group("release-results")


@pytest.fixture(scope="module", params=SAVED)
def drawn(request, record, tmp_path_factory):
    """A saved result as JSON reads it, and what `rngcheck report` makes of it."""
    folder = tmp_path_factory.mktemp(request.param)
    packed = Path(__file__).with_name("results") / f"{request.param}.json.gz"
    (saved := folder / "saved.json").write_bytes(gzip.decompress(packed.read_bytes()))
    outputs = (word for form in FORMS for word in (f"--{form}", folder / form))
    code, terminal = record.command("report", saved, "--baseline", saved, *outputs)
    assert code == 0
    texts = {form: (folder / form).read_text(encoding="utf-8-sig") for form in FORMS}
    return SimpleNamespace(saved=json.loads(saved.read_text()), terminal=terminal, **texts)


def test_csv_has_every_finding_as_it_was_saved(drawn):
    rows = iter(csv.DictReader(drawn.csv.splitlines()))
    for subject in drawn.saved["subjects"]:
        common = {key: subject[key] for key in OF_SUBJECT}
        common |= {"subject": subject["name"], "subject_verdict": subject["verdict"]}
        for finding in subject["findings"] or [{"message": subject["diagnosis"]}]:
            row = next(rows)
            for key, value in (common | finding).items():
                if key not in ("question", "details", "plots"):
                    cell = row[key].removeprefix("'")
                    assert (type(value)(cell) if cell else None) == value, (subject["name"], key)
    assert next(rows, None) is None


def test_junit_has_every_verdict(drawn):
    cases = ElementTree.fromstring(drawn.junit.encode()).iter("testcase")
    seen = [(c.get("name"), [e.tag for e in c if e.tag != "system-out"]) for c in cases]
    tags = {"pass": [], "fail": ["failure"], "inconclusive": ["error"]}
    wanted = [(subject["name"], tags[subject["verdict"]]) for subject in drawn.saved["subjects"]]
    assert seen == wanted + [("audit", ["error"])] * (not drawn.saved["complete"])


def test_the_page_has_every_subject_and_the_evidence_of_every_failure(drawn):
    page = html.unescape(drawn.html)
    for subject in drawn.saved["subjects"]:
        wanted = [subject["name"], subject["reproduce"], subject["sensitivity"]]
        for finding in subject["findings"]:
            wanted += [finding["check"], finding["message"]]
            wanted += finding["details"].get("traceback", "").splitlines()[-1:]
            if finding["verdict"] == "fail":
                wanted += [plot["title"] for plot in finding["plots"][:1]]
        assert [text for text in wanted if text not in page] == []


def test_the_summaries_have_the_verdict_and_every_subject(drawn):
    assert drawn.saved["verdict"].upper() in drawn.markdown.splitlines()[0]
    for subject in drawn.saved["subjects"]:
        assert subject["name"] in drawn.markdown
        assert subject["verdict"] == "pass" or subject["name"] in drawn.terminal
