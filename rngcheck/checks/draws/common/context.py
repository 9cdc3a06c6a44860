"""What the checks on draws share for one subject."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.diagnosis import diagnose
from rngcheck.checks.draws.common.grain import Grain
from rngcheck.checks.draws.common.ranks import Ranks
from rngcheck.core.records import Finding
from rngcheck.core.wording import interval, number
from rngcheck.numerics.power import exposed_error
from rngcheck.targets.grid import Grid
from rngcheck.targets.law import Law
from rngcheck.targets.survey import MAX_CELLS, survey

_COARSEST_PRINT = 0.1
_WORST_CDF = 0.01


class DrawContext(Context):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.law: Law = setting.target
        is_data = setting.bench is None
        cells = MAX_CELLS if setting.draws is None else setting.draws // 64
        cells = min(max(cells, 1024), MAX_CELLS)
        found = survey(self.law, cells)
        quartiles = found.x[np.searchsorted(found.below[:-1], [0.25, 0.5, 0.75])]
        self.precision = setting.precision(setting.pilot, quartiles.tolist(), whole=self.law.whole)
        self.grid = Grid(self.law, self.precision, found, cells)
        self.in_order = not (is_data and _is_sorted(setting.pilot, self.grid))
        self.doubt = self._doubt()

    @lazy
    def ranks(self) -> Ranks:
        return Ranks(self.setting.pilot, self.setting.draws)

    @lazy
    def grain(self) -> Grain:
        return Grain(self.grid)

    def view(self, calls: Calls) -> DrawBlock:
        return DrawBlock(calls, self)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        threshold = next((f.threshold for f in findings if f.check == "ks"), None)
        if not threshold:
            return "", {}
        grid = self.grid
        spans = np.diff(grid.x) > 1 if self.law.discrete and self.law.atoms is None else False
        uncut = grid.mass[1:-1][spans] if self.law.discrete else grid.mass[1:-1]
        error = min(1.0, exposed_error(draws, threshold) + np.quantile(np.append(uncut, 0), 0.99))
        rounding = 2 * float(np.median(grid.slack[grid.pooled(1024)].tolist() or [0.0]))
        text = f"{draws:,} draws would have exposed a CDF error of {error + rounding:.2g}"
        if rounding > error / 10:
            text += f", of which {rounding:.2g} is allowed for rounding and the target's own error"
        return f"{text}.", {"detectable_cdf_error": float(error + rounding)}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        diagnosis = diagnose(findings)
        return f"{diagnosis} {self.law.remark}".strip() if diagnosis else ""

    def where(self, first: int, last: int) -> str:
        """Name the cells from `first` to `last` of the grid, as in `between 0.5 and 0.7`."""
        x, law = self.grid.x, self.law
        low = x[first - 1] if first > 0 else -math.inf
        high = x[last] if last < x.size else math.inf
        if not law.discrete or math.isinf(low) or math.isinf(high):
            return interval(low, high)
        if law.atoms is not None:
            low = law.atoms[np.searchsorted(law.atoms, low, side="right")]
        else:
            low += 1
        names = [law.value_name(value) or number(value, high - low) for value in (low, high)]
        return f"equal to {names[0]}" if low == high else f"from {names[0]} to {names[1]}"

    def _doubt(self) -> str:
        grid = self.grid
        if grid.error > _WORST_CDF:
            return (
                f"the target's own CDF is good only to {grid.error:.1g}, too little to judge by. "
                "Give a more precise one, or a trusted sampler as the reference."
            )
        printed = self.precision.decimals is not None and not self.law.discrete
        if printed and grid.slack[np.argmin(abs(grid.cdf - 0.5))] > _COARSEST_PRINT:
            return (
                f"the values have {self.precision}, too coarse for the target's scale. "
                "Print more digits, or give a discrete target."
            )
        return ""


def _is_sorted(values: np.ndarray, grid: Grid) -> bool:
    """Whether the first values are in order, and too many or too alike for that to be chance."""
    x = values[values == values]
    if x.size < 20 or not ((x[1:] >= x[:-1]).all() or (x[1:] <= x[:-1]).all()):
        return False
    runs = np.unique(x, return_counts=True)[1]
    if runs.size == 1:
        return bool(min(grid.mass.max() + 2 * grid.slack.max(), 1) ** x.size < math.exp(-25))
    return math.lgamma(x.size + 1) - special.gammaln(runs + 1).sum() > 25
