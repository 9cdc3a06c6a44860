"""A sampler on a generator as a subject."""

from __future__ import annotations

import dataclasses
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.bench import Bench, seed_aside
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.samplers import load_sampler
from rngcheck.checks.base import Block
from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.calls import Calls, Setting
from rngcheck.core.errors import InputError
from rngcheck.core.guard import watchdog
from rngcheck.generators.base import Generator
from rngcheck.generators.bridge import numpy_rng
from rngcheck.samplers.trials import recording
from rngcheck.subjects.base import Plan, SplitPlan, Subject
from rngcheck.subjects.common.draw_plan import SOUND_GENERATOR, DrawPlan, find_target
from rngcheck.subjects.common.naming import label, spec_of, spec_words
from rngcheck.subjects.common.sizes import Blocks, asked_draws, battery_draws, call_sizes
from rngcheck.subjects.options import Options

_SCALAR_COST = 4
_PILOT = 4096
_LEAST_DRAWS = 128
_CHECK_SECONDS = 1e-7


@dataclass(frozen=True, kw_only=True)
class SamplerSubject(Subject):
    """Each field is a spec or an object. A built-in sampler brings its own target."""

    kind = "sampler"
    sampler: Any
    target: Any = None
    reference: Any = None
    generator: Any = None
    statistic: Any = None

    def validate(self) -> None:
        bench = self._bench()
        if self.generator is not None and bench.caller.rng is None:
            raise InputError(
                f"{label(self.sampler)} takes no rng, so it cannot run on the generator "
                f"{bench.recipe.name}. Write it as draw(rng, n), or leave the generator out."
            )

    def open(self) -> Plan:
        return SamplerPlan(self._bench(), self.options)

    def arguments(self) -> list[str] | None:
        words = spec_words(sampler=self.sampler, target=self.target, reference=self.reference)
        if words is None or self.generator is None:
            return words
        spec = resolve(self.generator).spec
        return None if spec is None else [*words, "--generator", spec]

    def labels(self) -> dict[str, str | None]:
        bench = self._bench()
        target = spec_of(self.target) or bench.target.name
        return {
            "sampler": label(self.sampler),
            "generator": None if bench.caller.rng is None else bench.recipe.name,
            "target": target if self.reference is None else f"the law of {label(self.reference)}",
        }

    def control(self, draws: int) -> Subject | None:
        if self.generator is None or resolve(self.generator).sound:
            return None
        # More draws and a laxer alpha, so that a marginal fault of the sampler's is not missed.
        alpha = max(self.options.alpha, 1e-3)
        options = dataclasses.replace(self.options, draws=2 * draws, detect=None, alpha=alpha)
        return dataclasses.replace(self, generator=SOUND_GENERATOR, options=options)

    def _bench(self) -> Bench:
        function, seed = load_sampler(self.sampler), self.options.seed
        target = getattr(function, "target", None) if self.target is None else self.target
        if target is None and self.reference is None:
            raise InputError(
                f"{label(self.sampler)} needs a target: the law that its draws should follow, "
                "as in --target 'norm()'. Or compare it with a trusted sampler by --reference."
            )
        recipe = resolve(SOUND_GENERATOR if self.generator is None else self.generator).fresh()
        return Bench(function, recipe, find_target(target, self.reference, seed), seed)


class SamplerPlan(DrawPlan, SplitPlan):
    draws: int

    def __init__(self, bench: Bench, options: Options) -> None:
        self.bench, self.options, self.layout = bench, options, Blocks(bench.target.cost)
        self._time_calls()
        self.draws = self.wanted = asked_draws(options, bench.target) or self._battery_draws(
            options
        )
        if asked_draws(options, bench.target) is None:
            while self.draws > _LEAST_DRAWS and self._cost() > BATTERIES[options.battery].seconds:
                self.draws, self.capped = self.draws // 2, True
        self.count = bench.streams = self.layout.count(self.draws)
        self.seconds = self._cost() + self.draws * bench.target.cost * _CHECK_SECONDS

        size = max(min(_PILOT // bench.target.cost, self.draws // 16), 16)
        pilot = bench.draw(size, 0)
        bench.reproducible = self._follows_generator(pilot)
        self.reproducible = bench.reproducible and bench.recipe.seedable
        # Two processes would each start a sampler's own randomness from the same state.
        self.splits = bench.reproducible and bench.recipe.independent
        self.prepare(
            Setting(
                target=bench.target, pilot=pilot, draws=self.draws, seed=bench.seed, bench=bench
            )
        )

    def block(self, index: int) -> Block:
        n, generator = self.layout.size(index, self.draws), self.bench.stream(index)
        sizes = [n] if self.bench.scalar else call_sizes(n, index)
        watchdog.expect(self._per_call + n * self._per_draw)
        with recording() as trials:
            values = self.bench.run(generator, sizes)
        calls = Calls(
            index=index,
            start=self.layout.start(index),
            values=values,
            sizes=np.array([] if self.bench.scalar else sizes, np.int64),
            trials=trials.result(),
            used=generator.used,
        )
        return self.context.view(calls)

    def remarks(self) -> tuple[str, dict[str, Any]]:
        if not self.capped:
            return "", {}
        return f"The sampler is slow, so it gave fewer than the battery's {self.wanted:,}.", {}

    def _battery_draws(self, options: Options) -> int:
        draws = battery_draws(options, self.bench.target)
        return draws // _SCALAR_COST if self.bench.scalar else draws

    def _time_calls(self) -> None:
        """Time a call and a draw, on a generator of their own so that the clock moves no stream."""
        bench = self.bench
        seed = seed_aside(bench.seed, 1)
        spare = dataclasses.replace(bench, recipe=bench.recipe.fresh(), seed=seed)

        def seconds(n: int) -> float:
            generator, start = spare.stream(0), time.perf_counter()
            spare.run(generator, [n])
            return time.perf_counter() - start

        # The first call may import or compile.
        self._per_call, n = min(seconds(1) for _ in range(3)), 16
        while (taken := seconds(n)) < 0.05 + self._per_call and n * bench.target.cost < _PILOT:
            n *= 16
        taken = min(taken, seconds(n)) if taken < 1 else taken
        self._per_draw = max(taken - self._per_call, taken / 16) / n

    def _cost(self) -> float:
        calls = len(call_sizes(min(self.draws, self.layout.first), 0))
        calls *= 0 if self.bench.scalar else min(self.layout.count(self.draws), 4)
        return calls * self._per_call + self.draws * self._per_draw

    def _follows_generator(self, pilot: np.ndarray) -> bool:
        """Whether the sampler uses its rng, and gives the same draws from the same stream."""
        bench = self.bench
        if bench.caller.rng is None:
            return False
        recipe = bench.recipe if bench.recipe.seedable else resolve(SOUND_GENERATOR)
        # Not a block's stream: what a sampler buffers from it here, it would later serve twice.
        seed = seed_aside(bench.seed, 2)
        used, again, unused = (recipe.fresh().stream(seed, 0, 1) for _ in range(3))
        n = min(len(pilot), 256) | 1
        first, second = bench.run(used, [n]), bench.run(again, [n])
        return _state(used) != _state(unused) and np.array_equal(first, second, equal_nan=True)


def _state(generator: Generator) -> tuple[float, float]:
    """Something that changes when a sampler draws from its rng, or spawns others from it."""
    with numpy_rng(generator) as rng:
        return rng.random(), rng.spawn(1)[0].random()
