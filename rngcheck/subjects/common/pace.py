"""How long a sampler takes."""

from __future__ import annotations

import time
from dataclasses import dataclass

from rngcheck.adapters.bench import Bench, seed_aside

_LARGEST = 4096
_LONG_ENOUGH = 0.05


@dataclass(frozen=True)
class Pace:
    """Seconds for a call and for each of its draws, in calls of at most `most`."""

    per_call: float = 0.0
    per_draw: float = 0.0
    most: int | None = None

    def seconds(self, draws: int, calls: int = 1) -> float:
        calls += draws // self.most if self.most else 0
        return calls * self.per_call + draws * self.per_draw

    def longest(self, draws: int) -> float:
        """The longest call of a request for this many draws."""
        return self.per_call + min(draws, self.most or draws) * self.per_draw


def measure(bench: Bench) -> Pace:
    """Time a call and a draw, on a generator of their own so that the clock moves no stream."""
    recipe, seed = bench.recipe.fresh(), seed_aside(bench.seed, 1)

    def seconds(n: int) -> float:
        generator, start = recipe.stream(seed, 0, 1), time.perf_counter()
        bench.run(generator, [n])
        return time.perf_counter() - start

    most = bench.most
    if bench.way.compiled and most and bench.batched:
        # Its calls are all of one size, and the first compiles.
        return Pace(per_call=min(seconds(most) for _ in range(2)), most=most)
    # The first call may import or compile.
    per_call, n = min(seconds(1) for _ in range(3)), min(16, most or 16)
    largest = min(_LARGEST // bench.target.cost, most or _LARGEST)
    while (taken := seconds(n)) < _LONG_ENOUGH + per_call and n < largest:
        n = min(16 * n, most or 16 * n)
    taken = min(taken, seconds(n)) if taken < 1 else taken
    if bench.scalar:
        return Pace(per_draw=taken / n, most=1)
    return Pace(per_call, max(taken - per_call, taken / 16) / n, most)
