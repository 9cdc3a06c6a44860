"""The `inversion` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.adapters.feeding import Feeder
from rngcheck.checks.base import Skip
from rngcheck.checks.categories.common.context import CategoryContext
from rngcheck.checks.draws import inversion
from rngcheck.core.records import Finding
from rngcheck.targets.vocabulary import Vocabulary


class Inversion(inversion.Inversion):
    """If the sampler walks along the list with one random number, are its steps the right size?

    It is fed chosen numbers, as in the check on numbers, so that an error in a probability is
    measured and not estimated. A vocabulary's probabilities may have been summed in float32.
    """

    context: CategoryContext

    def examine(self, feeder: Feeder) -> Finding:
        law = self.context.law
        if law.chances.doubtful.any():
            raise Skip("the target's cut is in doubt")
        try:
            found = super().examine(feeder)
        except Skip:
            raise Skip("the sampler does not walk along the list with one random number") from None
        error, allowed = found.statistic or 0.0, 0.0
        if isinstance(law, Vocabulary):
            single = np.cumsum(law.masses, dtype=np.float32)
            drift = float(abs(single - law.cdf(law.atoms)).max())
            allowed = law.relative_error + 4 * drift + law.grain * np.sqrt(law.atoms.size)
        if found.verdict == "pass" or error <= allowed:
            message = f"the sampler's steps are right to within {max(error, inversion.NOTED):.1g}"
            return self.finding("pass", message, statistic=error)
        message = (
            f"fed chosen random numbers, the sampler gives a set of {law.noun}s a probability that "
            f"is off by {error:.2g}."
        )
        return self.finding(found.verdict, message, statistic=error, **found.details)
