"""How many runs a kernel makes, of how many steps, and its blocks of them."""

from __future__ import annotations

import dataclasses
import time
from typing import Any

import numpy as np

from rngcheck.adapters.calling import Taker
from rngcheck.adapters.chains.functions import stream
from rngcheck.adapters.chains.model import Simulator
from rngcheck.adapters.chains.runs import Runs, run
from rngcheck.adapters.chains.starts import Starts
from rngcheck.adapters.chains.stepping import FEW, Data, Stepper
from rngcheck.adapters.chains.traits import Traits
from rngcheck.checks.base import Block
from rngcheck.checks.batteries import BATTERIES, family
from rngcheck.checks.kernels.common.context import KernelCalls, KernelSetting
from rngcheck.checks.kernels.common.forgetting import forgotten, memory
from rngcheck.checks.states.statistics import Statistics
from rngcheck.core.errors import InputError
from rngcheck.core.guard import watchdog
from rngcheck.numerics.digits import narrower_type
from rngcheck.numerics.precision import FLOAT64, Precision
from rngcheck.subjects.common.markov import Judged, RunPlan, lent
from rngcheck.subjects.common.sizes import asked_draws
from rngcheck.subjects.common.target import find_target
from rngcheck.subjects.options import MAX_DRAWS, Options
from rngcheck.targets.base import Target

# Primes, so that a kernel which goes round a short cycle does not end where it began.
_STEPS = (5, 11, 23, 47, 97)
_ENOUGH_FORGOTTEN = 0.3
_TRIAL_RUNS = 128
_BATCH = 1024
_PILOT = 4096
_LARGEST_BLOCK = 2**18
_SINGLE_COST = 8
_FIRST_LOOK = 2**14
_BLOCKS, _TRIALS, _PILOTS = range(3)


class KernelPlan(RunPlan):
    least = 512

    def __init__(
        self, step: Taker, source: Starts | Simulator, steps: int | None, options: Options
    ) -> None:
        self.source, self.options = source, options
        self.simulator = source if isinstance(source, Simulator) else None
        if self.simulator:
            self.simulator.settle()
        elif source.most < max(options.draws or 0, _BATCH):
            raise InputError(
                f"the target's CDF is too slow or too rough to give more than {source.most:,} "
                "exact starts. Ask for fewer draws, or give a sampler of the law as the reference."
            )
        self.layout = layout = source.layout
        # An ensemble needs at least twice as many walkers as a state has numbers.
        n = options.batch or min(max(_BATCH, 4 * layout.width), source.most)
        self.stepper = Stepper(
            step, layout, *self._exact(self._stream(_TRIALS, 0), max(n, FEW)), options.batch
        )
        self.batch = self.stepper.form.size or 1
        traits = Traits(
            self.stepper, self._exact(self._stream(_TRIALS, 1), self.stepper.form.size or FEW)[0]
        )
        self.reproducible = self.splits = traits.repeatable

        self.steps = steps or (3 if self.simulator else _STEPS[0])
        trial, seconds = self._trial()
        share = self._forgotten(trial)
        longer = self._enough_steps(share)
        if steps is None and longer > self.steps and trial.moved and not trial.fault:
            self.steps = longer
            trial, seconds = self._trial()
            share = self._forgotten(trial)
        self.call_seconds = seconds * self.batch / self.steps
        law = self._law()
        self.afford(self._wanted(law, share), seconds)
        if not self.simulator:
            self.draws = min(self.draws, source.most)
        size = min(max(self.draws // 16, _TRIAL_RUNS), _LARGEST_BLOCK // self._cost)
        self.lay_out(self._whole_batches(min(size, source.most)))

        pilot, data = self._exact(
            self._stream(_PILOTS, 0), min(max(self.draws // 4, 256), _PILOT, source.most)
        )
        self.prepare(
            KernelSetting(
                target=Judged(law.name if law else "a posterior", "kernels"),
                pilot=pilot,
                draws=self.draws,
                seed=options.seed,
                precisions=layout.precisions,
                law=law,
                simulator=self.simulator,
                data=data,
                trial=trial,
                steps=self.steps,
                traits=traits,
            )
        )
        # An earlier look would leave too few runs to name the slip by.
        self.first_look = max(self.size, min(self.draws // 4, _FIRST_LOOK))
        self.checks = [*self.checks, *lent(family(law.family).CHECKS if law else (), options)]

    def block(self, index: int) -> Block:
        n, rng = self.size_of(index), self._stream(_BLOCKS, index)
        watchdog.expect(self.call_seconds)
        runs = self._run(rng, self._whole_batches(n))
        runs = dataclasses.replace(
            runs, stops=[rows[:n] for rows in runs.stops], data=runs.data and runs.data[:n]
        )
        likelihoods: tuple[np.ndarray, ...] = ()
        if self.simulator and self.simulator.log_likelihood and runs.data:
            ends = runs.stops[0], runs.stops[-1]
            likelihoods = tuple(self.simulator.likelihoods(rows, runs.data) for rows in ends)
        return self.context.view(
            KernelCalls(
                index=index,
                start=index * self.size,
                values=runs.stops[-1],
                runs=runs,
                likelihoods=likelihoods,
            )
        )

    def remarks(self) -> tuple[str, dict[str, Any]]:
        details = {"subject": "kernel", "steps": self.steps, "given": self.stepper.form.words}
        if (way := self.stepper.step.way) and way.kind:
            details["rng"] = way.kind.words
        remark = self.slow_remark()
        if remark and self.stepper.form.size is None:
            remark += " If the step can take a batch, call its parameter xs or give batch."
        return remark, {"mcmc": details}

    def _stream(self, purpose: int, index: int) -> np.random.Generator:
        return stream(self.options.seed, purpose, index)

    def _exact(self, rng: np.random.Generator, n: int) -> tuple[np.ndarray, Data]:
        """Starts, rounded as the kernel's states are, so that one which stays has not moved."""
        source = self.source
        rows, data = (
            source.draw(rng, n) if isinstance(source, Simulator) else (source.draw(rng, n), None)
        )
        for leaf in self.layout.leaves:
            if leaf.precision.type != FLOAT64 and leaf.dtype.kind == "f":
                rows[:, leaf.columns] = leaf.precision.type.nearest(rows[:, leaf.columns])
        return rows, data

    def _run(self, rng: np.random.Generator, n: int) -> Runs:
        return run(self.stepper, rng, *self._exact(rng, n), self.steps)

    def _trial(self) -> tuple[Runs, float]:
        """Some runs that are not judged, and the seconds that each took."""
        n, clock = (
            self._whole_batches(min(_TRIAL_RUNS * (2 if self.simulator else 1), self.source.most)),
            time.perf_counter(),
        )
        runs = self._run(self._stream(_TRIALS, self.steps + 1), n)
        seconds = (time.perf_counter() - clock) / n
        for leaf in self.layout.leaves:
            # A step may compute in single precision, and return a Python float.
            start, end = (runs.stops[i][:, leaf.columns] for i in (0, -1))
            if leaf.dtype.kind == "f" and (
                kind := narrower_type(end[end != start], leaf.precision.type)
            ):
                leaf.precision = Precision(kind)
        return runs, seconds

    def _forgotten(self, trial: Runs) -> float:
        starts = trial.stops[0]
        statistics = Statistics(self.layout.names, starts, 1e-9 * abs(starts) * ~self.layout.whole)
        return forgotten(statistics, memory(statistics, trial.stops), errors=0)[0]

    def _enough_steps(self, share: float) -> int:
        """For a slow kernel, more steps show more than more runs would."""
        choices = [self.steps, *_STEPS[1 : 3 if self.simulator else None]]
        enough = (k for k in choices if 1 - (1 - share) ** (k / self.steps) >= _ENOUGH_FORGOTTEN)
        return next(enough, choices[-1])

    def _law(self) -> Target | None:
        source = self.source
        if isinstance(source, Simulator):
            return None
        if source.target is not None:
            return source.target
        dtype = np.result_type(*(leaf.dtype for leaf in self.layout.leaves))

        def reference(rng: np.random.Generator, n: int) -> np.ndarray:
            rows = source.draw(rng, n).astype(dtype)
            return rows[:, 0] if self.layout.width == 1 else rows

        return find_target(None, reference, self.options.seed)

    @property
    def _cost(self) -> int:
        width = self.layout.width
        return 1 if width == 1 else max(4, 2 ** (width - 1).bit_length())

    def _wanted(self, law: Target | None, share: float) -> int:
        options = self.options
        if options.detect is not None:
            # The trial's share is rough, and a model's figure has a larger constant.
            seen = max(options.detect * max(share, 0.01) * (0.8 if law else 0.4), 1e-4)
            finer = dataclasses.replace(options, detect=seen, tolerance=None)
            return min(asked_draws(finer, law or Judged("", "kernels")) or 0, MAX_DRAWS)
        steps = self.steps * (2 if self.simulator else 1)
        cost = max(self._cost, _SINGLE_COST * (2 if self.simulator else self.batch == 1))
        affordable = 2 * BATTERIES[options.battery].draws // (max(steps, 4) * cost)
        return max(2 ** (affordable.bit_length() - 1) if affordable else 0, 2 * self.least)

    def _whole_batches(self, n: int) -> int:
        return -(-n // self.batch) * self.batch
