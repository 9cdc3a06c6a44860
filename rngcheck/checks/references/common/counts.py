"""Two samples counted at the same edges, and the tests that compare them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngcheck.core.wording import interval, moment, number, plural
from rngcheck.numerics.urns import urn_two_sided

TAIL = 0.01
_COARSE = 64
_CANDIDATES = 8
_pairs = functools.cache(np.triu_indices)
SHAPES = (
    ("is lower", "is higher"),
    ("is less spread out", "is more spread out"),
    ("leans further left", "leans further right"),
    ("has lighter tails", "has heavier tails"),
)


@dataclass(frozen=True)
class Test:
    """`fault` gives the figures behind the p-value, and `more` whatever else is worth saying."""

    p_value: float
    share: float
    fault: Callable[[], str]
    more: Callable[[], str] = str


class Counts:
    """Both samples of one measure, counted up to each edge, with an infinite edge at each end."""

    def __init__(
        self,
        name: str,
        edges: np.ndarray,
        below: np.ndarray,
        draws: int,
        labels: Mapping[int, str] | None = None,
    ) -> None:
        self.name, self.draws, self.labels = name, draws, labels
        self.edges = np.concatenate([[-np.inf], edges, [np.inf]])
        padded = (np.concatenate([[0], row, [draws]]) for row in below)
        self.surely, self.possibly, self.theirs = padded
        # The two samples have fixed sizes, which adds a little to the variance of a sum over both.
        self.inflation = 1 + np.log(2 * draws) / draws

    def between(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Both counts between edges a and b, the subject's as near the other as rounding allows."""
        theirs = self.theirs[b] - self.theirs[a]
        least, most = self.surely[b] - self.possibly[a], self.possibly[b] - self.surely[a]
        return theirs.clip(least, most), theirs

    def ranges(self, a: np.ndarray, b: np.ndarray, share: float, if_empty: str = "") -> Test:
        ours, theirs = self.between(a, b)
        # The bound falls as this rises, so only the few largest need it worked out.
        misfit = special.kl_div([ours, theirs], (ours + theirs) / 2).sum(axis=0)
        misfit /= 1 - (ours + theirs) / (2 * self.draws + 1)
        top = np.argsort(-misfit, kind="stable")[:_CANDIDATES]
        if misfit[top[0]] < np.log(a.size):
            return Test(1.0, share, lambda: self._describe(a[top[0]], b[top[0]]))
        p_values = urn_two_sided(ours[top], 2 * self.draws, (ours + theirs)[top], self.draws)
        i = top[p_values.argmin()]
        p_value, hint = a.size * float(p_values.min()), if_empty * bool(ours[i] == 0)
        return Test(p_value, share, lambda: self._describe(a[i], b[i]), lambda: hint)

    def gap(self, tolerance: float, share: float) -> Test:
        """The largest distance between the CDFs, by Hoeffding's inequality at each edge."""
        every = np.arange(self.edges.size)
        gaps = abs(np.subtract(*self.between(0 * every, every))) / self.draws
        i = int(gaps.argmax())
        p_value = 2 * every.size * np.exp(-self.draws * max(gaps[i] - tolerance, 0) ** 2)
        more = f"The CDFs differ there by {gaps[i]:.2g}, and {tolerance:g} is tolerated."
        return Test(
            float(p_value), share, lambda: self._describe(0, i), lambda: more * bool(tolerance)
        )

    def chi_square(self, a: np.ndarray, b: np.ndarray, worst: Test) -> Test:
        ours, theirs = self.between(a, b)
        cells = max(int(np.count_nonzero(ours + theirs)), 1)
        statistic = float(((ours - theirs) ** 2 / np.maximum(ours + theirs, 1)).sum())
        ratio = max(statistic / cells / self.inflation, 1)
        fault = (
            f"{self.name} does not follow the reference's law: over {cells:,} ranges, "
            f"chi-square is {ratio:.3g} times what chance gives"
        )
        p_value = float(np.exp(cells * (1 + np.log(ratio) - ratio) / 2))
        return Test(p_value, worst.share, lambda: fault, lambda: f"Most of all, {worst.fault()}.")

    def body(self, share: float) -> Iterator[Test]:
        last = self.edges.size - 1
        widths = 4 ** np.arange(1 if self.labels else (last.bit_length() + 1) // 2)
        if not self.labels:
            coarse = np.unique(np.linspace(0, last, _COARSE).astype(int))
            share /= 2
            first, second = _pairs(coarse.size, 1)
            yield self.ranges(coarse[first], coarse[second], share)
        for width in widths:
            starts = np.arange(0, last, width)
            cells = starts, np.minimum(starts + width, last)
            worst = self.ranges(*cells, share / 2 / widths.size)
            yield worst
            yield self.chi_square(*cells, worst)

    def tails(self, share: float) -> Test:
        # A tail is chosen by the pooled count, on which every test is conditional anyway.
        pooled, last = (self.surely + self.theirs) / (2 * self.draws), self.edges.size - 1
        lower, upper = np.flatnonzero(pooled <= TAIL), np.flatnonzero(pooled >= 1 - TAIL)
        a, b = np.append(0 * lower, upper), np.append(lower, 0 * upper + last)
        return self.ranges(a, b, share, "Is the tail cut off?")

    def moments(self, share: float) -> Iterator[Test]:
        ours, doubt = (self.possibly + self.surely) / 2, (self.possibly - self.surely) / 2
        pooled = ours + self.theirs
        z = special.ndtri((pooled[1:] + pooled[:-1]) / (4 * self.draws)).clip(-6, 6)
        for degree, words in enumerate(SHAPES, 1):
            scores = special.eval_hermitenorm(degree, z)
            scores -= scores @ np.diff(pooled) / (2 * self.draws)
            gap = scores @ np.diff(ours - self.theirs)
            excess = max(abs(gap) - abs(np.diff(scores)) @ doubt[1:-1], 0)
            variance = self.inflation * scores**2 @ np.diff(pooled) + 1e-9
            yield self._moment(degree, words[int(gap > 0)], np.sign(gap) * excess, variance, share)

    def _moment(self, degree: int, how: str, gap: float, variance: float, share: float) -> Test:
        size = moment(degree, gap / self.draws / math.factorial(degree) ** 0.5)
        fault = f"{self.name} {how} than the reference's, {size}"
        return Test(
            2 * float(np.exp(-(gap**2) / (2 * variance))), share / len(SHAPES), lambda: fault
        )

    def every_test(self) -> Iterator[Test]:
        yield from self.body(0.4)
        yield self.tails(0.2)
        yield from self.moments(0.4)

    def _describe(self, a: int, b: int) -> str:
        ours, theirs = self.between(np.array(a), np.array(b))
        low, high = self.edges[[a, b]]
        if self.labels is None:
            lower, upper = self.edges[self.theirs.searchsorted([self.draws / 4, self.draws * 0.75])]
            where = _range(low, high, abs(upper - lower) / 10 or np.inf)
        else:
            where = _among([text for code, text in self.labels.items() if low < code <= high])
        seen = plural(int(ours), "draw")
        found = f"{self.name} is {where} in {seen}"
        if self.name == "the value":
            found = f"{seen} {'is' if ours == 1 else 'are'} {where}"
        return f"{found}, against {theirs:,} of the reference's"


def _among(labels: list[str]) -> str:
    if not labels:
        return "one that the reference seldom or never gives"
    return " or ".join(f"{label!r:.40}" for label in sorted(labels)[:3]) + " or others" * (
        len(labels) > 3
    )


def _range(low: float, high: float, apart: float) -> str:
    """Name the range above `low` up to `high`, either of which may lie just short of an integer."""
    if np.isclose(low, high, 1e-13, 1e-300):
        return number(high, apart)
    first, after = np.nextafter([low, high], np.inf)
    if np.isinf(low):
        return f"below {number(after)}" if after % 1 == 0 else interval(low, high, apart)
    if first % 1 and after % 1:
        return interval(low, high, apart)
    start = f"at least {number(first)}" if first % 1 == 0 else f"above {number(low, apart)}"
    end = f"below {number(after)}" if after % 1 == 0 else f"at most {number(high, apart)}"
    return start if np.isinf(high) else f"{start} and {end}"
