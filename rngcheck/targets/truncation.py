"""Temperature, top-k, top-p and min-p, with the doubt that rounding and ties leave in each cut."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.targets.chances import Chances

SINGLE = 2.0**-23
"""The spacing of float32 at 1. Samplers of tokens compute in that type."""
STEPS = ("temperature", "top_k", "top_p", "min_p")
_UNDERFLOW = 700


@dataclass(frozen=True)
class Truncation:
    """`steps` is their order. Top-p keeps `past` tokens after the crossing one."""

    temperature: float = 1.0
    top_k: int | None = None
    top_p: float | None = None
    min_p: float | None = None
    steps: tuple[str, ...] = STEPS
    past: int = 0

    def rounding(self, logits: np.ndarray) -> float:
        """The relative error of a probability in float32, given the logits in falling order.

        It is that of its exponent: a logit is rounded, divided, and has the greatest taken from it.
        Tokens that are over e^16 times rarer than the first are too rare for the error to show.
        """
        return 2 * SINGLE * (abs(float(logits[0])) / self.temperature + 16)

    def chances(self, order: np.ndarray, logits: np.ndarray) -> Chances:
        """`logits` are those of the first tokens of `order`, finite and falling."""
        with np.errstate(over="ignore"):
            scaled = (logits[0] - logits) / self.temperature
        scaled = scaled[: np.searchsorted(scaled, _UNDERFLOW)]
        # How far each token lies below the first, at the step that has been reached.
        depth, close = logits[0] - logits[: scaled.size], self.rounding(logits)
        fewest = most = scaled.size
        for step in self.steps:
            if step == "temperature":
                depth = scaled
            elif getattr(self, step) is not None:
                low, high = self._kept(step, depth[:most], fewest, close)
                fewest, most = min(fewest, max(low, 1)), min(most, max(high, 1))
                # Some samplers keep every token that ties with the last.
                most = int(np.searchsorted(scaled, scaled[most - 1] + close, side="right"))
        sure = np.searchsorted(scaled, scaled[fewest] - close) if fewest < scaled.size else fewest
        return Chances.cut(order, np.exp(-scaled[:most]), int(sure), fewest)

    def _kept(self, step: str, depth: np.ndarray, fewest: int, close: float) -> tuple[int, int]:
        """The fewest and the most tokens that a step keeps, of `fewest` to `depth.size`."""
        limit = getattr(self, step)
        if step == "top_k":
            return limit, limit
        if step == "min_p":
            low, high = np.searchsorted(depth, -np.log(limit) + np.array([-close, close]))
            return int(low), int(high)
        weights = np.exp(-depth)
        total = np.cumsum(weights)
        # The running sum is rounded too: as much as it is here, or by a random walk of roundings.
        terms = int(np.searchsorted(total, limit * total[-1])) + 1
        single = np.cumsum(weights[:terms] / total[-1], dtype=np.float32)
        drift = float(abs(single - total[:terms] / total[-1]).max())
        doubt = close * (1 - limit) + 2 * drift + SINGLE * (4 + np.sqrt(terms) / 2)
        sums = (limit - doubt) * total[fewest - 1], (limit + doubt) * total[-1]
        low, high = np.searchsorted(total, sums) + 1 + self.past
        return int(low), int(high)
