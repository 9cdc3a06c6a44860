"""From findings to a subject's verdict."""

from __future__ import annotations

import dataclasses
import shlex
import traceback
from collections.abc import Sequence
from typing import Any

from rngcheck.core.errors import RngcheckError, SubjectError
from rngcheck.core.records import Finding, SubjectResult, Verdict
from rngcheck.engine.panel import Panel
from rngcheck.subjects.base import Card, Subject
from rngcheck.subjects.options import Options


def decide(subject: Subject, panel: Panel, draws: int, findings: list[Finding]) -> SubjectResult:
    """Fail on any gating finding; pass only if a check could have failed and none is in doubt."""
    plan = panel.plan
    if plan.capped:
        subject = subject.pinned(plan.draws)
    findings = plan.review(findings)
    conclusion = plan.conclude(draws, findings)
    result = _result(
        subject,
        subject.card(),
        "pass",
        findings,
        draws=draws,
        reproducible=plan.reproducible,
        details=conclusion.details,
    )
    if result.failures:
        diagnosis = conclusion.hint or result.failures[0].message
        return dataclasses.replace(result, verdict="fail", diagnosis=diagnosis)
    doubt = conclusion.doubt
    if not doubt and all(finding.verdict == "skipped" for finding in findings):
        doubt = f"every check was skipped: {findings[0].message}."
    if doubt:
        return dataclasses.replace(result, verdict="inconclusive", diagnosis=doubt)
    return dataclasses.replace(result, sensitivity=conclusion.sensitivity)


def misbehaved(subject: Subject, card: Card, error: SubjectError) -> SubjectResult:
    """The result for a subject whose code raised, hung, crashed or broke its contract."""
    finding = Finding(
        check=error.check,
        verdict="fail",
        message=error.message,
        question="Does each call return what was asked for?",
        details={"traceback": error.traceback} if error.traceback else {},
    )
    return _result(subject, card, "fail", [finding], diagnosis=error.message)


def failed_to_run(subject: Subject, card: Card, error: Exception) -> SubjectResult:
    """The result for a subject whose audit ended in this error. Only its own error fails it."""
    if isinstance(error, SubjectError):
        return misbehaved(subject, card, error)
    if isinstance(error, RngcheckError):
        return undecided(subject, card, str(error))
    reason = f"rngcheck itself failed, with {type(error).__name__}: {error}"
    return undecided(subject, card, reason, traceback="".join(traceback.format_exception(error)))


def blamed(result: SubjectResult, control: SubjectResult) -> SubjectResult:
    """Say whose fault a failure is, given how the same sampler fares on a sound generator."""
    if control.verdict == "pass":
        diagnosis = (
            f"the generator is at fault: the same sampler passes on {control.generator}. "
            f"On {result.generator}, {result.diagnosis}"
        )
        return dataclasses.replace(result, blame="generator", diagnosis=diagnosis)
    if control.verdict == "fail":
        diagnosis = f"{result.diagnosis} It fails on {control.generator} too."
        return dataclasses.replace(result, blame="sampler", diagnosis=diagnosis)
    return result


def undecided(subject: Subject, card: Card, reason: str, **details: Any) -> SubjectResult:
    """The result for a subject that could not be judged."""
    return _result(subject, card, "inconclusive", [], diagnosis=reason, details=details)


def reproduce(options: Options, words: list[str] | None) -> str:
    """The command that repeats the subject's audit, or the Python call where there is none."""
    if words is not None:
        return shlex.join(["rngcheck", "audit", *words, *options.arguments()])
    settings = [
        f"{field.name}={value!r}"
        for field in dataclasses.fields(options)
        if (value := getattr(options, field.name)) != field.default or field.name == "seed"
    ]
    return f"rngcheck.audit(..., {', '.join(settings)})"


def _result(
    subject: Subject, card: Card, verdict: Verdict, findings: Sequence[Finding], **rest: Any
) -> SubjectResult:
    options = subject.options
    rest |= card.labels
    return SubjectResult(
        name=subject.name,
        kind=subject.kind,
        verdict=verdict,
        expect=subject.expect,
        reproduce=reproduce(options, card.arguments),
        battery=options.battery,
        seed=options.seed,
        alpha=options.alpha,
        strict=options.strict,
        findings=tuple(findings),
        **rest,
    )
