"""The records of an audit. Everything here is plain data that survives a trip through JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from rngcheck.core.plots import Plot
from rngcheck.core.version import VERSION

SCHEMA = 1

Verdict = Literal["pass", "fail", "inconclusive"]
FindingVerdict = Literal["pass", "fail", "note", "skipped"]
Expect = Literal["pass", "fail"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One check's answer about one subject.

    `p_value` already counts every lag, cell and scale that the check looked at, and is compared
    with `threshold`, the check's share of alpha. Both are None where the answer is exact.
    """

    check: str
    verdict: FindingVerdict
    message: str
    statistic: float | None = None
    p_value: float | None = None
    threshold: float | None = None
    question: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    plots: tuple[Plot, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class SubjectResult:
    """The verdict on one generator, sampler or data set, with the findings behind it.

    `diagnosis` sums up a failure or says why there is no verdict. `sensitivity` says what a pass
    could have seen. `blame` is "generator" or "sampler" when a second run settled which is at
    fault. `details["input"]`, where present, says what was read from a file or program.
    """

    name: str
    kind: Literal["generator", "sampler", "data"]
    verdict: Verdict
    expect: Expect = "pass"
    draws: int = 0
    reproduce: str = ""
    reproducible: bool = True
    generator: str | None = None
    sampler: str | None = None
    target: str | None = None
    battery: str = "standard"
    seed: int = 0
    alpha: float = 1e-6
    strict: bool = False
    seconds: float = 0.0
    diagnosis: str = ""
    sensitivity: str = ""
    blame: Literal["generator", "sampler"] | None = None
    details: dict[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    @property
    def as_expected(self) -> bool:
        """Whether the subject passed, or failed where a failure was expected."""
        return self.verdict == self.expect

    @property
    def failures(self) -> tuple[Finding, ...]:
        """The findings that fail the subject: notes too, under `strict`."""
        gating = ("fail", "note") if self.strict else ("fail",)
        return tuple(finding for finding in self.findings if finding.verdict in gating)


@dataclass(frozen=True, kw_only=True, repr=False)
class AuditRecord:
    """The result of an audit. `complete` is False when it was interrupted."""

    subjects: tuple[SubjectResult, ...]
    seed: int = 0
    alpha: float = 1e-6
    complete: bool = True
    seconds: float = 0.0
    started: str = ""
    version: str = VERSION
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def verdict(self) -> Verdict:
        """Fail if any subject went against expectation, else inconclusive if any is undecided."""
        if any(s.verdict != "inconclusive" and not s.as_expected for s in self.subjects):
            return "fail"
        decided = self.complete and self.subjects and all(s.as_expected for s in self.subjects)
        return "pass" if decided else "inconclusive"

    @property
    def passed(self) -> bool:
        """Whether every subject passed, or failed as expected."""
        return self.verdict == "pass"

    @property
    def false_alarm_bound(self) -> float:
        """The most that the chance of failing any correct subject of this audit can be."""
        return min(1.0, sum(subject.alpha for subject in self.subjects))
