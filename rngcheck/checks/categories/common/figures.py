"""The plots of categories, by rank."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.census import Census, Count
from rngcheck.core.plots import Plot, layer

_BARS = 48
_RANK = "rank: 1 is the likeliest"


def by_rank(census: Census) -> Plot:
    """The draws over the target, from the likeliest category to the rarest."""
    title, ranks = "Draws over the target", census.ranks + 1
    if census.p.size <= _BARS:
        layers = (
            layer("bars", "seen", "draws", ranks, census.counts / census.n),
            layer("points", "expected", "target", ranks, census.p),
        )
        names = ", ".join(census.law.called(place)[:24] for place in census.places)
        return Plot(title, _RANK, "probability", layers, f"In order: {names}.", overview=True)
    starts = _starts(census)
    x, sizes = _middles(census, starts), np.diff(starts, append=census.p.size)
    seen, expected = (np.add.reduceat(each, starts) / sizes for each in (census.counts, census.p))
    layers = (
        layer("line", "expected", "target", x, expected),
        layer("points", "seen", "draws", x[seen > 0], seen[seen > 0] / census.n),
    )
    caption = f"Each point is the mean of a run of {census.law.noun}s."
    return Plot(title, _RANK, "probability", layers, caption, "log", "log", overview=True)


def ratios(census: Census, worst: Count) -> Plot:
    """Seen over expected by rank, with the worst run marked."""
    starts = np.union1d(_starts(census), [worst.first, min(worst.stop, census.p.size - 1)])
    seen, mass = (np.add.reduceat(each, starts) for each in (census.counts, census.p))
    x, ratio = _middles(census, starts), seen / (census.n * mass)
    inside = (starts >= worst.first) & (starts < worst.stop)
    shown = (census.n * mass >= 5) & ~inside
    layers = (
        layer("hline", "expected", "target", y=[1]),
        layer("points", "seen", "draws", x[shown], ratio[shown]),
        layer("points", "fault", "the worst", x[inside], ratio[inside]),
    )
    wide = census.p.size > _BARS
    title = f"The worst: {census.run(worst.first, worst.stop)}"
    return Plot(title, _RANK, "seen / expected", layers, "", "log" if wide else "linear")


def _starts(census: Census) -> np.ndarray:
    """Runs that grow with the rank, as far as any draw is to be expected or was seen."""
    if census.p.size <= _BARS:
        return np.arange(census.p.size)
    starts = np.unique(np.geomspace(1, census.p.size, 96).astype(np.int64)) - 1
    return starts[(census.n * census.rest[starts] > 0.01) | (census.seen_rest[starts] > 0)]


def _middles(census: Census, starts: np.ndarray) -> np.ndarray:
    lasts = np.append(starts[1:], census.p.size) - 1
    return np.sqrt((census.ranks[starts] + 1.0) * (census.ranks[lasts] + 1.0))
