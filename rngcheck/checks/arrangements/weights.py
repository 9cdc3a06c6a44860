"""The `weights` check."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.evidence import Evidence, clearest
from rngcheck.checks.arrangements.common.prefixes import item_margin
from rngcheck.checks.arrangements.common.weighted import WeightedCheck, contenders
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.urns import urn_two_sided
from rngcheck.targets.vectors.base import ends
from rngcheck.targets.weights import Successive, proportional

PAIRED = 16
POSITIONS = 16
# A small sample is compared with up to this many times as many exact draws, of this many items.
_TIMES, _SPARE_ITEMS = 8, 2**17


class Weights(WeightedCheck):
    """Are the items drawn one at a time, each in proportion to the weights of those left?

    Each draw is set beside an exact draw of the target, and a small sample beside several. The two
    samples are compared in how often they hold each item, each pair of the 16 heaviest, and, if
    order counts, one of the heaviest in each position: given its total, a count is hypergeometric,
    and is held to Bennett's and Chernoff's bounds. They are also compared in the mean and the
    spread of the number of items from each group, the heaviest or the first so many. There each
    pair's difference is as likely to have either sign, and their sum is held to Hoeffding's bound.
    """

    name = "weights"
    heaviest = "heaviest"

    def __init__(self, context: Arrangements) -> None:
        weights = context.target.weights
        assert weights is not None
        self.other = proportional(weights, context.k)
        super().__init__(context, self.other + weights)
        self.exact = Successive(weights, context.k)
        self.places = ends(context.k, POSITIONS) if context.target.ordered else np.zeros(0, int)
        self.paired = self.by_weight.order[:PAIRED]
        self.rank = np.full(context.n, self.paired.size, np.int8)
        self.rank[self.paired] = np.arange(self.paired.size)
        self.centres = self.in_groups(self.exact.draw(self.rng(), 64)).mean(axis=0)

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.weights is not None

    def observe(self, block: Block) -> Tally:
        rng = self.context.setting.rng(2**21 + block.index)
        size = len(block.items)
        spare = 0 if block.index else min((_TIMES - 1) * size, _SPARE_ITEMS // self.context.k)
        samples = block.items, self.exact.draw(rng, size + spare)
        seen, exact = (self.in_groups(x[:size]) for x in samples)
        gaps = np.hstack([seen - exact, (seen - exact) * (seen + exact - 2 * self.centres)])
        return {
            "draws": size,
            "exact": size + spare,
            "items": np.array([np.bincount(x.ravel(), minlength=self.context.n) for x in samples]),
            "pairs": np.array([self._pairs(x) for x in samples]),
            "places": np.array([self._by_place(x) for x in samples]),
            "groups": np.array([seen.sum(axis=0), exact.sum(axis=0)]),
            "gaps": np.array([gaps.sum(axis=0), np.einsum("ij,ij->j", gaps, gaps)]),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws = self.valid_draws(tally)
        sizes, times = (draws, tally["exact"]), tally["exact"] / draws
        seen, exact = tally["items"][0], tally["items"][1] / times
        tests = [
            _compared(tally["items"], sizes, lambda i: f"{self.item(i)} came up"),
            self._groups(tally),
            _compared(tally["pairs"], sizes, self._pair),
        ]
        if self.places.size:
            tests.append(_compared(tally["places"], sizes, self._place))
        p_value, fault = clearest(tests, threshold)
        bug = ""
        if p_value <= threshold and self.fits_better(seen, draws * self.other, exact):
            bug = (
                "The draws fit the other meaning of weights, in which an item's chance of being "
                "included is in proportion to its weight. If that is meant, give inclusion=."
            )
        hint = "Are the keys u ** (1 / w), and is each item drawn from those that are left?"
        error = item_margin(self.context.target, threshold / len(tests), times) / math.sqrt(draws)
        what = "the heaviest item's chance of coming first"
        if not self.context.target.shuffle:
            what = "any item's chance of being chosen"
        return self.decide(
            p_value,
            threshold,
            fine="the items come up as they do in exact draws",
            fault=fault,
            hint=bug or hint + self.numbering_hint(seen),
            plots=[self.plot(seen, exact, draws)],
            likely_bug=bug,
            doubt=self.doubt(draws, seen, tally["places"][0]),
            probability_error=error,
            error_in=what,
        )

    def _pairs(self, items: np.ndarray) -> np.ndarray:
        held = np.zeros((len(items), self.paired.size + 1))
        np.put_along_axis(held, self.rank[items], 1, axis=1)
        return (held.T @ held)[np.triu_indices(self.paired.size, 1)].astype(np.int64)

    def _pair(self, index: int) -> str:
        first, second = (self.paired[x[index]] for x in np.triu_indices(self.paired.size, 1))
        return f"{self.item(first)} and {self.item(second)} came up together"

    def _by_place(self, items: np.ndarray) -> np.ndarray:
        """How often each position held an item of each group of the heaviest."""
        runs = self.by_weight.cuts.size
        cells = self.by_weight.run_of[items[:, self.places]] + runs * np.arange(self.places.size)
        table = np.bincount(cells.ravel(), minlength=runs * self.places.size).reshape(-1, runs)
        return table[:, :-1].cumsum(axis=1).ravel()

    def _place(self, index: int) -> str:
        place, group = divmod(index, self.by_weight.cuts.size - 1)
        return f"{self.group(group)} fell in position {self.places[place]}"

    def _groups(self, tally: Tally) -> Evidence:
        sums, squares = tally["gaps"]
        p_value, index = bonferroni(2 * np.exp(-(sums**2) / (2 * np.maximum(squares, 1e-9))))
        spread, group = divmod(index, self.centres.size)
        if not spread:
            return Evidence(
                p_value, _against(f"{self.group(group)} came up", *tally["groups"][:, group])
            )
        way = "more" if sums[index] > 0 else "less"
        return Evidence(
            p_value,
            f"how many of {self.group(group)} a draw holds varies {way} than in exact draws: its "
            f"mean square deviation differs by {abs(sums[index]) / tally['draws']:.2g}",
        )


def _compared(counts: np.ndarray, sizes: tuple[int, int], event: Callable[[int], str]) -> Evidence:
    """The event whose shares in the two samples, of these sizes, differ most."""
    (seen, exact), total, times = counts, counts.sum(axis=0), sizes[1] / sizes[0]
    apart = contenders((seen * times - exact) ** 2 / np.maximum(total * times, 1))
    p_values = urn_two_sided(seen[apart], sum(sizes), total[apart], sizes[0])
    i = int(apart[p_values.argmin()])
    return Evidence(total.size * p_values.min(), _against(event(i), seen[i], exact[i] / times))


def _against(event: str, seen: int, exact: float) -> str:
    return f"{event} {count(seen)} times, against {count(exact)} in as many exact draws"
