"""The permutation test."""

from __future__ import annotations

import itertools
import math

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import LawCheck

_LENGTH = 5
_ORDERS = math.factorial(_LENGTH)


class Permutations(LawCheck):
    """Do five successive words come in each of their 120 orders equally often?

    The permutation test, on disjoint groups. The table is multinomial, and is tested by an exact
    chi-square at every scale and by its worst cell.
    """

    name = "permutations"
    fine = "every order of five words is as common as it should be"
    quantity = "order"

    def count(self, block: Block) -> Tally:
        values = block.ordered
        columns = values[: values.size // _LENGTH * _LENGTH].reshape(-1, _LENGTH).T.copy()
        # The Lehmer code numbers the orders as a dictionary would.
        codes = np.zeros(columns.shape[1], np.uint8)
        for place in range(_LENGTH - 1):
            codes *= _LENGTH - place
            codes += (columns[place + 1 :] < columns[place]).sum(axis=0, dtype=np.uint8)
        return {"the orders of five successive words": np.bincount(codes, minlength=_ORDERS)}

    def law(self, table: str) -> np.ndarray:
        return np.full(_ORDERS, 1 / _ORDERS)

    def cell(self, index: int) -> str:
        return str(list(itertools.permutations(range(1, _LENGTH + 1)))[index])
