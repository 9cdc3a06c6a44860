"""The `same-correlations` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.references.common.context import Block, References
from rngcheck.checks.references.common.projections import REACH
from rngcheck.checks.rows import matrix_plot
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding


class SameCorrelations(Check):
    """Is every pair of columns, or of an array's entries, correlated as in the reference?

    Each entry gives a bounded score. The product of two scores in a draw of the reference's is
    taken from that in a draw of the subject's. These differences are symmetric about zero, so given
    their sizes their sum, less what rounding can add, is held to Hoeffding's inequality. A pair
    fails only if its correlations differ as surely, so that a wrong margin cannot fail it.
    """

    name = "same-correlations"
    context: References

    @classmethod
    def applies(cls, context: References) -> bool:
        return context.projections is not None

    def observe(self, block: Block) -> Tally:
        assert self.context.projections is not None
        ours, moved = self.context.projections.scores(block.x, block.error)
        theirs, _ = self.context.projections.scores(block.trusted, np.zeros(1))
        squares = ours**2, theirs**2, ours * theirs
        a, b, c = (x @ x.T for x in (each.astype(np.float32) for each in squares))
        return {
            "draws": block.size,
            "sums": np.array([ours.sum(axis=1), theirs.sum(axis=1)]),
            "products": np.array([ours @ ours.T, theirs @ theirs.T]),
            # The margin covers the rounding of these sums, in single precision.
            "variance": (1.001 * (a + b) - 2 * c).astype(float),
            "moved": (moved**2).sum(axis=1),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no draws")
        n, products, variance = tally["draws"], tally["products"], tally["variance"]
        moved, length = np.sqrt(tally["moved"]), np.sqrt(np.diag(products[0]))
        # By Cauchy's inequality. The same holds for how far the differences' length can move.
        slack = np.outer(moved, length + moved / 2)
        reach = np.sqrt(variance.clip(0)) + REACH * np.add.outer(moved, moved) + 1e-9
        excess = abs(products[0] - products[1]) - slack - slack.T
        covariances = products - tally["sums"][:, :, None] * tally["sums"][:, None, :] / n
        spreads = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2).clip(1e-6))
        ours, theirs = (covariances / spreads[:, :, None] / spreads[:, None, :]).clip(-1, 1)
        change = abs(ours - theirs) * np.outer(spreads[1], spreads[1])
        size = np.triu(np.minimum(excess, change).clip(0) / reach, 1)
        i, j = map(int, np.unravel_index(size.argmax(), size.shape))
        p_value = len(size) * (len(size) - 1) * np.exp(-(size[i, j] ** 2) / 2)
        names, bug = self.context.columns, self._bug(i, j, ours[i, j], theirs[i, j])
        title = "Correlations, less the reference's"
        plot = matrix_plot(title, ours - theirs, self.context.target.shape, i, j)
        return self.decide(
            p_value,
            threshold,
            fine="every pair of columns is correlated as in the reference",
            fault=f"the scores of {names[i]} and {names[j]} have a correlation of "
            f"{ours[i, j]:+.3f}, against {theirs[i, j]:+.3f} in the reference",
            hint=bug,
            statistic=ours[i, j] - theirs[i, j],
            plots=[plot] if p_value <= threshold else [],
            likely_bug=bug,
        )

    def _bug(self, i: int, j: int, ours: float, theirs: float) -> str:
        if max(ours, theirs) < 0.9 or abs(ours - theirs) < 0.3:
            return ""
        shape = self.context.target.shape
        axes = np.flatnonzero(np.subtract(np.unravel_index(i, shape), np.unravel_index(j, shape)))
        along = f" along axis {axes[0]}" if len(shape) > 1 and axes.size == 1 else ""
        if ours > theirs:
            return f"Is a random number shared{along or ' between them'}?"
        return f"The reference shares a random number{along or ' between them'}. Is it drawn anew?"
