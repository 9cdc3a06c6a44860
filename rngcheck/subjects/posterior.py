"""A whole fitting routine as a subject."""

from __future__ import annotations

import dataclasses
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.chains.fitting import Fitter
from rngcheck.adapters.chains.functions import load_function, stream
from rngcheck.adapters.chains.model import Simulator
from rngcheck.adapters.chains.states import Misshapen
from rngcheck.checks.base import Block
from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.posteriors.common.context import PosteriorCalls, PosteriorSetting, continuous
from rngcheck.checks.posteriors.common.correlation import effective_draws
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import watchdog
from rngcheck.mcmc.builders import MOST_FIT_DRAWS, Posterior
from rngcheck.numerics.bounds import dkw_distance
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.markov import (
    Judged,
    RunPlan,
    flags,
    model_label,
)
from rngcheck.subjects.common.naming import label
from rngcheck.subjects.common.sizes import asked_draws
from rngcheck.subjects.options import Options

_FIT_DRAWS = (256, 1024, 4096, 16384)
_ENOUGH_EFFECTIVE = 64
_ENOUGH_ON_ONE_SEED = 2048
_TRIAL_FITS = 3
_FIT_COST = 1024
"""A battery has one fit for so many of its draws."""
_LIKELIHOODS = 31
_LEAST_BLOCK = 16
_BLOCK_VALUES = 2**17
_BLOCKS, _TRIALS, _PILOTS = range(3)


@dataclass(frozen=True, kw_only=True)
class PosteriorSubject(Subject):
    """Its draws are fits. Results call it a sampler, as old readers expect."""

    kind = "sampler"
    posterior: Posterior

    def validate(self) -> None:
        if self.options.batch is not None:
            raise InputError(
                "batch does not apply to a fit. For its number of draws, give fit_draws."
            )
        if self.posterior.fit_draws and not self._fitter().sized:
            raise InputError("the fit takes no number of draws. Write it as fit(rng, data, n).")
        self._fitter()
        Simulator(self.posterior.model)

    def open(self) -> Plan:
        simulator = Simulator(self.posterior.model)
        return PosteriorPlan(self._fitter(), simulator, self.posterior.fit_draws, self.options)

    def arguments(self) -> list[str] | None:
        posterior = self.posterior
        return flags({"fit": posterior.fit}, posterior.model, fit_draws=posterior.fit_draws)

    def labels(self) -> dict[str, str | None]:
        return {"sampler": label(self.posterior.fit), "target": model_label(self.posterior.model)}

    def _fitter(self) -> Fitter:
        return Fitter(load_function(self.posterior.fit, "fit"), self.options.rng)


class PosteriorPlan(RunPlan):
    least = 200
    splits = True
    one_seed = False
    """Whether the fit ignores its stream, so that all fits may share one Monte Carlo error."""

    def __init__(
        self, fitter: Fitter, simulator: Simulator, n: int | None, options: Options
    ) -> None:
        self.fitter, self.simulator, self.options = fitter, simulator, options
        simulator.settle()
        truths, data = simulator.draw(stream(options.seed, _TRIALS, 0), 64)
        for self.n in (n,) if n else _FIT_DRAWS:
            effective, length = self._try(truths, data)
            enough = _ENOUGH_ON_ONE_SEED if self.one_seed else _ENOUGH_EFFECTIVE
            if effective >= enough or not fitter.sized or length < self.n / 2:
                break

        target = Judged("a posterior", "posteriors")
        wanted = BATTERIES[options.battery].draws // max(_FIT_COST, length)
        if options.detect is not None:
            # The allowance for the draws of each fit takes some of the error.
            finer = dataclasses.replace(
                options, detect=max(0.5 * options.detect, 1e-4), tolerance=None
            )
            wanted = asked_draws(finer, target) or 0
        self.afford(max(wanted, self.least), self.fit_seconds)
        most = min(_BLOCK_VALUES // (length * simulator.layout.width), simulator.most)
        self.lay_out(max(min(max(self.draws // 64, _LEAST_BLOCK), most), 4))
        pilot, data = simulator.draw(
            stream(options.seed, _PILOTS, 0), min(max(2 * self.draws, 128), 4096, simulator.most)
        )
        self.prepare(
            PosteriorSetting(
                target=target,
                pilot=pilot,
                draws=self.draws,
                seed=options.seed,
                simulator=simulator,
                data=data,
                shared_error=dkw_distance(options.alpha / 10, int(effective))
                if self.one_seed
                else 0.0,
            )
        )
        self.first_look = max(self.size, 64)

    def block(self, index: int) -> Block:
        simulator, rng = self.simulator, stream(self.options.seed, _BLOCKS, index)
        truths, data = simulator.draw(rng, self.size_of(index))
        watchdog.expect(self.fit_seconds)
        fitted, faults = {}, []
        for i, made in enumerate(data):
            number = index * self.size + i + 1
            try:
                fitted[i] = self.fitter.draws(rng, made, self.n, simulator.layout)
            except Misshapen as fault:
                faults.append(f"the result of fit {number:,} {fault}")
            except SubjectError as error:
                truth = ", ".join(f"{value:.6g}" for value in truths[i, :8])
                message = f"on the data of fit {number:,}, made from {truth}, {error.message}"
                raise SubjectError(message, error.traceback) from None
        truths = self._rounded(truths)
        likelihoods = [
            simulator.likelihoods(rows := _with_some(truths[i], draws), [data[i]] * len(rows))
            for i, draws in fitted.items()
            if simulator.log_likelihood
        ]
        return self.context.view(
            PosteriorCalls(
                index=index,
                start=index * self.size,
                values=truths[list(fitted)],
                data=[data[i] for i in fitted],
                draws=list(fitted.values()),
                likelihoods=likelihoods,
                faults=tuple(faults),
            )
        )

    def remarks(self) -> tuple[str, dict[str, Any]]:
        details: dict[str, Any] = {"subject": "posterior"}
        if self.fitter.sized:
            details["fit_draws"] = self.n
        if (way := self.fitter.fit.way) and way.kind:
            details["rng"] = way.kind.words
        remark = self.slow_remark() + self.one_seed * (
            " The fit gives the same draws on any stream, so its one Monte Carlo error was allowed "
            "for. Seed it from its rng to see more."
        )
        return remark.strip(), {"mcmc": details}

    def _try(self, truths: np.ndarray, data: list[Any]) -> tuple[float, int]:
        """The median effective size and the length of a few fits.

        The first data set is fitted twice more: on the same stream, and on another.
        """
        trials = [(i, i) for i in range(_TRIAL_FITS)] + [(0, 0), (0, 1)]
        seconds, found = [], []
        for i, key in trials:
            rng, clock = stream(self.options.seed, _TRIALS, key + 1), time.perf_counter()
            try:
                found.append(self.fitter.draws(rng, data[i], self.n, self.simulator.layout))
            except Misshapen:
                # The blocks will say what is wrong.
                self.fit_seconds = time.perf_counter() - clock
                return MOST_FIT_DRAWS, self.n
            seconds.append(time.perf_counter() - clock)
            watchdog.expect(seconds[-1])
        # The first call may import or compile.
        self.fit_seconds = float(np.mean(seconds[1:]))
        self.reproducible = np.array_equal(found[0], found[-2])
        self.one_seed = np.array_equal(found[0], found[-1]) and bool(np.ptp(found[0], axis=0).any())
        sizes = [
            effective_draws(truths[i, None], found[i][None], continuous(truths))[0]
            for i in range(_TRIAL_FITS)
        ]
        return float(np.median(sizes)), len(found[0])

    def _rounded(self, truths: np.ndarray) -> np.ndarray:
        """The true values in the draws' own type, so that a tie is seen."""
        for leaf in self.simulator.layout.leaves:
            if leaf.dtype.kind == "f":
                truths[:, leaf.columns] = leaf.precision.type.nearest(truths[:, leaf.columns])
        return truths


def _with_some(truth: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The true parameters, and draws that lie as far apart in the fit as they can."""
    count = min(len(draws), _LIKELIHOODS)
    return np.vstack([truth, draws[((np.arange(count) + 0.5) * len(draws) / count).astype(int)]])
