"""The counts of a table's values in order of their probability, and the tests made of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.draws.common.kinds import against, worst_count
from rngcheck.core.wording import listed
from rngcheck.numerics.bounds import binomial_at_most, bonferroni
from rngcheck.targets.chances import Chances
from rngcheck.targets.table import TableLaw

# A doubtful value that expects this many draws is drawn if it is kept, but for a chance of e^-64.
SETTLED = 64


class Count(NamedTuple):
    """`seen` draws among the census's values `first` to `stop`, which expect `least` to `most`."""

    p_value: float
    first: int
    stop: int
    seen: int
    least: float
    most: float


@dataclass(frozen=True)
class Census:
    """The values that are known to be kept, likeliest first, given that one of them is drawn.

    Whichever doubtful values a right sampler keeps, `counts` is multinomial with probabilities `p`.
    Any set of the values may have its probability off by `slack`, and by the law's relative error.
    """

    law: TableLaw
    ranks: np.ndarray
    counts: np.ndarray
    p: np.ndarray
    slack: float

    @classmethod
    def of(cls, law: TableLaw, chances: Chances, counts: np.ndarray, tolerance: float) -> Census:
        """`counts` and `chances` are for each of the law's listed values."""
        p, counts = chances.p, counts[: chances.p.size]
        known = ~chances.doubtful | ((counts > 0) & (p * counts.sum() >= SETTLED))
        ranks = np.flatnonzero((known & (p > 0))[law.order])
        places = law.order[ranks]
        total = max(float(p[places].sum()), 1e-300)
        return cls(law, ranks, counts[places], p[places] / total, (law.grain + tolerance) / total)

    @lazy
    def n(self) -> int:
        return int(self.counts.sum())

    @lazy
    def places(self) -> np.ndarray:
        """Where each value is in the law's list."""
        return self.law.order[self.ranks]

    @lazy
    def even(self) -> bool:
        """Whether all are equally likely, so that their ranks mean nothing."""
        return bool(self.p.max() == self.p.min())

    @lazy
    def rest(self) -> np.ndarray:
        """The probability of the values from each one on, and then 0."""
        return np.append(np.cumsum(self.p[::-1])[::-1], 0.0)

    @lazy
    def seen_rest(self) -> np.ndarray:
        """The draws of the values from each one on, and then 0."""
        return self.n - np.append(0, np.cumsum(self.counts))

    def bounds(self, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that sets with these probabilities may have."""
        doubt = self.law.relative_error * mass + self.slack
        return (mass - doubt).clip(0), (mass + doubt).clip(max=1)

    def pooled(self, cells: int) -> np.ndarray:
        """The starts of about so many runs of equal probability, likelier values each apart."""
        crossing = np.diff(np.floor(self.rest[:-1] * cells), prepend=np.inf) < 0
        return np.flatnonzero(crossing | (self.p >= 1 / cells))

    def worst(self, first: np.ndarray, stop: np.ndarray) -> Count:
        """The worst of these runs, by its exact binomial tail times their number."""
        seen = self.seen_rest[first] - self.seen_rest[stop]
        low, high = self.bounds(self.rest[first] - self.rest[stop])
        p_value, at = worst_count(seen, self.n, low, high)
        expected = self.n * float(low[at]), self.n * float(high[at])
        return Count(p_value, int(first[at]), int(stop[at]), int(seen[at]), *expected)

    @property
    def scales(self) -> int:
        """How many widths of run `runs` tries."""
        return max(1, (self.p.size - 1).bit_length())

    @lazy
    def runs(self) -> Count:
        """The worst of the runs of 1, 2, 4, ... values, which overlap by half."""
        found = []
        for width in (2**k for k in range(self.scales)):
            first = np.arange(0, self.p.size - width + 1, max(1, width // 2))
            found.append(self.worst(first, first + width))
        p_value, at = bonferroni([each.p_value for each in found])
        return found[at]._replace(p_value=p_value)

    @lazy
    def rarest(self) -> tuple[Count, Count]:
        """The values after the last one drawn; and the worst of a ladder of sets of the rarest."""
        size, first = self.p.size, int(np.flatnonzero(self.counts)[-1]) + 1
        low, high = (float(each) for each in self.bounds(self.rest[first]))
        p_value = float(binomial_at_most(0, self.n, low))
        lost = Count(p_value, first, size, 0, self.n * low, self.n * high)
        rungs = np.floor(2 * np.log2(self.rest[:-1].clip(1e-40)))
        starts = np.flatnonzero(np.diff(rungs, prepend=rungs[0]) < 0)
        starts = np.union1d(starts[self.rest[starts] <= 0.5], [size - 1])
        return lost, self.worst(starts, np.full(starts.size, size))

    def name(self, at: int) -> str:
        """As in `token 17 (rank 3)`."""
        rank = "" if self.even else f" (rank {self.ranks[at] + 1:,})"
        return f"{self.law.noun} {self.law.called(self.places[at])}{rank}"

    def some(self, members: np.ndarray) -> str:
        """As in `56 tokens such as 4, 9 and 2`, for a set that has no better name."""
        if members.size == 1:
            return self.name(members[0])
        excess = self.counts[members] - self.n * self.p[members]
        furthest = members[np.argsort(-excess * np.sign(excess.sum()), kind="stable")[:3]]
        names = listed(map(self.law.called, self.places[furthest]))
        such = f"{members.size:,} {self.law.noun}s such as" * (members.size > 3)
        return f"{such or f'the {self.law.noun}s'} {names}"

    def run(self, first: int, stop: int) -> str:
        """As in `the 10,000 rarest tokens`."""
        size, nouns = stop - first, f"{self.law.noun}s"
        if 1 < size <= 3 and self.law.noun == "label":
            return f"the {nouns} {listed(map(self.law.called, self.places[first:stop]))}"
        if size == 1 or (size and self.even):
            return self.some(np.arange(first, stop))
        if first == 0 or stop == self.p.size:
            return f"the {size:,} {'likeliest' if first == 0 else 'rarest'} {nouns}"
        return f"the {nouns} ranked {self.ranks[first] + 1:,} to {self.ranks[stop - 1] + 1:,}"

    def fault(self, count: Count) -> str:
        """As in `no draw of the 10,000 rarest tokens; 54 were expected`."""
        where = f"of {self.run(count.first, count.stop)}"
        if count.stop - count.first == 1 and self.law.noun != "token":
            where = "equal to" + where.removeprefix(f"of {self.law.noun}")
        return against(count.seen, count.least, where, count.most)
