"""JUnit XML, with one test case for each subject."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rngcheck.core.records import AuditRecord, SubjectResult
from rngcheck.report import summary
from rngcheck.report.terminal import failure_text
from rngcheck.report.text import printable

# As pytest has it, an expected failure is a skip. No verdict is an error, so it is never green.
_TAGS: dict[summary.Status, str] = {
    "fail": "failure",
    "surprise": "failure",
    "inconclusive": "error",
    "expected": "skipped",
}


def render_junit(result: AuditRecord) -> str:
    cases = [_case(subject) for subject in result.subjects]
    if not (result.complete and result.subjects):
        cases.append(Element("testcase", classname="rngcheck", name="audit", time="0"))
        SubElement(cases[-1], "error", type="incomplete", message=summary.headline(result))
    totals = {"name": "rngcheck", "tests": str(len(cases)), "time": f"{result.seconds:.3f}"}
    for total, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        totals[total] = str(sum(case.find(tag) is not None for case in cases))
    # Jenkins' schema allows a count of skips on a suite, but not on the root.
    root = Element("testsuites", {key: n for key, n in totals.items() if key != "skipped"})
    suite = SubElement(root, "testsuite", totals)
    if result.started:
        suite.set("timestamp", printable(result.started))
    properties = SubElement(suite, "properties")
    for name in ("version", "seed", "alpha", "false_alarm_bound"):
        SubElement(properties, "property", name=name, value=printable(str(getattr(result, name))))
    suite.extend(cases)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _case(subject: SubjectResult) -> Element:
    case = Element(
        "testcase",
        classname=f"rngcheck.{subject.kind}",
        name=printable(subject.name),
        time=f"{subject.seconds:.3f}",
    )
    status = summary.status(subject)
    if status in _TAGS:
        kind, message = summary.STATUSES[status], printable(summary.diagnosis(subject))
        if status != "fail":
            message = f"{kind}: {message}"
        SubElement(case, _TAGS[status], type=kind, message=message).text = failure_text(subject)
    lines = [f"{f.verdict}  {f.check}  {f.message}" for f in subject.findings]
    lines += filter(None, [summary.what_was_read(subject), subject.sensitivity])
    SubElement(case, "system-out").text = "\n".join(map(printable, lines))
    return case
