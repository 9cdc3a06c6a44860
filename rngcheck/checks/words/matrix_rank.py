"""The rank of square matrices of bits, over GF(2)."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field, ends
from rngcheck.checks.words.common.tables import LawCheck

_CELLS = 5


def ranks(matrices: np.ndarray) -> np.ndarray:
    """The rank of each matrix, where `matrices[i, k]` is row i of matrix k as an integer."""
    rows = matrices.copy()
    for index in range(len(rows) - 1):
        pivot, below = rows[index], rows[index + 1 :]
        # XOR with the pivot lowers a row exactly when it clears the pivot's leading bit.
        np.minimum(below, below ^ pivot, out=below)
    return np.count_nonzero(rows, axis=0)


def shortfall_law(size: int) -> np.ndarray:
    """The probability that a random square matrix is 0, 1, 2, 3, or more short of full rank."""
    law = [
        2.0 ** -(short**2)
        * math.prod(
            (1 - 2.0 ** (i - size)) ** 2 / (1 - 2.0 ** (i - size + short))
            for i in range(size - short)
        )
        for short in range(_CELLS - 1)
    ]
    return np.array([*law, 1 - sum(law)])


class MatrixRank(LawCheck):
    """Are the bits of nearby words free of linear relations?

    Rows of 64 bits are made of whole words, of their top or bottom 16 bits, or of their top or
    bottom 4. The rank of a 64 by 64 matrix over GF(2) has a known law, and each table of ranks is
    tested by an exact chi-square and by its worst cell. This sees shift-register generators with a
    small state.
    """

    name = "matrix-rank"
    least = 2**11
    fine = "64 by 64 matrices of bits have the ranks that they should"
    quantity = "a shortfall of"

    def count(self, block: Block) -> Tally | None:
        if block.index % 8:
            return None
        tally = {}
        for field in dict.fromkeys(
            [Field(0, self.bits), *ends(self.bits, 16), *ends(self.bits, 4)]
        ):
            per_row = -(-64 // field.width)
            matrices = min(128, block.size // (64 * per_row))
            rows = field.points(block.words[: matrices * 64 * per_row], per_row)
            short = 64 - ranks(rows.reshape(-1, 64).T)
            table = f"the ranks of matrices made of {field}"
            tally[table] = np.bincount(np.minimum(short, _CELLS - 1), minlength=_CELLS)
        return tally

    def law(self, table: str) -> np.ndarray:
        return shortfall_law(64)

    def cell(self, index: int) -> str:
        return f"{index} or more" if index == _CELLS - 1 else str(index)
