"""The `positions` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws
from rngcheck.checks.tally import Greatest, Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bennett, bonferroni

# Positions are folded by each key, and each of its moduli is then read off the fold.
_FOLDS = {
    12288: (2, 3, 4, 6, 8, 16, 32, 64, 128, 256, 512, 1024, 4096),
    7000: (5, 7, 10, 100, 1000),
}
_SMALL = 128


class Positions(DependenceCheck):
    """Does a draw follow the same law wherever it stands in a call, and whatever the call's size?

    Draws are grouped: the first and the last of a call, the last of a call of odd size, those of
    calls of size 1, 2 and other small sizes, and each position modulo 2, 3, 4, ... 4096, as a
    vector lane or a buffer would group them. Each group's mean score and mean squared score are
    compared with the block's by Bennett's inequality.
    """

    name = "positions"

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        series = [scores.series for scores in block.scores]
        variances = np.array([scores.variance for scores in block.scores])[:, None]
        groups: Tally = {}
        for name, at in _groups(block.calls.sizes):
            if at.size:
                sums = np.array([[each[at].sum(dtype=float)] for each in series])
                groups[name] = {"sums": sums, "variance": at.size * variances}
        sizes = block.calls.sizes if block.calls.sizes.size else np.array([block.size])
        # Data is one long call, of which this block is a part.
        offset = 0 if block.calls.sizes.size else block.calls.start
        for period in _FOLDS:
            sums, counts = _fold(series, sizes, offset, period)
            groups[period] = {"sums": sums, "variance": counts * variances}
        step = Greatest(max(scores.largest for scores in block.scores))
        return {"n": block.size, "groups": groups, "step": step}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 100)
        tests = []
        for name, sums, variance in _unfolded(tally["groups"]):
            p_values = 2 * bennett(abs(sums), variance, tally["step"].value)
            p_value, at = bonferroni(p_values)
            series, lane = divmod(at, sums.shape[1])
            sigmas = float(sums[series, lane] / np.sqrt(max(variance[series, lane], 1e-300)))
            tests.append((p_value, name.format(lane), series, sigmas))
        p_value, worst = bonferroni([test[0] for test in tests])
        _, name, series, sigmas = tests[worst]
        manner = (("lower", "higher"), ("less spread out", "more spread out"))[series][sigmas > 0]
        return self.decide(
            p_value,
            threshold,
            fine="draws follow one law at every position",
            fault=f"{name} are {manner} than the rest, by {abs(sigmas):.1f} standard errors",
            hint="Does that position or size take another path through the code?",
            statistic=sigmas,
            group=name,
        )


def _groups(sizes: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    if not (sizes > 1).any():
        return
    stops = np.cumsum(sizes)
    starts, several = stops - sizes, sizes > 1
    yield "draws asked for one at a time", starts[~several]
    yield "the first draws of calls", starts[several]
    yield "the last draws of calls", stops[several] - 1
    yield "the last draws of calls of odd size", stops[several & (sizes % 2 == 1)] - 1
    yield "the last draws of calls of 16 or more", stops[sizes >= 16] - 1
    for low, high in ((2, 2), (3, 8), (9, _SMALL), (_SMALL + 1, 2048)):
        chosen = (sizes >= low) & (sizes <= high)
        lengths = sizes[chosen]
        at = np.repeat(starts[chosen] - np.cumsum(lengths) + lengths, lengths)
        span = str(low) if low == high else f"{low} to {high:,}"
        yield f"the draws of calls of size {span}", at + np.arange(at.size)


def _fold(
    series: list[np.ndarray], sizes: np.ndarray, offset: int, period: int
) -> tuple[np.ndarray, np.ndarray]:
    """The sum of each series, and the count, at each position modulo `period` in large calls."""
    sums, counts = np.zeros((len(series), period)), np.zeros(period)
    large = sizes > _SMALL
    for stop, size in zip(np.cumsum(sizes)[large].tolist(), sizes[large].tolist(), strict=True):
        rows, rest = divmod(size, period)
        counts += rows
        counts[:rest] += 1
        for total, each in zip(sums, series, strict=True):
            total += each[stop - size : stop - rest].reshape(rows, period).sum(axis=0)
            total[:rest] += each[stop - rest : stop]
    return np.roll(sums, offset, axis=1), np.roll(counts, offset)


def _unfolded(groups: Tally) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for name, group in groups.items():
        if name not in _FOLDS:
            yield name, group["sums"], group["variance"]
            continue
        for modulus in _FOLDS[name]:
            sums, variance = (group[key].reshape(2, -1, modulus).sum(axis=1) for key in group)
            yield f"the draws at positions {{}} modulo {modulus}, counting from 0,", sums, variance
