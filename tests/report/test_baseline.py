import dataclasses

import pytest
from example_results import audit, finding, mixed, subject

from rngcheck.report.baseline import compare

PASSED, FAILED, UNDECIDED = (subject(verdict=v) for v in ("pass", "fail", "inconclusive"))
KNOWN, MENDED = (dataclasses.replace(each, expect="fail") for each in (FAILED, PASSED))


def changes(old, new):
    return [(c.kind, c.text) for c in compare(audit(*new), audit(*old)).changes]


def test_an_audit_does_not_differ_from_itself():
    assert compare(mixed(), mixed()).changes == ()
    assert compare(mixed(), mixed()).sentence.endswith("no verdict changed.")


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        (PASSED, FAILED, "worse"),
        (PASSED, UNDECIDED, "worse"),
        (UNDECIDED, FAILED, "worse"),
        (FAILED, PASSED, "better"),
        (UNDECIDED, PASSED, "better"),
        (KNOWN, MENDED, "better"),
        (FAILED, UNDECIDED, "changed"),
        (FAILED, KNOWN, "changed"),
    ],
)
def test_the_direction_of_a_change(old, new, kind):
    assert [found for found, _ in changes([old], [new])] == [kind]


def test_a_change_names_its_checks_and_a_change_of_size():
    larger = dataclasses.replace(FAILED, draws=10**6)
    text = "had passed, now failed; tails: pass to fail; 1,000,000 draws against 262,144"
    assert changes([PASSED], [larger]) == [("worse", text)]


def test_other_p_values_and_new_passing_checks_are_no_change_but_a_new_note_is():
    rerun = (finding("ks", p_value=0.01), finding("tails"), finding("added"))
    assert changes([PASSED], [subject(findings=rerun)]) == []
    noted = subject(findings=(*rerun, finding("bits", "note")))
    assert changes([PASSED], [noted]) == [("changed", "bits: not run to note")]


def test_subjects_are_matched_by_name_and_namesakes_in_order():
    assert changes([PASSED, FAILED, subject("a")], [subject("b"), PASSED, FAILED]) == [
        ("new", "passed"),
        ("gone", "had passed"),
    ]
