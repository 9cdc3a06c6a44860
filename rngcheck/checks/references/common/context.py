"""What the checks against a reference share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.adapters.forms import Labels, Lists
from rngcheck.adapters.reference import Reference
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.references.common.allowance import Allowance
from rngcheck.checks.references.common.contents import Contents
from rngcheck.checks.references.common.measures import Measure, cut
from rngcheck.checks.references.common.projections import Projections
from rngcheck.checks.references.common.trust import require_independent
from rngcheck.checks.rows import is_sorted, likely_bug, set_aside
from rngcheck.checks.tally import Tally
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least
from rngcheck.numerics.power import exposed_error

MODULUS = 120
_MOST_CELLS = 2**18
_JOINT_CELLS = 128
_UNTIMED_CALL = 2**13
_PILOT_NUMBERS = 2**22
# The least share of alpha that the largest gaps between CDFs get, all columns together.
_GAP_SHARE = 0.05
_JOINT = ("same-projections", "same-correlations")


class References(Context):
    """`scales` holds those of the `columns` by name, and then those of the other measures."""

    honours = ("tolerance", "support")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.target: Reference = setting.target
        form, width = self.target.form, self.target.width
        self.labels = form if isinstance(form, Labels) else None
        self._refuse_options()
        self.draws = setting.draws or 2**22 // self.target.cost
        cells = _cells(self.draws, width)
        # The pace of a sampler's reference has been measured, but not that of data's.
        self._most = _UNTIMED_CALL if setting.bench is None else None
        size = max(min(self.draws // 8, 2**18 // self.target.cost), 1024, 8 * cells)
        trusted = self.target.draw(min(size, max(self.draws, 256)), 0, self._most)
        pilot = setting.pilot.reshape(len(setting.pilot), width)
        # A sorted file may begin with a long run of one value.
        ordered = is_sorted(pilot.T) or bool((pilot == pilot[:1]).all())
        self.in_order = setting.bench is not None or not ordered
        self.columns = [form.name(j) for j in range(1 if self.target.ragged else width)]
        with np.errstate(all="ignore"):
            self.allowance = Allowance(setting, pilot, trusted)
            theirs = self.allowance.lumped(self.allowance.held(trusted))
            self.contents = Contents(form, theirs[0]) if isinstance(form, Lists) else None
            self.projections = None
            if len(self.columns) > 1:
                self.projections = Projections(theirs[:, : 2**16], form.shape, self.allowance.eps)
            error = self.allowance.error(theirs)
            # What lies beyond the range of either type cannot be told apart.
            beyond = (abs(theirs) == self.allowance.largest).mean(axis=1)
            self.beyond = dict(zip(self.columns, beyond, strict=False))
            self.overflows = abs(theirs).max(axis=1) > np.sqrt(self.allowance.largest[:, 0])
            self.scales = {
                each.name: cut(each, cells if each.name in self.beyond else _JOINT_CELLS)
                for each, _ in self.pairs(theirs, theirs, error)
            }
        self.pilot = Block(self, Calls(index=0, start=0, values=setting.pilot), trusted[:0])

    @classmethod
    def draws_to_detect(cls, error: float, alpha: float, target: Any) -> int:
        draws = 1024
        for _ in range(3):
            edges = target.width * (_cells(draws, target.width) + 256)
            # Both samples vary, and an error can hide in a cell of up to 1.7 / sqrt(draws).
            margin = math.sqrt(2) * exposed_error(1, alpha * _GAP_SHARE / edges) + 1.7
            draws = max(1024, math.ceil((margin / error) ** 2))
        return draws

    def pairs(
        self, ours: np.ndarray, theirs: np.ndarray, error: np.ndarray
    ) -> Iterator[tuple[Measure, np.ndarray]]:
        """Each measure of the subject's draws, with its values in as many of the reference's."""
        for j, name in enumerate(self.columns):
            yield Measure(name, ours[j], error[j]), theirs[j]
        if self.contents:
            yield from self.contents.pairs(ours, theirs, error)
        elif self.projections:
            others = (each.values for each in self.projections.of(theirs, error))
            yield from zip(self.projections.of(ours, error), others, strict=True)
        elif self.allowance.whole.all() and not (self.labels or self.setting.tolerance):
            # Where rounding leaves a value in doubt, its remainder may be any.
            name, doubt = f"the value modulo {MODULUS}", MODULUS * (error[0] > 0)
            yield Measure(name, ours[0] % MODULUS, doubt), theirs[0] % MODULUS

    def view(self, calls: Calls) -> Block:
        trusted = self.target.draw(len(calls.values), 1 + calls.index, self._most)
        return Block(self, calls, trusted)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        power = next((f.details["power"] for f in findings if "power" in f.details), None)
        if power is None:
            return "", {}
        allowed = power["rounding"] + self.setting.tolerance
        error = min(1.0, power["sampling"] + allowed)
        text = f"{draws:,} draws of each would have exposed a gap of {at_least(error)} between "
        if self.labels:
            text += "their CDFs, and so one of twice that in the probability of a label"
        elif self.contents:
            text += "the CDFs of their lengths"
        else:
            parts = ("", ", in any column", ", in any entry")[min(len(self.target.shape), 2)]
            text += f"their CDFs{parts}"
        if allowed > error / 5:
            cause = "the tolerance and rounding" if self.setting.tolerance else "rounding"
            text += f", of which {allowed:.2g} is allowed for {cause}"
        return f"{text}.", {"detectable_cdf_error": error}

    def review(self, findings: list[Finding]) -> list[Finding]:
        if any(each.verdict == "fail" and each.check.startswith("same-") for each in findings):
            require_independent(self.target, self.draws)
        if any(each.details.get("constant") for each in findings):
            return set_aside(findings, "same-law", ("same-tails", "same-moments", *_JOINT))
        # Measures that mix the columns go wrong when one column does.
        for cause in ("same-law", "same-moments", "same-tails"):
            findings = set_aside(findings, cause, _JOINT)
        return findings

    def diagnose(self, findings: Sequence[Finding]) -> str:
        return likely_bug(findings)

    def _refuse_options(self) -> None:
        setting, target = self.setting, self.target
        if setting.tolerance and (target.shape or self.labels):
            raise InputError(
                "tolerance applies to a reference that draws single numbers, and this one does "
                "not. Leave it out."
            )
        if setting.support and (target.ragged or self.labels):
            raise InputError("support does not apply to lists or labels. Leave it out.")


class Block:
    """The subject's draws and as many of the reference's, each as (columns, draws)."""

    def __init__(self, context: References, calls: Calls, trusted: np.ndarray) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)
        self.values = calls.values.reshape(self.size, context.target.width)
        self.x, self.trusted = (context.allowance.held(x) for x in (self.values, trusted))

    @lazy
    def error(self) -> np.ndarray:
        return self.context.allowance.error(self.x)

    @lazy
    def counts(self) -> dict[str, Tally]:
        """For each measure, the draws up to each edge.

        The rows count the subject's that surely are, those that may be, and the reference's.
        """
        counts = {}
        for ours, theirs in self.context.pairs(self.x, self.trusted, self.error):
            series = (ours.values + ours.error, ours.values - ours.error, theirs)
            edges = self.context.scales[ours.name].edges
            below = np.array([np.sort(x).searchsorted(edges, "right") for x in series])
            counts[ours.name] = {"draws": theirs.size, "below": below}
        return counts


def _cells(draws: int, width: int) -> int:
    """Cells enough that an error cannot hide in one, and that a narrow fault fills one."""
    fine = min(draws // 256, 2**14 // min(width, 64))
    return max(64, min(max(fine, int(4 * draws**0.5)), _MOST_CELLS, _PILOT_NUMBERS // 8 // width))
