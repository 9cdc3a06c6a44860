"""Independent columns, each with a scalar law of its own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.precision import ULPS
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law
from rngcheck.targets.registry import as_target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, ends
from rngcheck.targets.vectors.readings import Reading, least_gap, ruler_of
from rngcheck.targets.vectors.rounding import Rounding


class Independent(VectorLaw):
    def __init__(self, laws: list[Law]) -> None:
        super().__init__("independent", len(laws))
        self.laws = laws
        rulers = {law: ruler_of(law) for law in set(laws)}
        self.rulers = [rulers[law] for law in laws]
        if len(laws) <= 4:
            self.name = f"independent({', '.join(law.name for law in laws)})"

    def constraints(self, x: np.ndarray, rounding: Rounding) -> Iterator[Constraint]:
        error = self._error(x, rounding)
        for j, law in enumerate(self.laws):
            nearest = x[j].clip(*law.support)
            if law.discrete:
                nearest = law.floor(nearest + least_gap(law) / 2)
            rule = f"column {j} must be a value of {law.name}"
            yield Constraint(rule, abs(x[j] - nearest), error[j], "Are the columns out of order?")

    def margins(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        error = self._error(x, rounding)
        for j in ends(self.d):
            law = self.laws[j]
            if law.discrete:
                # Wide enough to hold the atom, and short of the edges between atoms.
                spacing = rounding.columns[j].ulp(x[j])
                error[j] = np.where(spacing > least_gap(law), error[j], least_gap(law) / 4)
            yield Reading.around(f"column {j}", x[j], error[j], self.rulers[j])

    def coordinates(
        self, x: np.ndarray, rounding: Rounding, rng: np.random.Generator | None
    ) -> Iterator[Reading]:
        return self.margins(x, rounding)

    def _error(self, x: np.ndarray, rounding: Rounding) -> np.ndarray:
        locations = np.array([[abs(law.magnitude)] for law in self.laws])
        return rounding.error(x) + ULPS * rounding.eps * locations


def independent(*columns: Any) -> Target:
    """Independent columns, each given as a scalar target or its spec."""
    if len(columns) == 1 and isinstance(columns[0], list | tuple):
        columns = tuple(columns[0])
    # One law for a spec or an object that is given many times, so that it is surveyed once.
    keys = [column if isinstance(column, str) else id(column) for column in columns]
    found = {
        key: as_target(column) for key, column in dict(zip(keys, columns, strict=True)).items()
    }
    laws = []
    for target in (found[key] for key in keys):
        if not isinstance(target, Law) or target.value_name(0) is not None:
            raise InputError(f"each column must be a law of numbers, and {target.name} is not.")
        laws.append(target)
    return Independent(laws)
