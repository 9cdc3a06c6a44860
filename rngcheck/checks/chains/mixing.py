"""The `mixing` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.chains.common.context import Saved
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import count

_TRACES = 4
_POINTS = 400


class Mixing(Check):
    """Have the chains mixed, and are they long enough to judge?

    The bulk and tail effective sizes and the rank-normalised split R-hat are those of Vehtari and
    others (2021), as ArviZ and Stan give them. There is no verdict if R-hat is above 1.05 in any
    column, or if the effective size in the bulk or a tail is below 100. It fails nothing.
    """

    name = "mixing"
    weight = 0.0
    context: Saved

    def judge(self, tally: Tally, threshold: float) -> Finding:
        context = self.context
        if not (mixed := context.mixed):
            raise Skip(context.unmixed)
        at = max(mixed, key=lambda j: (mixed[j].r_hat > 1.05, -mixed[j].least))
        of = f", in {context.names[at]}" * (len(context.names) > 1)
        message = (
            f"the effective size is {count(mixed[at].bulk)} in the bulk and "
            f"{count(mixed[at].tail)} in the tails{of}, and R-hat is at most "
            f"{max(m.r_hat for m in mixed.values()):.3f}"
        )
        plots = [_traces(context.names[at], context.draws[..., at])]
        if context.unmixed:
            return self.finding("skipped", message, plots=plots)
        return self.finding("pass", message, statistic=mixed[at].least, plots=plots)


def _traces(name: str, x: np.ndarray) -> Plot:
    """The chains side by side, thinned. Those with the extreme medians are among them."""
    order = np.argsort(np.median(x, axis=1))
    shown = np.sort(order[np.linspace(0, len(x) - 1, min(len(x), _TRACES)).astype(int)])
    n = x.shape[1]
    at = np.unique(np.linspace(0, n - 1, _POINTS).astype(int))
    layers = [
        layer("line", "seen", "" if i else "draws", i * n + at, x[chain, at])
        for i, chain in enumerate(shown)
    ]
    if len(shown) > 1:
        layers.append(layer("vline", "expected", "the next chain", n * np.arange(1, len(shown))))
    caption = f"Chains {', '.join(str(i + 1) for i in shown)} of {len(x):,}, one after another."
    return Plot(
        f"Traces of {name}", "draw", name, tuple(layers), caption * (len(x) > 1), overview=True
    )
