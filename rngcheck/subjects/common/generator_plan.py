"""Reads a generator block by block."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rngcheck.core.guard import guarded
from rngcheck.core.records import Finding
from rngcheck.generators.recipe import Recipe
from rngcheck.subjects.base import Conclusion
from rngcheck.subjects.common.word_plan import WordPlan, planned_words
from rngcheck.subjects.options import Options

_SLOW_CALL = 2**14


class GeneratorPlan(WordPlan):
    def __init__(self, recipe: Recipe, options: Options) -> None:
        with guarded("generator"):
            generator = self.generator = recipe.create(options.seed)
        self.reproducible = recipe.seedable
        draws = planned_words(
            options, 8 if generator.bits > 32 else 4, generator.slow, generator.bits
        )
        super().__init__(
            options, generator.bits, draws, recipe=recipe, congruence=generator.congruence
        )

    def read(self, index: int, start: int, n: int) -> tuple[np.ndarray, np.ndarray]:
        # The timeout holds for each call, so a slow generator is given short ones.
        step, parts = _SLOW_CALL if self.generator.slow else n, []
        for done in range(0, n, step):
            with guarded("generator"):
                parts.append(self.generator.outputs(min(step, n - done)))
        outputs = np.concatenate(parts) if len(parts) > 1 else parts[0]
        return self.generator.to_words(outputs, start), outputs

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        conclusion = super().conclude(draws, findings)
        if self.generator.assumption:
            conclusion.details["assumption"] = self.generator.assumption
        return conclusion
