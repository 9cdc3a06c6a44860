"""What the checks on draws share for one subject."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.aside import as_symptom
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.diagnosis import diagnose
from rngcheck.checks.draws.common.grain import Grain
from rngcheck.checks.draws.common.ranks import Ranks
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, interval, number, percent
from rngcheck.numerics.digits import find_precision, narrower_type
from rngcheck.numerics.power import exposed_error
from rngcheck.numerics.precision import FLOAT64, Precision
from rngcheck.targets.grid import Grid
from rngcheck.targets.law import Law
from rngcheck.targets.rounded import for_values
from rngcheck.targets.survey import MAX_CELLS, Survey, survey

_WORST_CDF = 0.01
_OF_SHAPE = {"moments", "tails", "cells", "chi-square", "residues", "combs"}
_FROM_THE_CDF = _OF_SHAPE | {"ks", "rarity", "repeats", "spikes", "inversion"}
# A stated support may leave out this much of the target before the two contradict each other.
_LEFT_OUT = 0.01
# With fewer draws than this expected outside a lump, a constant could pass.
_TELLING = 25


class DrawContext(Context):
    honours = ("tolerance", "support")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        law: Law = setting.target
        self.law, (found, cells) = law, _survey(law, setting.draws)
        self.quartiles = found.x[np.searchsorted(found.below[:-1], [0.25, 0.5, 0.75])]
        precision = setting.precision(setting.pilot, self.quartiles.tolist(), whole=law.whole)
        self.precision = for_values(law, precision, setting.pilot, setting.printed)
        self.grid = Grid(law, self.precision, found, cells, setting.tolerance)
        self.in_order = not (setting.bench is None and _is_sorted(setting.pilot, self.grid))
        self.doubt = self._doubt()
        self._refuse_contradiction()

    @lazy
    def coarser(self) -> Precision | None:
        """A precision that the draws keep to, but that is not believed unless it is stated."""
        pilot, precision = self.setting.pilot[:4096], self.precision
        if self.law.discrete or precision.printed:
            return None
        narrower = narrower_type(pilot, precision.type)
        if narrower is not None:
            return Precision(narrower)
        rounded = find_precision(pilot, data=True)
        few = rounded.digits is not None and rounded.digits < 0.3 * precision.bits - 1
        return rounded if few and np.unique(pilot).size > 1 else None

    def holds_exactly(self, x: np.ndarray) -> np.ndarray:
        """Whether the draws' type and digits can hold each of the integers near x."""
        if self.setting.pilot.dtype.kind == "f" or self.precision.type != FLOAT64:
            return self.grid.rounded.reach(x) == 0
        return (self.precision.last_digit(x) <= 1) & (abs(x) <= 2.0**64)

    @lazy
    def ranks(self) -> Ranks:
        return Ranks(self.setting.pilot, self.setting.draws)

    @lazy
    def grain(self) -> Grain:
        return Grain(self.grid)

    def view(self, calls: Calls) -> DrawBlock:
        return DrawBlock(calls, self)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        ks = next((f for f in findings if f.check == "ks" and f.threshold), None)
        if ks is None or ks.threshold is None:
            return "", {}
        hidden, allowed = self.grid.hidden_error(), self.grid.allowed
        error = min(1.0, exposed_error(draws, ks.threshold) + hidden)
        figures = {"detectable_cdf_error": error}
        text = f"{draws:,} draws would have exposed a CDF error of {at_least(error)}"
        if allowed:
            figures |= {key: ks.details[key] for key in ("measured_cdf_error", "cdf_error_bounds")}
            text += f", of which {allowed:g} is the tolerance. As measured, {ks.message}"
        elif hidden > error / 5:
            text += f", of which {hidden:.2g} is allowed for rounding and the target's own error"
        lumps = [lump for lump in self.grid.lumps if not lump.atom and lump.mass > error]
        if lumps:
            places = " or ".join(number(lump.centre) for lump in lumps[:3])
            text += (
                f". The {percent(sum(lump.mass for lump in lumps))} of the law that "
                f"{self.precision.type.name} cannot tell from {places} is taken to lie there"
            )
        return f"{text}.", figures

    def review(self, findings: list[Finding]) -> list[Finding]:
        """Where the target cannot be trusted, nothing that rests on its probabilities stands."""
        if self.grid.error <= _WORST_CDF:
            return _with_one_cause(findings)
        why = "the target's own CDF cannot be trusted"
        return [
            Finding(check=each.check, question=each.question, verdict="skipped", message=why)
            if each.check in _FROM_THE_CDF and each.verdict in ("fail", "note")
            else each
            for each in findings
        ]

    def diagnose(self, findings: Sequence[Finding]) -> str:
        diagnosis = diagnose(findings, self.law.value_name)
        return f"{diagnosis} {self.law.remark}".strip() if diagnosis else ""

    @property
    def apart(self) -> float:
        """A distance that the numbers in a message must be able to show."""
        return float(self.quartiles[2] - self.quartiles[0]) / 10 or math.inf

    def where(self, first: int, last: int) -> str:
        """Name the cells from `first` to `last` of the grid, as in `between 0.5 and 0.7`."""
        x, law = self.grid.x, self.law
        low = x[first - 1] if first > 0 else -math.inf
        high = x[last] if last < x.size else math.inf
        if not law.discrete or math.isinf(low) or math.isinf(high):
            return interval(low, high, self.apart)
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
        remedy = "Print more digits, or give a discrete target."
        if not self.precision.printed:
            remedy = "Use a wider type, or a law nearer to the unit scale."
        lump = max((lump.mass for lump in grid.lumps if not lump.atom), default=0.0)
        swallowed = lump > 0.5 and (1 - lump) * (self.setting.draws or math.inf) < _TELLING
        if swallowed or grid.hidden_error() - grid.allowed > 0.5:
            have = f"have {self.precision}" if self.precision.printed else f"are {self.precision}"
            return f"the values {have}, too coarse for the target's scale. {remedy}"
        return ""

    def _refuse_contradiction(self) -> None:
        support, law = self.setting.support, self.law
        if support is None:
            return
        if law.value_name(0) is not None or law.remark:
            raise InputError(f"a support does not apply to {law.name}. Leave it out.")
        first = np.nextafter(support.low, -np.inf) if support.holds_low else support.low
        last = support.high if support.holds_high else np.nextafter(support.high, -np.inf)
        edges = np.array([first, last]) - 1e-6 * law.discrete * np.array(
            [support.holds_low, not support.holds_high]
        )
        below, above = law.tails(edges.clip(max=law.reach))
        if (outside := below[0] + above[1]) > _LEFT_OUT + self.grid.allowed + self.grid.error:
            raise InputError(
                f"{percent(outside)} of {law.name} lies outside the support {support}. "
                "Correct one of them; a truncated law is a target of its own."
            )


def _with_one_cause(findings: list[Finding]) -> list[Finding]:
    """Where `ks` names the slip, the other checks of shape guess at none of their own."""
    failed = {each.check: each for each in findings if each.verdict == "fail"}
    ks = failed.get("ks")
    if ks is None or not (slip := ks.details.get("near_miss")) or slip not in ks.message:
        return findings
    symptoms = failed.keys() & _OF_SHAPE
    return [as_symptom(each, ks) if each.check in symptoms else each for each in findings]


def _survey(law: Law, draws: int | None) -> tuple[Survey, int]:
    """Cells of about 64 draws; but single values, where there are draws enough to tell by those."""
    cells = min(max(MAX_CELLS if draws is None else draws // 64, 1024), MAX_CELLS)
    found = survey(law, cells)
    if law.discrete and cells < found.budget and draws is not None:
        first, last = found.x[np.searchsorted(found.below[:-1], [0.01, 0.99])]
        values = last - first if law.atoms is None else law.atoms.size
        if cells / 2 < values <= min(16 * draws, MAX_CELLS):
            cells = min(2 * int(values), MAX_CELLS)
            found = survey(law, cells)
    return found, cells


def _is_sorted(values: np.ndarray, grid: Grid) -> bool:
    """Whether the first values are in order, and too many or too alike for that to be chance."""
    x = values[values == values]
    if x.size < 20 or not ((x[1:] >= x[:-1]).all() or (x[1:] <= x[:-1]).all()):
        return False
    runs = np.unique(x, return_counts=True)[1]
    if runs.size == 1:
        return bool(min(grid.mass.max() + 2 * grid.blur.max(), 1) ** x.size < math.exp(-25))
    return math.lgamma(x.size + 1) - special.gammaln(runs + 1).sum() > 25
