"""What the checks on vectors share."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.rows import least_threshold, likely_bug
from rngcheck.checks.vectors.common.lookalikes import lookalike
from rngcheck.core.records import Finding
from rngcheck.numerics.power import exposed_error
from rngcheck.targets.vectors.base import VectorLaw
from rngcheck.targets.vectors.readings import LEVELS, Reading
from rngcheck.targets.vectors.rounding import Rounding


class Vectors(Context):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.target: VectorLaw = setting.target
        self.rounding = Rounding(setting.pilot.T, printed=setting.bench is None)
        self.pilot = self.view(Calls(index=0, start=0, values=setting.pilot))
        with np.errstate(all="ignore"):
            margins = itertools.islice(self.target.margins(self.pilot.x, self.rounding), 8)
            blurs, tails = np.hstack([_blur(reading) for reading in margins])
        self.blur = float(blurs.mean()) if blurs.size else 0.0
        if blurs.size and (blurs > tails / 2).all():
            self.doubt = "the values are too coarse for the target's scale. Give more digits."

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        ranges = LEVELS.size**2 * self.target.d
        error = min(1.0, exposed_error(draws, least_threshold(findings) / ranges) + self.blur)
        sentence = f"{draws:,} draws would have exposed a CDF error of {error:.2g} in a column."
        return sentence, {"detectable_cdf_error": error}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        failures = [finding for finding in findings if finding.verdict == "fail"]
        with np.errstate(all="ignore"):
            bug = lookalike(self.setting, self.rounding) if failures else ""
        if not bug:
            return likely_bug(findings)
        seen = failures[0].message.removesuffix(failures[0].details.get("likely_bug", "")).strip()
        return f"{seen} The draws match a known bug. {bug}"


class Block:
    """`x` has a row for each column. A value that is not finite is 0 there."""

    def __init__(self, context: Vectors, calls: Calls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)
        self.x = np.array(calls.values.T, float, order="C")
        finite = np.isfinite(self.x)
        self.finite = finite.all(axis=0)
        self.x[~finite] = 0.0

    @lazy
    def coordinates(self) -> list[Reading]:
        """Readings that should be independent."""
        context = self.context
        rng = context.setting.rng(2**20 + self.index)
        return list(context.target.coordinates(self.x, context.rounding, rng))

    @lazy
    def cells(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The first and the last cell of its ruler in which each coordinate may lie."""
        found = []
        for reading in self.coordinates:
            edges = reading.ruler.edges
            first = np.searchsorted(edges, reading.low)
            doubtful = np.flatnonzero(reading.high > np.append(edges, np.inf)[first])
            last = first.copy()
            last[doubtful] = np.searchsorted(edges, reading.high[doubtful])
            found.append((first, last))
        return found


def _blur(reading: Reading) -> np.ndarray:
    """For each central edge, the share of draws within rounding of it, and its smaller tail."""
    ruler = reading.ruler
    surely, possibly = reading.below()
    tails = np.minimum(ruler.levels, 1 - ruler.levels)
    return np.array([(possibly - surely) / reading.low.size, tails])[:, tails > 0.01]
