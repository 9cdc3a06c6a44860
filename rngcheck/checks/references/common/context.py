"""What the checks against a reference share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.adapters.reference import Reference
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.references.common.measures import Measure, Projections, cut
from rngcheck.checks.rows import least_threshold
from rngcheck.core.records import Finding
from rngcheck.numerics.power import exposed_error
from rngcheck.numerics.precision import ULPS
from rngcheck.targets.vectors.base import ends
from rngcheck.targets.vectors.rounding import Rounding

MOST_CELLS = 2**14
PROJECTION_CELLS = 128
MODULUS = 120


class References(Context):
    """`edges` holds the edges of each measure by name: of the columns, then of the others."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.target: Reference = setting.target
        self.pilot = self.view(Calls(index=0, start=0, values=setting.pilot))
        draws = setting.draws or 2**22 // self.target.cost
        trusted = self.target.draw(min(max(draws // 8, 1024), 2**18 // self.target.cost), 0)
        theirs = trusted.astype(float)
        self.ours = Rounding(self.pilot.columns, printed=setting.bench is None)
        self.theirs = Rounding(trusted[:, :4096], printed=False)
        # Data may be sorted, so none of it is judged early.
        self.in_order = setting.bench is not None
        with np.errstate(all="ignore"):
            # A column of whole numbers is not rounded, nor is one printed with all of its digits.
            whole = (theirs == np.rint(theirs)) & (abs(theirs) < 1 / self.eps)
            self.exact = whole.all(axis=1)
            for j, precision in enumerate(self.ours.columns):
                if precision.decimals is not None and np.allclose(
                    theirs[j].round(precision.decimals), theirs[j], rtol=1e-12, atol=0
                ):
                    self.ours.columns[j] = self.ours.kind
            self.overflows = bool(abs(theirs).max() > math.sqrt(self.ours.kind.largest))
            self.projections = Projections(theirs, self.eps) if self.target.width > 1 else None
            self.columns = [self._name(j) for j in ends(self.target.width)]
            cells = min(max(draws // 256, 64), MOST_CELLS // min(self.target.width, 64))
            self.edges = {
                each.name: cut(each, cells if each.name in self.columns else PROJECTION_CELLS)
                for each in self.measures(theirs)
            }

    @property
    def eps(self) -> float:
        return max(self.ours.eps, self.theirs.eps)

    def measures(self, x: np.ndarray) -> Iterator[Measure]:
        finite = np.nan_to_num(x)
        error = self.ours.error(finite) + self.theirs.error(finite)
        if self.projections:
            # An entry that is computed from the others is rounded as coarsely as they are.
            error += 2 * ULPS * self.eps * abs(finite).max(axis=0)
        error[self.exact] = 0.0
        if self.projections:
            error += self.projections.column_noise
        for j in ends(len(x)):
            yield Measure(self._name(j), x[j], error[j])
        if self.projections:
            yield from self.projections.of(x, error)
        elif self.exact[0]:
            yield Measure(f"the value modulo {MODULUS}", x[0] % MODULUS, error[0])

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        tests = 16 * sum(edges.size for edges in self.edges.values())
        error = min(1.0, exposed_error(draws, least_threshold(findings) / tests) * math.sqrt(2))
        sentence = (
            f"{draws:,} draws of each would have exposed a gap of {error:.2g} between their CDFs."
        )
        return sentence, {"detectable_cdf_error": error}

    def _name(self, column: int) -> str:
        return f"column {column}" if self.target.shape else "the value"


class Block:
    """`x` has a row for each column of the subject's draws."""

    def __init__(self, context: References, calls: Calls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)
        self.columns = calls.values.reshape(self.size, context.target.width).T
        self.x = np.array(self.columns, float, order="C")

    @lazy
    def below(self) -> dict[str, np.ndarray]:
        """For each measure, the draws up to each edge.

        The rows count the subject's that surely are, those that may be, and the reference's.
        """
        context = self.context
        trusted = np.array(context.target.draw(self.size, 1 + self.index), float, order="C")
        counts = {}
        for ours, theirs in zip(context.measures(self.x), context.measures(trusted), strict=True):
            series = (ours.values + ours.error, ours.values - ours.error, theirs.values)
            edges = context.edges[ours.name]
            counts[ours.name] = np.array([np.sort(x).searchsorted(edges, "right") for x in series])
        return counts
