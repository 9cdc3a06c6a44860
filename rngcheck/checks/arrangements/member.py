"""The `member` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.arrangements.common.context import CELLS, Arrangements, Block
from rngcheck.checks.base import lazy
from rngcheck.checks.nested import OF_LAW, Nested
from rngcheck.targets import as_target
from rngcheck.targets.law import Law


class Member(Nested):
    """Is an item picked at random from each subset uniform over all the items?

    Where there are more than 64 items, these picks go through the checks on scalar draws, which see
    the fine patterns that an index made from too few bits leaves.
    """

    name = "member"
    weight = 2.0
    kinds = OF_LAW
    fine = "an item picked from each subset is uniform"

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.uniform and context.n > CELLS and not context.target.shuffle

    @lazy
    def law(self) -> Law:
        law = as_target(f"randint(low=0, high={self.context.n})")
        assert isinstance(law, Law)
        return law

    def series(self, block: Block) -> Iterator[tuple[str, Law, np.ndarray]]:
        rows = len(block.items)
        picks = self.context.setting.rng(2**20 + block.index).integers(0, self.context.k, rows)
        yield (
            "one item of each draw, numbered from 0",
            self.law,
            block.items[np.arange(rows), picks],
        )
