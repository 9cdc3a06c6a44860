"""Independent columns, each with a scalar law of its own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law
from rngcheck.targets.registry import as_target
from rngcheck.targets.rounded import Rounded, for_values
from rngcheck.targets.table import TableLaw
from rngcheck.targets.vectors.base import Constraint, VectorLaw
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, ruler_of


class Independent(VectorLaw):
    least_columns = 1

    def __init__(self, laws: list[Law]) -> None:
        super().__init__("independent", len(laws))
        self.laws = laws
        if len(laws) <= 4:
            self.name = f"independent({', '.join(law.name for law in laws)})"

    def encode(self, values: Any) -> np.ndarray:
        """Draws of one column may come without its axis."""
        array = np.asarray(values)
        return array[:, None] if self.d == array.ndim == 1 else array

    def whole(self, j: int) -> bool:
        return self.laws[j].whole

    def settled(self, j: int, precision: Precision, pilot: np.ndarray, text: bool) -> Precision:
        return for_values(self.laws[j], precision, pilot, text)

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return np.array(
            [
                each.reach(x) if each.law.discrete else each.error(x)
                for each, x in zip(map(Rounded, self.laws, rows.precisions), rows.x, strict=True)
            ]
        )

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        for j, (law, x, error) in enumerate(zip(self.laws, rows.x, self.error(rows), strict=True)):
            nearest = _nearest_value(law, x)
            rule = f"column {j} must be a value of {law.name}"
            bug = "Are the columns out of order?" if self.d > 1 else ""
            yield Constraint(rule, abs(x - nearest), error, bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler:
        return ruler_of(self.laws[j], precision, cells)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        return self.margins(rows)


def _nearest_value(law: Law, x: np.ndarray) -> np.ndarray:
    if law.atoms is not None:
        return law.atoms[np.searchsorted(law.atoms[:-1] / 2 + law.atoms[1:] / 2, x)]
    return (law.floor(x + 0.5) if law.discrete else x).clip(*law.support)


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
        if isinstance(target, TableLaw) and target.chances.doubtful.any():
            raise InputError(
                f"the cut of {target.name} is in doubt, so it is no single law. Audit it by itself."
            )
        laws.append(target)
    return Independent(laws)
