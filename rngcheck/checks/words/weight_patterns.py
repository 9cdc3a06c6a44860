"""Patterns of light, middling and heavy words."""

from __future__ import annotations

import functools

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import LawCheck
from rngcheck.checks.words.hamming_weights import weight_law

_LENGTH = 6


class WeightPatterns(LawCheck):
    """Are the Hamming weights of six successive words independent?

    Each word is classed as light, middling or heavy, with exact binomial probabilities near a
    third. The 729 patterns of disjoint groups of six are multinomial, and are tested by an exact
    chi-square at every scale and by their worst cell. This sees dependence that is not a
    correlation, as in generators built of shifts and XORs.
    """

    name = "weight-patterns"
    least = 2**10
    fine = "the weights of successive words are independent"
    quantity = "pattern"

    @property
    def _light(self) -> int:
        """The greatest weight of a light word. Heavy words mirror the light ones."""
        return int(np.argmin(np.abs(np.cumsum(weight_law(self.bits)) - 1 / 3)))

    def count(self, block: Block) -> Tally:
        weights, light = block.weights[: block.size // _LENGTH * _LENGTH], self._light
        classes = (weights > light).view(np.uint8) + (weights >= self.bits - light).view(np.uint8)
        patterns = classes[::_LENGTH].astype(np.uint16)
        for place in range(1, _LENGTH):
            patterns *= 3
            patterns += classes[place::_LENGTH]
        return {"the weights of six successive words": np.bincount(patterns, minlength=3**_LENGTH)}

    def law(self, table: str) -> np.ndarray:
        light = weight_law(self.bits)[: self._light + 1].sum()
        return functools.reduce(np.kron, [np.array([light, 1 - 2 * light, light])] * _LENGTH)

    def cell(self, index: int) -> str:
        digits = np.base_repr(index, 3).zfill(_LENGTH)
        return "-".join(("light", "middling", "heavy")[int(digit)] for digit in digits)
