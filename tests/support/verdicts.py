"""Short audits, and what their findings must be."""

import rngcheck


def audited(subject, target=None, **options):
    options = {"battery": "quick"} | options
    (result,) = rngcheck.audit(subject, target, **options).subjects
    return result


def assert_passes(subject, target=None, **options):
    result = audited(subject, target, strict=True, **options)
    assert result.verdict == "pass", result.diagnosis
    return result


def assert_fails(subject, target=None, saying="", **options):
    result = audited(subject, target, **options)
    assert result.verdict == "fail"
    assert saying in result.diagnosis
    return result


def assert_check_fails(check, subject, target=None, saying="", **options):
    (finding,) = audited(subject, target, checks=[check], **options).findings
    assert (finding.check, finding.verdict) == (check, "fail"), finding.message
    assert saying in finding.message
    return finding
