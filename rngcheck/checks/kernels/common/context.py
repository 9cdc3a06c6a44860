"""What the checks on a kernel share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.chains.model import Simulator
from rngcheck.adapters.chains.runs import Runs
from rngcheck.adapters.chains.traits import Traits
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.kernels.common.diagnosis import diagnosed, reviewed
from rngcheck.checks.kernels.common.forgetting import memory
from rngcheck.checks.states.borrowed import plain_context
from rngcheck.checks.states.scale import Scale, rounding
from rngcheck.checks.states.statistics import Statistics
from rngcheck.checks.tally import Tally
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, percent, plural
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target


@dataclass(frozen=True, kw_only=True)
class KernelSetting(Setting):
    """`pilot` holds rows of exact draws, and `trial` some runs. Neither is judged."""

    law: Target | None
    """What the ends of the runs are held to. None with a model."""
    simulator: Simulator | None
    data: Sequence[Any] | None
    trial: Runs
    steps: int
    traits: Traits


@dataclass(frozen=True, kw_only=True)
class KernelCalls(Calls):
    runs: Runs
    likelihoods: tuple[np.ndarray, ...] = ()
    """Those of the starts and of the ends."""


class Kernels(Context):
    """`scales` are those of the statistics, then of the log-likelihood, then of the `moves`."""

    honours = ("tolerance", "support")
    setting: KernelSetting

    def __init__(self, setting: KernelSetting) -> None:
        super().__init__(setting)
        if setting.support and not setting.law:
            raise InputError("support applies only where there is a target. Leave it out.")
        layout, pilot = setting.traits.stepper.layout, setting.pilot
        precisions = [(setting.stated or Precision()).coarsest(each) for each in layout.precisions]
        errors = rounding(pilot, precisions, layout.whole)
        self.statistics = Statistics(layout.names, pilot, errors, setting.data)
        self.scales = list(self.statistics.scales)
        self.steps = setting.steps * (len(setting.trial.stops) - 1)
        self.moves = range(0)
        self.allowed = setting.tolerance + max(each.eps for each in precisions)
        """The error in any probability that is no fault."""
        if setting.simulator is not None and setting.data is not None:
            blur = max(scale.usual_blur for scale in self.statistics.columns)
            if setting.simulator.log_likelihood:
                values = setting.simulator.likelihoods(pilot, setting.data)
                self.scales.append(
                    Scale("the log-likelihood", values, 1e-12 * abs(values) + 1e-300)
                )
                self.scales[-1].blur += blur
            self.moves = range(len(self.scales), len(self.scales) + layout.width)
            moves = np.concatenate(self.moves_of(setting.trial)).T
            for column, values in zip(self.statistics.columns, moves, strict=True):
                # A score changes by up to about six times what a probability does.
                error = 6 * column.usual_blur + 1e-12
                self.scales.append(Scale(f"a move in the score of {column.name}", values, error))

    @lazy
    def plain(self) -> Context:
        """That of the target's own checks."""
        pilot = self.as_draws(self.setting.pilot)
        return plain_context(self.setting, target=self.setting.law, pilot=pilot)

    def as_draws(self, rows: np.ndarray) -> np.ndarray:
        assert self.setting.law is not None
        whole = self.setting.traits.stepper.layout.whole.all()
        return (rows.astype(np.int64) if whole else rows).reshape(-1, *self.setting.law.shape)

    def moves_of(self, runs: Runs) -> np.ndarray:
        return np.diff([self.statistics.scores(rows) for rows in runs.stops], axis=0)

    def view(self, calls: Calls) -> Block:
        assert isinstance(calls, KernelCalls)
        return Block(self, calls)

    def review(self, findings: list[Finding]) -> list[Finding]:
        own, others = _parted(findings)
        others = self.plain.review(others) if others else []
        return reviewed(own + others, self.setting.traits, self.setting.law)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        by_name, others = {each.check: each.details for each in findings}, _parted(findings)[1]
        movement = by_name.get("movement", {})
        figures: dict[str, Any] = {
            key: movement[key] for key in ("moving", "forgotten") if key in movement
        }
        if not movement.get("forgotten"):
            return "", figures
        if self.setting.law is None:
            after = by_name.get("flow", {}).get("exposed")
            where = ", in a parameter at any of its quantiles"
        else:
            after = (
                self.plain.sensitivity(draws, others)[1].get(self.plain.power_key)
                if others
                else None
            )
            where = " in a column" * (self.statistics.width > 1)
        if after is None:
            return "", figures
        error = after / movement["forgotten"]
        if error > 0.5 and "doubt" not in movement:
            self.doubt = (
                f"the kernel moves too little for {draws:,} runs to show even a gross error: in "
                f"{plural(self.steps, 'step')} a run forgets {percent(movement['forgotten'])} of "
                "its start. Ask for more steps or more draws."
            )
        sentence = (
            f"{draws:,} runs of {plural(self.steps, 'step')} would have exposed a CDF error of "
            f"{at_least(after)} at their ends{where}. {percent(movement['moving'])} of steps move, "
            f"and a run forgets {percent(movement['forgotten'])} of its start, so that is an error "
            f"of about {at_least(error)} in the law that the kernel settles to, if it can reach "
            "every state."
        )
        return sentence, figures | {self.power_key: error}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        others = _parted(findings)[1]
        of_ends = self.plain.diagnose(others) if any(f.verdict == "fail" for f in others) else ""
        return diagnosed(findings, self.setting.traits, self.setting.law, self.steps, of_ends)


def _parted(findings: Sequence[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The kernel's own findings, and those of the target's checks."""
    own = [each for each in findings if each.check in ("states", "flow", "movement")]
    return own, list(findings[len(own) :])


class Block:
    def __init__(self, context: Kernels, calls: KernelCalls) -> None:
        self.context, self.calls, self.runs = context, calls, calls.runs
        self.index, self.size = calls.index, len(calls.values)

    @lazy
    def plain(self) -> Any:
        values = self.context.as_draws(self.calls.values)
        return self.context.plain.view(
            Calls(index=self.index, start=self.calls.start, values=values)
        )

    @lazy
    def tables(self) -> dict[int, np.ndarray]:
        """For each scale, the runs by the cell in which they start and that in which they end."""
        context, stops = self.context, self.runs.stops
        given = context.statistics.given(self.runs.data)
        before, after = (context.statistics.of(rows, given) for rows in (stops[0], stops[-1]))
        pairs: list[Any] = list(zip(before, after, strict=True))
        if self.calls.likelihoods:
            pairs.append(self.calls.likelihoods)
        if context.moves:
            pairs += list(context.moves_of(self.runs).transpose(2, 0, 1))
        tables = {}
        for i, (scale, (start, end)) in enumerate(zip(context.scales, pairs, strict=True)):
            codes = scale.cell(start) * scale.cells + scale.cell(end)
            tables[i] = np.bincount(codes, minlength=scale.cells**2).reshape(scale.cells, -1)
        return tables

    @lazy
    def memory(self) -> Tally:
        return memory(self.context.statistics, [rows[: self.size] for rows in self.runs.stops])
