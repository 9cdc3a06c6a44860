"""The `cut` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.categories.common.context import CategoryContext
from rngcheck.checks.categories.common.kinds import CountsCheck
from rngcheck.checks.categories.common.statistics import in_doubt
from rngcheck.checks.draws.common.kinds import against, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding


class Cut(CountsCheck):
    """Where rounding or a tie leaves a cut in doubt, do the draws fit one side of it?

    Each token in doubt must be left out, or drawn in proportion to its weight; and together they
    must make up what the cut needs. The worst count is judged by its exact binomial tail, at the
    most favourable cut. The other checks judge the tokens that are known to be kept.
    """

    name = "cut"

    @classmethod
    def applies(cls, context: CategoryContext) -> bool:
        return bool(context.law.chances.doubtful.any())

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally)
        law, counts = self.context.law, tally["counts"]
        slack = law.grain + self.context.setting.tolerance
        p_value, places, least, most = in_doubt(law.chances, counts, law.relative_error, slack)
        seen, doubtful = int(counts[places].sum()), counts[:-1][law.chances.doubtful]
        which = f"the {places.size:,} tokens at the cut"
        if places.size == 1:
            which = f"token {law.called(places[0])}, which lies at the cut"
        finding = self.decide(
            p_value,
            threshold,
            fine=(
                f"{np.count_nonzero(doubtful):,} of the {doubtful.size:,} tokens that may lie on "
                "either side of the cut were drawn"
            ),
            fault=against(seen, least, f"of {which}", most),
            statistic=seen,
        )
        return self.explained(finding, tally)
