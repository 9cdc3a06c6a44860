"""The `ks` check on categories."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.checks.categories.common.figures import by_rank
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.categories.common.statistics import gaps
from rngcheck.checks.draws.common.census import SETTLED, Census
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import dkw, dkw_distance
from rngcheck.numerics.power import exposed_error


class Ks(CensusCheck):
    """Do the likeliest categories hold the share of the draws that they should, however many?

    The shares are summed from the likeliest category on, and again in the order listed. Each sum's
    largest gap from the target is judged by the bound of Dvoretzky, Kiefer and Wolfowitz, at half
    the threshold. Under a tolerance, the probability of any set of categories may be that far off.
    """

    name = "ks"

    def examine(self, census: Census, threshold: float) -> Finding:
        n, limit = census.n, dkw_distance(threshold / 2, census.n)
        ranked, listed = np.arange(census.p.size), np.argsort(census.places)
        found = [(order, *gaps(census, order)) for order in (ranked, listed)]
        largest = [float(beyond.max()) for _, _, beyond in found]
        which = 0 if largest[0] >= min(limit, largest[1]) else 1
        (order, _, beyond), distance = found[which], largest[which]
        stop = int(np.argmax(beyond)) + 1
        seen, expected = census.counts[order[:stop]].sum() / n, census.p[order[:stop]].sum()
        named = census.some(order[:stop]) if which else census.run(0, stop)
        digits = max(3, int(-np.log10(max(distance, 1e-12))) + 3)
        fine = (
            f"the summed shares are within {distance:.2g} of the target's; the limit is {limit:.2g}"
        )
        fault = f"a share of {seen:.{digits}g} of the draws are of {named}, where the target has "
        fault += f"{expected:.{digits}g}"
        measured: dict[str, Any] = {}
        if tolerance := self.context.setting.tolerance:
            error = max(float(abs(gap).max()) for _, gap, _ in found)
            least, most = max(error - limit, 0.0), min(error + limit, 1.0)
            measured = {"measured_cdf_error": error, "cdf_error_bounds": [least, most]}
            fine = (
                f"the shares are off by {error:.2g}: by {least:.2g} at least and {most:.2g} at most"
            )
            fault += f" and the tolerance is {tolerance:g}"
        return self.decide(
            2 * dkw(distance, n),
            threshold,
            fine=fine,
            fault=fault,
            statistic=distance,
            plots=[by_rank(census)],
            x=float(census.law.listed[census.places[order[stop - 1]]]),
            seen=float(seen),
            expected=float(expected),
            limit=limit,
            range=None,
            detectable=self._detectable(census, threshold),
            **measured,
        )

    def _detectable(self, census: Census, threshold: float) -> float:
        """An error may also lie among the tokens that are too rare to show if they are kept."""
        chances = self.context.law.chances
        unsettled = chances.doubtful & (chances.p * census.n < SETTLED)
        hidden = (
            census.slack + census.law.relative_error + chances.p[unsettled].sum() / chances.least
        )
        return min(1.0, exposed_error(census.n, threshold / 2) + float(hidden))
