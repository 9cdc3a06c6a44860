"""How many draws an opened sampler is asked for, and its blocks of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.adapters.bench import Bench
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.reference import Reference
from rngcheck.adapters.rngs import NUMPY
from rngcheck.checks.base import Block
from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.calls import Calls, Setting
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted, watchdog
from rngcheck.core.records import Finding
from rngcheck.samplers.trials import recording
from rngcheck.subjects.base import Conclusion, SplitPlan
from rngcheck.subjects.common.draw_plan import SOUND_GENERATOR, DrawPlan
from rngcheck.subjects.common.pace import Pace, measure
from rngcheck.subjects.common.sizes import Blocks, asked_draws, battery_draws, call_sizes
from rngcheck.subjects.options import Options

_SCALAR_COST = 4
_PILOT = 4096
_LEAST_DRAWS = 128
_CHECK_SECONDS = 1e-7
# A reference gives as many draws as the subject, and a quarter as many beforehand.
_REFERENCE_SHARE = 5 / 4


class SamplerPlan(DrawPlan, SplitPlan):
    draws: int

    def __init__(self, bench: Bench, options: Options) -> None:
        self.bench, self.options, self.layout = bench, options, Blocks(bench.target.cost)
        self.pace = measure(bench)
        self.reference_pace, reference_follows = _examine_reference(bench.target)
        asked = asked_draws(options, bench.target)
        self.draws = self.wanted = asked or self._battery_draws()
        while asked is None and self.draws > _LEAST_DRAWS and self._too_slow():
            self.draws, self.capped = self.draws // 2, True
        self.count = bench.streams = self.layout.count(self.draws)
        self.seconds = sum(self._costs()) + self.draws * bench.target.cost * _CHECK_SECONDS

        pilot = bench.draw(max(min(_PILOT // bench.target.cost, self.draws // 16), 16), 0)
        way, recipe = bench.way, bench.recipe
        follows = bench.follows_stream(
            recipe if recipe.seedable else resolve(SOUND_GENERATOR), min(len(pilot), 256) | 1
        )
        bench.reproducible = follows and bool(way.kind and way.kind.streams and not way.globals)
        self.reproducible = follows and reference_follows and recipe.seedable
        # Two processes would each start a sampler's own randomness from the same state.
        self.splits = follows and reference_follows and recipe.independent
        self.prepare(
            Setting(
                target=bench.target,
                pilot=pilot,
                draws=self.draws,
                seed=bench.seed,
                bench=bench,
                stated=bench.stated,
            )
        )

    def block(self, index: int) -> Block:
        n, generator = self.layout.size(index, self.draws), self.bench.stream(index)
        watchdog.expect(max(self.pace.seconds(n), self.reference_pace.seconds(n)))
        with recording() as trials:
            values, sizes = self.bench.calls(generator, self._sizes(n, index), index)
        calls = Calls(
            index=index,
            start=self.layout.start(index),
            values=values,
            sizes=np.array(sizes, np.int64),
            trials=trials.result(),
            used=generator.used,
        )
        return self.context.view(calls)

    def remarks(self) -> tuple[str, dict[str, Any]]:
        way, kind, sentences = self.bench.way, self.bench.kind, []
        details: dict[str, Any] = {"rng": kind.name} if kind else {}
        if kind and kind is not NUMPY:
            sentences.append(f"It was handed {kind.words}.")
        if way.globals:
            details["seeded_globals"] = list(way.globals)
        if self.capped:
            ours, theirs = self._costs()
            slow = (
                "The sampler is slow, so it" if ours >= theirs else "The reference is slow, so each"
            )
            sentences.append(f"{slow} gave fewer than the battery's {self.wanted:,}.")
        return " ".join(sentences), details

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        if self.bench.way.doubtful and any(each.verdict == "fail" for each in findings):
            raise InputError(
                "the sampler calls rng.randint, which includes its upper end for a random.Random "
                "and not for a RandomState. It fails on a RandomState. Say which it takes, by an "
                "annotation or by rng='python' or rng='legacy' (--rng)."
            )
        return super().conclude(draws, findings)

    def _battery_draws(self) -> int:
        draws = battery_draws(self.options, self.bench.target)
        return draws // _SCALAR_COST if self.bench.scalar else draws

    def _sizes(self, n: int, index: int) -> list[int]:
        return [n] if self.bench.scalar else call_sizes(n, index, self.bench.way.compiled)

    def _costs(self) -> tuple[float, float]:
        """The seconds that the sampler and the reference take for all their draws."""
        calls = len(self._sizes(min(self.draws, self.layout.first), 0))
        ours = self.pace.seconds(self.draws, calls * min(self.layout.count(self.draws), 4))
        return ours, self.reference_pace.seconds(int(_REFERENCE_SHARE * self.draws))

    def _too_slow(self) -> bool:
        """Whether the draws would outlast the battery's time, or a call be taken for a hang."""
        largest, timeout = min(self.draws, 4 * self.layout.first), self.options.timeout or math.inf
        near_timeout = any(
            4 * pace.longest(largest) > timeout and pace.longest(largest) > 1.5 * pace.longest(1)
            for pace in (self.pace, self.reference_pace)
        )
        return near_timeout or sum(self._costs()) > BATTERIES[self.options.battery].seconds


def _examine_reference(target: Any) -> tuple[Pace, bool]:
    """The reference's pace, and whether it gives the same draws from the same seed."""
    if not isinstance(target, Reference):
        return Pace(), True
    bench = target.bench
    with trusted("reference"):
        return measure(bench), bench.follows_stream(bench.recipe, 65)
