"""Checks that search part of a block as greedily as they like, and test their finds on the rest."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from rngcheck.checks.tally import Least, Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.core.records import Finding, FindingVerdict

NOTHING = Evidence(1.0, "")
"""The outcome of a trial that was given up, or for which the search found no candidate."""


class SearchCheck(WordCheck):
    """A check that makes trials, whose number does not depend on the words, and keeps the best."""

    fine: ClassVar[str]
    hint: ClassVar[str] = ""
    severity: ClassVar[FindingVerdict] = "fail"

    def judge(self, tally: Tally, threshold: float) -> Finding:
        best = tally["best"].value
        evidence = dataclasses.replace(best, p_value=best.p_value * tally["trials"])
        return self.weigh(
            evidence, threshold, fine=self.fine, hint=self.hint, severity=self.severity
        )

    def choices(self, block: Block) -> np.random.Generator:
        """A stream that says where to search. It differs by block, so more blocks cover more."""
        key = (2**31 + 2, block.index)
        return np.random.default_rng(np.random.SeedSequence(self.context.seed, spawn_key=key))


def best_of(trials: Iterable[Evidence]) -> Tally:
    """Tally some trials."""
    made = list(trials)
    return {"best": Least(min(made)), "trials": len(made)}


def lane_widths(output_bits: int, word_bits: int) -> list[int]:
    """The widths that the generator's own words may have had before they were packed.

    The stated width is listed as often as all the others together.
    """
    stated = output_bits if output_bits >= 4 else word_bits
    others = [width for width in (8, 16, 32) if word_bits % width == 0 and width != stated]
    return others + [stated] * max(1, len(others))
