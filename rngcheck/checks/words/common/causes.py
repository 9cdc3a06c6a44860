"""Tells faults of order from those that a wrong law of single words would cause in any order."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from rngcheck.checks.aside import set_aside
from rngcheck.checks.base import Check, Skip
from rngcheck.checks.words.common.context import Block, Context, joining
from rngcheck.core.records import Finding

STRUCTURES = ("period", "lcg-recovery", "lags", "lattice", "spectral")
_OF_SINGLE_WORDS = ("bit-frequency", "ks", "chi-square")
_SEARCHES = (*STRUCTURES, "carry", "linear-complexity", "higher-differences")
# Shuffled words need only lean towards a failure to account for it.
LEANING = 1e-3


def reviewed(
    findings: list[Finding], checks: Sequence[type[Check]], context: Context
) -> list[Finding]:
    """Where single words are not uniform, set aside each failure that needs no order to arise.

    Every check takes uniform words for granted, so biased bits alone would be reported as a
    recurrence, a lattice and a correlation. A shuffle keeps the law and removes all of those.
    """
    failed = {each.check: each for each in findings if each.verdict == "fail"}
    cause = next((failed[name] for name in _OF_SINGLE_WORDS if name in failed), None)
    if cause is None:
        return findings
    kinds = {kind.name: kind for kind in checks}
    wide = joining(context.bits) == 1
    shuffled = reading(context, context.rng(2**16).permutation(context.head.size))

    def follows(finding: Finding) -> bool:
        if finding.verdict not in ("fail", "note") or finding.p_value is None:
            return False
        # A shuffle of whole words leaves their own bits as sticky as they were.
        if finding.check == "seeding" or (finding.check == "stickiness" and wide):
            return "bit-frequency" in failed
        if finding.check in _OF_SINGLE_WORDS:
            return False
        kind = kinds[finding.check]
        # A failure that took more than the first block to show cannot be told apart.
        return fails(kind, shuffled) or (
            finding.check not in _SEARCHES and not fails(kind, context)
        )

    return [set_aside(each, cause) if follows(each) else each for each in findings]


def reading(context: Context, order: np.ndarray | slice) -> Context:
    """The context of a stream that is just those words of the first block."""
    head = context.head
    block = Block(
        index=0, start=0, bits=head.bits, words=head.words[order], outputs=head.outputs[order]
    )
    return dataclasses.replace(context, head=block, draws=block.size, recipe=None, congruence=None)


def fails(kind: type[Check], context: Context, threshold: float = LEANING) -> bool:
    """Whether the check finds fault with the first block alone."""
    if not kind.applies(context):
        return False
    try:
        with np.errstate(all="ignore"):
            check = kind(context)
            found = check.judge(check.observe(context.head) or {}, threshold)
    except Skip:
        return False
    return found.verdict in ("fail", "note")
