"""The Kolmogorov-Smirnov distance from the uniform law."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import dkw, dkw_distance


class KolmogorovSmirnov(WordCheck):
    """Read as fractions of their range, are the words uniform on [0, 1)?

    The statistic is the largest gap between the empirical and the uniform CDF over 65,536 evenly
    spaced points. Its tail is bounded, at any sample size, by the Dvoretzky-Kiefer-Wolfowitz
    inequality with Massart's constant.
    """

    name = "ks"
    least = 16

    def count(self, block: Block) -> Tally:
        return {"top": block.window_counts[self.bits - 16]}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, edges = int(tally["top"].sum()), np.arange(1, 2**16 + 1) / 2**16
        gaps = np.cumsum(tally["top"]) / n - edges
        at = int(np.argmax(np.abs(gaps)))
        distance, edge = abs(float(gaps[at])), float(edges[at])
        evidence = Evidence(
            dkw(distance, n),
            f"a share of {edge + gaps[at]:.6g} of the words lies below {edge:.6g} of their range",
            distance,
            {"at": edge},
        )
        reach = dkw_distance(threshold, n)
        layers = (
            layer("band", "expected", "chance", [0, 1], [-reach] * 2, [reach] * 2),
            layer("line", "seen", "seen", edges[255::256], gaps[255::256]),
        )
        plot = Plot("Empirical CDF less the uniform", "word / range", "difference", layers)
        fine = f"the CDF is within {distance:.2g} of the uniform"
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])
