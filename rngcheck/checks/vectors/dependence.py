"""The `dependence` check."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bennett
from rngcheck.targets.vectors.readings import Ruler

ASPECTS = ("", "the square of ", "the cube of ")


class Dependence(Check):
    """Are the columns independent, once the dependence that the law asks for is taken out?

    Each independent coordinate gives three bounded scores with mean 0 and variance 1: polynomials
    of degree 1, 2 and 3 in its normal score. The products of the scores of every two coordinates
    are summed, within a draw and across disjoint pairs of successive draws. Each sum, less the most
    that rounding can add to it, is held to Bennett's inequality.
    """

    name = "dependence"
    weight = 2.0
    context: Vectors

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        self.names = [reading.name.rstrip(",") for reading in context.pilot.coordinates]
        self.tables = [_scores(reading.ruler) for reading in context.pilot.coordinates]
        self.largest = np.concatenate([abs(table).max(axis=1) for table in self.tables])

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        with np.errstate(all="ignore"):
            return len(context.pilot.coordinates) > 1

    def observe(self, block: Block) -> Tally:
        pairs = list(zip(self.tables, block.cells, strict=True))
        scores = np.vstack([table.take(first, axis=1) for table, (first, _) in pairs])
        # Rounding can move a score by no more than it varies over the cells that are in doubt.
        doubtful = np.flatnonzero(np.any([first != last for first, last in block.cells], axis=0))
        moves = np.zeros_like(scores)
        for i, (table, (first, last)) in enumerate(pairs):
            path = abs(np.diff(table, prepend=table[:, :1])).cumsum(axis=1)
            moves[3 * i : 3 * i + 3, doubtful] = path[:, last[doubtful]] - path[:, first[doubtful]]
        slack = moves[:, doubtful] @ (abs(scores[:, doubtful]) + moves[:, doubtful] / 2).T
        half = block.size // 2
        earlier, later = (np.ascontiguousarray(scores[::3, i::2][:, :half]) for i in (0, 1))
        drift = moves[::3].sum(axis=1, dtype=float)[:, None] * self.largest[::3]
        return {
            "within": {
                "n": block.size,
                "sums": (scores @ scores.T).astype(float),
                "slack": (slack + slack.T).astype(float),
            },
            "across": {
                "n": half,
                "sums": (earlier @ later.T).astype(float),
                "slack": drift + drift.T,
            },
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or not tally["across"]["n"]:
            raise Skip("there are too few draws")
        owner = np.arange(self.largest.size) // 3
        p_within, i, j, r = _worst(tally["within"], self.largest, owner[:, None] < owner)
        p_across, earlier, later, lagged = _worst(
            tally["across"], self.largest[::3], np.array(True)
        )
        fault = (
            f"{ASPECTS[i % 3]}{self.names[i // 3]} and {ASPECTS[j % 3]}{self.names[j // 3]} "
            f"should be independent, and their scores have a mean product of {r:+.3g}"
        )
        bug = ""
        correlations = tally["within"]["sums"][::3, ::3] / tally["within"]["n"]
        if (np.abs(correlations) > 0.75).all() and (np.diag(correlations) < 1.25).all():
            bug = "Is one noise value shared by all columns?"
        hint = bug or "Do they share a random number, or is a correlation wrong?"
        if p_across < p_within:
            r, bug, hint = lagged, "", "Do successive draws overlap?"
            fault = (
                f"{self.names[earlier]} of one draw and {self.names[later]} of the next should be "
                f"independent, and their scores have a mean product of {r:+.3g}"
            )
        p_value = 2 * min(p_within, p_across)
        np.fill_diagonal(correlations, 0)
        shown = correlations[:32, :32]
        image = layer("image", "seen", "mean product of scores", shown.shape, shown)
        plot = Plot("Dependence that is left", "coordinate", "coordinate", (image,))
        return self.decide(
            p_value,
            threshold,
            fine="the columns depend on each other only as the law asks",
            fault=fault,
            hint=hint,
            statistic=r,
            plots=[plot] if p_value <= threshold else [],
            likely_bug=bug,
        )


def _scores(ruler: Ruler) -> np.ndarray:
    """Three orthonormal scores for each cell. Those that too few cells cannot carry are zero."""
    masses = ruler.masses
    z = special.ndtri((np.append(0, ruler.levels) + masses / 2).clip(0.006, 0.994))
    basis = [np.ones(masses.size)]
    for _ in ASPECTS:
        score = z * basis[-1]
        for earlier in basis:
            score = score - earlier * (masses @ (score * earlier))
        variance = masses @ score**2
        basis.append(score / np.sqrt(variance) if variance > 1e-9 else 0 * score)
    return np.array(basis[1:], np.float32)


def _worst(sums: Tally, largest: np.ndarray, used: np.ndarray) -> tuple[float, int, int, float]:
    """One p-value for the products that are `used`, with the worst pair and its mean product."""
    excess = np.where(used, abs(sums["sums"]) - sums["slack"], 0)
    p_values = bennett(excess, sums["n"], np.outer(largest, largest).astype(float))
    # Where several have underflowed, the largest product is the one to name.
    i, j = np.unravel_index(np.lexsort((-excess.ravel(), p_values.ravel()))[0], excess.shape)
    tests = np.broadcast_to(used, excess.shape).sum()
    return 2 * tests * float(p_values[i, j]), int(i), int(j), sums["sums"][i, j] / sums["n"]
