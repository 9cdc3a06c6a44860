"""The `cells` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.categories.common.figures import ratios
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.draws.common.census import Census
from rngcheck.core.records import Finding


class Cells(CensusCheck):
    """Is any one category, or any run of them by rank, drawn too often or too seldom?

    Each category is counted, and each run of 2, 4, 8, ... in order of probability, overlapping by
    half. The worst count is judged by its exact binomial tail, times the number of runs. A pass
    states the rarest category that would have failed it by never being drawn.
    """

    name = "cells"

    def examine(self, census: Census, threshold: float) -> Finding:
        worst, noun = census.runs, census.law.noun
        # A category that is never drawn has a tail below exp(-n p), and the worst no larger a one.
        needed = np.log(2 * census.p.size * census.scales / threshold) / census.n
        sure = ~census.law.chances.doubtful[census.places]
        visible = np.flatnonzero((census.bounds(census.p)[0] >= needed) & sure)
        remark, rarest = f"The loss of one {noun} alone would not have shown.", None
        if visible.size:
            at = visible[-1]
            name, p = census.law.called(census.places[at]), float(census.p[at])
            rarest = {"name": name, "rank": int(census.ranks[at]) + 1, "probability": p}
            limit = f"down to {census.name(at)}, of probability {p:.2g}"
            if visible.size == census.p.size:
                limit = f"even the rarest, {census.name(at)}"
            reach = "" if census.even else f", {limit}"
            remark = f"The loss of any one {noun} would have shown{reach}."
        return self.decide(
            worst.p_value,
            threshold,
            fine=f"no {noun} and no run of them stands out, of {census.p.size:,}",
            fault=census.fault(worst),
            statistic=worst.seen,
            plots=[ratios(census, worst)] if worst.p_value <= threshold else [],
            range=None,
            ranks=(census.ranks[[worst.first, worst.stop - 1]] + 1).tolist(),
            seen=worst.seen,
            expected=census.n * float(census.p[worst.first : worst.stop].sum()),
            rarest_detectable=rarest,
            remark=remark,
        )
