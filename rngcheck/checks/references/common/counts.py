"""Two samples counted at the same edges, and the tests that compare them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from rngcheck.core.plots import Plot, layer
from rngcheck.core.wording import interval, number, plural
from rngcheck.numerics.urns import urn_two_sided

TAIL = 0.01
SHAPES = (
    ("is lower", "is higher"),
    ("is less spread out", "is more spread out"),
    ("leans further left", "leans further right"),
    ("has lighter tails", "has heavier tails"),
)


class Counts:
    """Both samples of one measure, counted up to each edge, with an infinite edge at each end."""

    def __init__(self, name: str, edges: np.ndarray, below: np.ndarray, draws: int) -> None:
        self.name, self.draws = name, draws
        self.edges = np.pad(edges, 1, constant_values=(-np.inf, np.inf))
        padded = np.pad(below, ((0, 0), (1, 1)), constant_values=(0, draws))
        self.surely, self.possibly, self.theirs = padded
        # The two samples have fixed sizes, which adds a little to the variance of a sum over both.
        self.inflation = 1 + np.log(2 * draws) / draws

    def between(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Both counts between edges a and b, the subject's as near the other as rounding allows."""
        theirs = self.theirs[b] - self.theirs[a]
        least, most = self.surely[b] - self.possibly[a], self.possibly[b] - self.surely[a]
        return theirs.clip(least, most), theirs

    def worst_range(self, a: np.ndarray, b: np.ndarray) -> tuple[float, str]:
        ours, theirs = self.between(a, b)
        p_values = urn_two_sided(ours, 2 * self.draws, ours + theirs, self.draws)
        # Where several have underflowed, the one furthest out is the one to name.
        i = int(np.lexsort((-((ours - theirs) ** 2) / (ours + theirs + 1), p_values))[0])
        return a.size * float(p_values[i]), (
            f"{self.name} is {_range(*self.edges[[a[i], b[i]]])} in "
            f"{plural(int(ours[i]), 'draw')}, against {theirs[i]:,} of the reference's"
        )

    def chi_square(self, a: np.ndarray, b: np.ndarray, worst: str) -> tuple[float, str]:
        ours, theirs = self.between(a, b)
        cells = max(int(np.count_nonzero(ours + theirs)), 1)
        statistic = float(((ours - theirs) ** 2 / np.maximum(ours + theirs, 1)).sum())
        ratio = max(statistic / cells / self.inflation, 1)
        return float(np.exp(cells * (1 + np.log(ratio) - ratio) / 2)), (
            f"{worst}, and over all {cells:,} cells the counts differ with {ratio:.3g} times the "
            "variance that chance gives"
        )

    def body(self) -> Iterator[tuple[float, str]]:
        last = self.edges.size - 1
        coarse = np.unique(np.linspace(0, last, 96).astype(int))
        yield self.worst_range(*(coarse[side] for side in np.triu_indices(coarse.size, 1)))
        for width in 4 ** np.arange((last.bit_length() + 1) // 2):
            starts = np.arange(0, last, width)
            cells = starts, np.minimum(starts + width, last)
            p_value, worst = self.worst_range(*cells)
            yield p_value, worst
            yield self.chi_square(*cells, worst)

    def tails(self) -> Iterator[tuple[float, str]]:
        # A tail is chosen by the pooled count, on which every test is conditional anyway.
        pooled, last = (self.surely + self.theirs) / (2 * self.draws), self.edges.size - 1
        lower, upper = np.flatnonzero(pooled <= TAIL), np.flatnonzero(pooled >= 1 - TAIL)
        yield self.worst_range(np.append(0 * lower, upper), np.append(lower, 0 * upper + last))

    def moments(self) -> Iterator[tuple[float, str]]:
        ours, doubt = (self.possibly + self.surely) / 2, (self.possibly - self.surely) / 2
        pooled = ours + self.theirs
        z = special.ndtri((pooled[1:] + pooled[:-1]) / (4 * self.draws)).clip(-6, 6)
        for degree, words in enumerate(SHAPES, 1):
            scores = special.eval_hermitenorm(degree, z)
            scores -= scores @ np.diff(pooled) / (2 * self.draws)
            gap = scores @ np.diff(ours - self.theirs)
            excess = max(abs(gap) - abs(np.diff(scores)) @ doubt[1:-1], 0)
            variance = self.inflation * scores**2 @ np.diff(pooled) + 1e-9
            yield (
                2 * float(np.exp(-(excess**2) / (2 * variance))),
                f"{self.name} {words[int(gap > 0)]} than the reference's: moment {degree} of the "
                f"normal scores is off by {gap / self.draws:+.2g}",
            )

    def plot(self, overview: bool) -> Plot:
        shown = np.unique(np.linspace(1, self.edges.size - 2, 200).astype(int))
        ours, theirs = (x / self.draws for x in self.between(0 * shown, shown))
        spread = 3 * np.sqrt(2 * theirs * (1 - theirs) / self.draws)
        layers = (
            layer("band", "expected", "3 standard errors", theirs, -spread, spread),
            layer("line", "seen", "seen", theirs, ours - theirs),
        )
        labels = "the reference's CDF", "the subject's less the reference's"
        return Plot(f"The CDF of {self.name}", *labels, layers, overview=overview)


def _range(low: float, high: float) -> str:
    """Name the range above `low` up to `high`, either of which may lie just short of an integer."""
    if np.isclose(low, high, 1e-13, 1e-300):
        return number(high)
    first, after = np.nextafter([low, high], np.inf)
    if np.isinf(low):
        return f"below {number(after)}" if after % 1 == 0 else interval(low, high)
    if first % 1 and after % 1:
        return interval(low, high)
    start = f"at least {number(first)}" if first % 1 == 0 else f"above {number(low)}"
    end = f"below {number(after)}" if after % 1 == 0 else f"at most {number(high)}"
    return start if np.isinf(high) else f"{start} and {end}"
