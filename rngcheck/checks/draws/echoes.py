"""The `echoes` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws
from rngcheck.checks.draws.common.window import Window
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import binomial_at_least, bonferroni, poisson_at_least

_LAGS = 2**17
_REACHES = 4 ** np.arange(9)


class Echoes(DependenceCheck):
    """When a value repeats, could its copy have been anywhere?

    Whatever the law and its resolution, the two copies of a value drawn twice stand at random
    places. A stale buffer or a reused draw puts them a fixed distance apart, close together, or in
    the same block. The commonest distance and the counts within 1, 4, 16, ... draws are judged by
    Poisson tails, and the share within one block by a binomial tail.
    """

    name = "echoes"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        self.window = Window(context)

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return context.grain.usable

    def observe(self, block: DrawBlock) -> Tally:
        tally: Tally = {"n": block.size, "window": self.window.observe(block)}
        twice = block.ties.values[block.ties.counts == 2]
        if twice.size and block.studied:
            order, first = np.argsort(block.values), np.searchsorted(block.ordered, twice)
            lags, n = abs(order[first] - order[first + 1]), block.size
            reach = np.minimum(_REACHES, n - 1)
            tally["lags"] = np.bincount(lags[lags < _LAGS], minlength=_LAGS)
            tally["each"] = twice.size * 2 / n
            tally["near"] = twice.size * reach * (2 * n - reach - 1) / (n * (n - 1))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 2)
        tests = [*_by_distance(tally), _by_block(tally["window"].items)]
        p_value, worst = bonferroni([p for p, _ in tests])
        return self.decide(
            p_value * (3 / len(tests)),
            threshold,
            fine="repeated values stand at random places" if "lags" in tally else "nothing repeats",
            fault=tests[worst][1],
            hint="Is a buffer stale, or a draw used again?",
        )


def _by_distance(tally: Tally) -> list[tuple[float, str]]:
    if "lags" not in tally:
        return []
    lags = tally["lags"]
    lag, near = int(np.argmax(lags)), np.cumsum(lags)[_REACHES]
    p_near, at = bonferroni(poisson_at_least(near, tally["near"]))
    return [
        (
            float(poisson_at_least(lags[lag], tally["each"])) * _LAGS,
            f"{lags[lag]:,} draws are exact copies of the draw {lag:,} before them; "
            f"{count(tally['each'])} were expected",
        ),
        (
            p_near,
            f"{near[at]:,} draws are exact copies of one at most {_REACHES[at]:,} before them; "
            f"{count(tally['near'][at])} were expected",
        ),
    ]


def _by_block(parts: tuple[np.ndarray, ...]) -> tuple[float, str]:
    sizes = np.array([part.size for part in parts], np.int64)
    if sizes.sum() < 2:
        return 1.0, ""
    values = np.concatenate(parts)
    order = np.argsort(values, kind="stable")
    blocks, values = np.repeat(np.arange(sizes.size), sizes)[order], values[order]
    same = np.pad(values[1:] == values[:-1], 1)
    pairs = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    together = int((blocks[pairs] == blocks[pairs + 1]).sum())
    share = float(sizes @ (sizes - 1)) / (values.size * (values.size - 1))
    return (
        float(binomial_at_least(together, pairs.size, share)),
        f"of {pairs.size:,} values drawn twice, {together:,} repeat within one block of draws; "
        f"{count(share * pairs.size)} were expected",
    )
