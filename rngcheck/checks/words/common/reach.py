"""Tells a fault of a stream's first outputs from a fault of the stream."""

from __future__ import annotations

import bisect
import dataclasses
import itertools
from collections.abc import Sequence

from rngcheck.checks.base import Check
from rngcheck.checks.words.common.causes import LEANING, fails, reading
from rngcheck.checks.words.common.context import Context, joining
from rngcheck.core.records import Finding

# The start is this share of the first block, at most.
_START = 16
_LEAST_WORDS = 2**14
_OF_THE_GENERATOR = ("range", "period", "spectral", "seeding")


def with_reach(
    findings: list[Finding], checks: Sequence[type[Check]], context: Context
) -> list[Finding]:
    """Say of each fault that only the first outputs have it, until one is met that lasts."""
    kinds, findings = {kind.name: kind for kind in checks}, list(findings)
    spoken = [i for kind in ("fail", "note") for i, f in enumerate(findings) if f.verdict == kind]
    reaches = (_reach(kinds[findings[i].check], findings[i], context) for i in spoken)
    early = list(itertools.takewhile(bool, reaches))
    # The keenest check sees furthest, and one number is what the user must discard.
    reach = max(filter(None, early), default=0)
    for index in spoken[: len(early)]:
        finding = findings[index]
        findings[index] = dataclasses.replace(
            finding,
            message=f"in about the first {reach:,} outputs only, {finding.message} The "
            f"{context.head.size - reach:,} after them do not show it, so seeding is the likely "
            "cause: mix the seed better, or discard those outputs, and audit again.",
            details=finding.details | {"reach": reach},
        )
    return findings


def _reach(kind: type[Check], finding: Finding, context: Context) -> int | None:
    """The fewest outputs, by doubling, that must be dropped for the check to find nothing."""
    size, joined = context.head.size, joining(context.bits)
    if size < _LEAST_WORDS * joined or kind.name in _OF_THE_GENERATOR:
        return None
    # A search may miss by luck, so one that can says whether what it found still holds.
    if finding.details.get("lasts"):
        return None
    powers = (size // joined // _START).bit_length()
    starts = [joined << power for power in range(powers)]
    longest = starts[-1]

    def shows(start: int, stop: int, threshold: float = LEANING) -> bool:
        return fails(kind, reading(context, slice(start, stop)), threshold)

    # A faint fault could pass on the rest by luck, but would not fail on so short a start.
    if shows(longest, size) or not shows(0, longest, finding.threshold or LEANING):
        return None
    clean = bisect.bisect(starts[:-1], False, key=lambda start: not shows(start, start + longest))
    return longest if shows(starts[clean], size) else starts[clean]
