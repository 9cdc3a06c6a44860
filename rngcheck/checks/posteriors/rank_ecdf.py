"""The `rank-ecdf` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.posteriors.common.context import Block
from rngcheck.checks.posteriors.common.ranked import RankCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided
from rngcheck.numerics.power import exposed_error

_CELLS = 40
_LEVELS = np.arange(1, _CELLS) / _CELLS
_RANK = "the true value's rank among the draws"


class RankEcdf(RankCheck):
    """Is the true value equally likely to have any rank among the draws?

    Parameters drawn from the prior are an exact draw from the posterior of the data that they made.
    So their rank among a right fit's draws is uniform, once ties are broken at random. The ranks
    below each of 39 levels are held to their exact binomial tails, for each parameter, for the
    log-likelihood, and for statistics that pair parameters with the data and with each other. Draws
    of effective size m may move the ranks' CDF by 1.5 / m, and a fit with m below 8 by any amount.
    """

    name = "rank-ecdf"
    # Alone and part-way, it says less of what is wrong than the other checks soon will.
    early = False

    def observe(self, block: Block) -> Tally:
        cells = (block.ranks * _CELLS).astype(int) + _CELLS * np.arange(len(block.ranks))[:, None]
        counts = np.bincount(cells.ravel(), minlength=_CELLS * len(cells)).reshape(-1, _CELLS)
        return super().observe(block) | {"below": counts.cumsum(axis=1)[:, :-1]}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, allowed = self.totals(tally)
        low, high = (_LEVELS - allowed[:, None]).clip(0), (_LEVELS + allowed[:, None]).clip(max=1)
        seen = tally["below"]
        deviance = binomial_deviance(seen, n, np.clip(seen / n, low, high).clip(1e-300, 1 - 1e-16))
        each, levels = np.arange(len(seen)), deviance.argmax(axis=1)
        tails = binomial_two_sided(seen[each, levels], n, low[each, levels], high[each, levels])
        p_values, strength = seen.size * tails, np.sqrt(2 * deviance.max(axis=1).clip(0))
        at, question = self.worst(p_values, strength, threshold)
        level, name = _LEVELS[levels[at]], self.context.names[at]
        shown = at if p_values[at] <= threshold else next(iter(self.context.statistics.live), 0)
        limit = np.log(2 * seen.size / threshold)
        width = self.context.statistics.width
        plots = [_plot(self.context.names[shown], seen[shown], n, allowed[shown], limit)]
        if p_values[at] <= threshold:
            plots.append(_histogram(name, seen[at], n))
        return self.decide(
            p_values[at],
            threshold,
            fine=f"the true value's rank is uniform, in each of {len(seen):,} statistics",
            fault=(
                f"the true value of {name} lies below the draws' {percent(level)} point in "
                f"{percent(seen[at, levels[at]] / n)} of {n:,} fits"
            ),
            hint=_shape(name, seen[at] / n - _LEVELS) if at < width else question,
            vague=True,
            upward=bool(seen[at, levels[at]] > n * level),
            statistic=strength[at],
            plots=plots,
            exposed=exposed_error(n, threshold / seen.size) + 2 * allowed[:width].max(),
            **self.described(tally, at),
        )


def _shape(name: str, gap: np.ndarray) -> str:
    """What the ECDF's distance from the uniform one amounts to, if that is plain."""
    lower, upper = gap[: _CELLS // 2 - 1].sum(), gap[_CELLS // 2 :].sum()
    if abs(lower + upper) > 2 * abs(lower - upper):
        return f"The posterior of {name} is biased {'upward' if lower > 0 else 'downward'}."
    if abs(lower - upper) > 2 * abs(lower + upper):
        return f"The posterior of {name} is too {'narrow' if lower > 0 else 'wide'}."
    return ""


def _histogram(name: str, below: np.ndarray, n: int) -> Plot:
    counts = np.diff([0, *below[1::2], n])
    layers = (
        layer("steps", "seen", "seen", np.linspace(0, 1, counts.size + 1), counts),
        layer("hline", "expected", "expected", y=[n / counts.size]),
    )
    caption = "High at both ends: too narrow. In the middle: too wide. At one end: biased."
    return Plot(f"The ranks of {name}", _RANK, "fits", layers, caption)


def _plot(name: str, below: np.ndarray, n: int, allowed: float, deviance: float) -> Plot:
    """The band holds the counts whose deviance is below the limit, and so surely pass."""
    shares = np.linspace(0, 1, 2001)[:, None]
    nearest = np.clip(shares, _LEVELS - allowed, _LEVELS + allowed).clip(1e-9, 1 - 1e-9)
    inside = np.where(binomial_deviance(shares * n, n, nearest) <= deviance, shares, np.nan)
    low, high, seen = (
        np.pad(each - _LEVELS, 1)
        for each in (np.nanmin(inside, axis=0), np.nanmax(inside, axis=0), below / n)
    )
    x = np.linspace(0, 1, _CELLS + 1)
    layers = (
        layer("band", "expected", "within chance", x, low, high),
        layer("line", "seen", "ranks less uniform", x, seen),
    )
    return Plot(
        f"The CDF of the ranks of {name}",
        _RANK,
        "CDF difference",
        layers,
        "Above 0 throughout: biased upward. Above and then below: too narrow.",
        overview=True,
    )
