"""The `columns` check."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.calls import Setting
from rngcheck.checks.nested import OF_LAW, Nested
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.targets.law import Law
from rngcheck.targets.vectors.base import ends

STUDIED = 8


class Columns(Nested):
    """Does each independent column pass as a sampler of its own would?

    The columns go through the checks of the law for scalar draws, which see finer faults than
    `margins` does. Of more than 8 columns, the first and the last 4 are taken.
    """

    name = "columns"
    weight = 3.0
    kinds = OF_LAW
    fine = "each column passes the checks on scalar draws"

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return context.separate

    def series(self, block: Block) -> Iterator[tuple[str, Law, np.ndarray]]:
        laws = self.context.setting.target.laws
        for j in ends(len(laws), STUDIED):
            yield f"column {j}", laws[j], np.ascontiguousarray(block.calls.values[:, j])

    def setting_of(self, label: str, law: Law, pilot: np.ndarray) -> Setting:
        precision = self.context.precisions[int(label.removeprefix("column "))]
        setting = super().setting_of(label, law, pilot)
        return dataclasses.replace(setting, stated=precision, printed=precision.printed)
