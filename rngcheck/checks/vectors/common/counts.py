"""One reading counted against its ruler, and the tests that hold the counts to its law."""

from __future__ import annotations

import functools

import numpy as np

from rngcheck.checks.draws.common.kinds import against, worst_count
from rngcheck.checks.figures import compared
from rngcheck.checks.vectors.common.scores import scores
from rngcheck.core.plots import Plot
from rngcheck.core.wording import interval, moment
from rngcheck.numerics.bounds import dkw
from rngcheck.numerics.chernoff import Score, sum_tail
from rngcheck.targets.vectors.rulers import Ruler

_SHAPES = (("lower", "higher"), ("less spread out", "more spread out"))
_pairs = functools.cache(np.triu_indices)


class Counts:
    """The draws up to each edge, with an infinite edge at each end. `doubt` is that of the CDF."""

    def __init__(self, name: str, ruler: Ruler, below: np.ndarray, draws: int, doubt: float):
        self.name, self.ruler, self.draws, self.doubt = name, ruler, draws, doubt
        self.surely, self.possibly = (np.concatenate([[0], row, [draws]]) for row in below)
        self.edges = np.concatenate([[-np.inf], ruler.edges, [np.inf]])
        self.levels = np.concatenate([[0], ruler.levels, [1]])
        self.coarse = np.concatenate([[0], ruler.coarse + 1, [self.edges.size - 1]])

    @property
    def blur(self) -> float:
        """The largest share of the law that may lie within rounding of one edge."""
        most = float((self.possibly - self.surely).max())
        return (most + 3 * most**0.5) / self.draws

    def ranges(self) -> tuple[float, str]:
        """Every range between coarse edges, and every single cell."""
        a, b = (self.coarse[side] for side in _pairs(self.coarse.size, 1))
        if self.edges.size > self.coarse.size:
            cells = np.arange(self.edges.size - 1)
            a, b = np.append(a, cells), np.append(b, cells + 1)
        mass, doubt = self.levels[b] - self.levels[a], 2 * self.doubt
        p_value, i = worst_count(self._seen(a, b), self.draws, mass - doubt, mass + doubt)
        return p_value, self._describe(a[i], b[i], doubt)

    def gap(self) -> tuple[float, str]:
        """The largest distance between the CDFs."""
        every = np.arange(self.edges.size)
        gaps = abs(self._seen(0 * every, every) / self.draws - self.levels)
        i = int(gaps.argmax())
        distance = max(gaps[i] - self.doubt - 0.5 / self.draws, 0.0)
        return dkw(distance, self.draws), self._describe(0, i, self.doubt)

    def moments(self) -> tuple[float, str]:
        """The mean and the variance of the normal scores."""
        surely, possibly = self.surely[self.coarse], self.possibly[self.coarse]
        masses, tests = np.diff(self.levels[self.coarse]), []
        for degree, values in enumerate(scores(masses, len(_SHAPES), 1e-4), 1):
            total = values @ np.diff(surely + possibly) / 2
            slack = abs(np.diff(values)) @ (possibly - surely)[1:-1] / 2
            total = np.sign(total) * max(abs(total) - slack, 0.0)
            how, size = _SHAPES[degree - 1][int(total > 0)], moment(degree, total / self.draws)
            fault = f"{self.name} is {how} than it should be, {size}"
            p_value = sum_tail(total, self.draws, Score(values, masses, self.doubt))
            tests.append((p_value * len(_SHAPES), fault))
        return min(tests)

    def plots(self, among: int, overview: bool) -> list[Plot]:
        levels = self.ruler.levels
        seen = levels.clip(self.surely[1:-1] / self.draws, self.possibly[1:-1] / self.draws)
        cdfs = seen, levels
        return compared(self.name, "target", self.ruler.edges, cdfs, self.draws, among, overview)

    def _seen(self, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
        """The count between two edges, as near to what is expected as rounding allows."""
        least, most = self.surely[b] - self.possibly[a], self.possibly[b] - self.surely[a]
        return np.clip(np.rint(self.draws * (self.levels[b] - self.levels[a])), least, most)

    def _describe(self, a: int, b: int, doubt: float) -> str:
        lower, upper = self.ruler.quantile([0.25, 0.75])
        where = interval(self.edges[a], self.edges[b], (upper - lower) / 10 or np.inf)
        least, most = self.draws * (self.levels[b] - self.levels[a] + np.array([-doubt, doubt]))
        return against(int(self._seen(a, b)), least, f"with {self.name} {where}", most)
