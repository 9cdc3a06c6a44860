"""What the checks on saved chains share. All the draws are in memory, and are one block."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.chains.starts import Starts
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.states.borrowed import plain_context
from rngcheck.checks.states.scale import rounding
from rngcheck.checks.states.statistics import Statistics
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, count, plural
from rngcheck.numerics import mixing
from rngcheck.targets.law import Law

LEAST_SIZE = 100
MOST_R_HAT = 1.05
_LEAST_LENGTH = 32
_PILOT = 2048
_PART = 2**14
_MOST_EXACT = 2**20


@dataclass(frozen=True, kw_only=True)
class ChainSetting(Setting):
    """`chains` has the shape (chains, draws, columns), and `pilot` holds its first rows."""

    starts: Starts
    chains: np.ndarray
    names: Sequence[str]


@dataclass(frozen=True)
class Mixed:
    bulk: float
    tail: float
    r_hat: float

    @property
    def least(self) -> float:
        return min(self.bulk, self.tail)


class Saved(Context):
    honours = ("tolerance", "support")
    setting: ChainSetting

    def __init__(self, setting: ChainSetting) -> None:
        super().__init__(setting)
        if setting.support and not setting.starts.target:
            raise InputError("support applies only where there is a target. Leave it out.")
        self.names, self.draws = setting.names, setting.chains.astype(float, copy=False)
        exact = setting.starts.draw(setting.rng(0), _PILOT)
        whole = setting.starts.layout.whole
        quartiles = np.quantile(exact, [0.25, 0.5, 0.75], axis=0).T.tolist()
        precisions = [
            setting.precision(values, quartiles[j], column=j, whole=whole[j]).coarsest(theirs)
            for j, (values, theirs) in enumerate(
                zip(setting.pilot.T, setting.starts.layout.precisions, strict=True)
            )
        ]
        self.statistics = Statistics(self.names, exact, rounding(exact, precisions, whole))
        self.allowed = setting.tolerance + max(each.eps for each in precisions)
        """The error in any probability that is no fault."""

    @lazy
    def plain(self) -> Context:
        """That of the target's own checks, of which only those that decide exactly apply."""
        pilot = self.as_draws(self.setting.pilot)
        return plain_context(
            self.setting, target=self.setting.starts.target, pilot=pilot, tolerance=0.0
        )

    @lazy
    def mixed(self) -> dict[int, Mixed]:
        """The figures of each column that varies under the target."""
        if self.draws.shape[1] < _LEAST_LENGTH or np.isnan(self.draws).any():
            return {}
        found = {}
        for j in self.statistics.live or range(len(self.names)):
            x = np.ascontiguousarray(self.draws[..., j]).clip(-1e300, 1e300)
            figures = mixing.bulk_size(x), mixing.tail_size(x), mixing.r_hat(x)
            found[j] = Mixed(*map(float, figures)) if np.ptp(x) else Mixed(1.0, 1.0, 1.0)
        return found

    @lazy
    def unmixed(self) -> str:
        """Why the chains' law cannot be judged, if it cannot."""
        if np.isnan(self.draws).any():
            return "some draws are NaN"
        if not self.mixed:
            return (
                f"chains of {plural(self.draws.shape[1], 'draw')} are too short to tell how "
                "well they mix. Run them longer"
            )
        name = max(self.mixed, key=lambda j: self.mixed[j].r_hat)
        if (r_hat := self.mixed[name].r_hat) > MOST_R_HAT:
            parts = "the chains" if len(self.draws) > 1 else "the two halves of the chain"
            return (
                f"{parts} disagree on {self.names[name]}, and so have not mixed: R-hat is "
                f"{r_hat:.3g}, above {MOST_R_HAT}. Run longer, or drop more draws as warmup"
            )
        name = min(self.mixed, key=lambda j: self.mixed[j].least)
        if not np.ptp(self.draws[..., name]):
            return f"{self.names[name]} never moves, so the chains have not mixed"
        if (size := self.mixed[name].least) < LEAST_SIZE:
            return (
                f"the chains are too short to tell: the effective size of {self.names[name]} is "
                f"{count(size)}, and several hundred are needed. Run them longer"
            )
        return ""

    def as_draws(self, rows: np.ndarray) -> np.ndarray:
        assert self.setting.starts.target is not None
        return rows.reshape(-1, *self.setting.starts.target.shape)

    def shares(self, size: float) -> list[tuple[np.ndarray, float]]:
        """For each statistic, the target's CDF at its edges and how many draws that is from."""
        starts, scales = self.setting.starts, self.statistics.scales
        if isinstance(starts.target, Law):
            return [(starts.target.tails(scales[0].edges)[0], math.inf)]
        most = min(_MOST_EXACT, 2**25 // self.statistics.width, starts.most)
        parts = max(1, min(math.ceil(8 * size / _PART), most // _PART))
        counts = [np.zeros(scale.cells) for scale in scales]
        for part in range(parts):
            series = self.statistics.of(starts.draw(self.setting.rng(1 + part), _PART))
            for total, scale, x in zip(counts, scales, series, strict=True):
                total += np.bincount(scale.cell(x), minlength=scale.cells)
        return [(total.cumsum()[:-1] / (parts * _PART), parts * _PART) for total in counts]

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        law = next((each.details for each in findings if each.check == "chain-law"), None)
        figures: dict[str, Any] = {
            "mixing": {
                self.names[j]: {"ess_bulk": each.bulk, "ess_tail": each.tail, "rhat": each.r_hat}
                for j, each in self.mixed.items()
            }
        }
        if not law:
            self.doubt = f"{self.unmixed}." if self.unmixed else ""
            return "", figures
        error, size = law["exposed"], min(each.least for each in self.mixed.values())
        if error > 0.5:
            self.doubt = (
                f"the chains are too short to tell: with an effective size of {count(size)}, "
                "not even a gross error would surely have shown. Run them longer."
            )
        sentence = (
            f"{draws:,} draws, with an effective size of {count(size)} and an R-hat of "
            f"{max(each.r_hat for each in self.mixed.values()):.3f}, would have exposed a CDF "
            f"error of {at_least(error)} at any of the target's quantiles. "
            "The verdict assumes that the chains have mixed."
        )
        return sentence, figures | {self.power_key: error}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        failed = [each for each in findings if each.verdict == "fail"]
        exact = [each.message for each in failed if each.p_value is None]
        if exact or not failed:
            return next(iter(exact), "")
        assumed = "The verdict assumes that the chains have mixed, as they seem to have."
        return f"{failed[0].message} {assumed}"


class Block:
    def __init__(self, context: Saved, calls: Calls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)

    @lazy
    def plain(self) -> Any:
        values = self.context.as_draws(self.calls.values)
        return self.context.plain.view(
            Calls(index=self.index, start=self.calls.start, values=values)
        )
