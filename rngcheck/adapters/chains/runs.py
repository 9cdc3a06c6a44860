"""Short runs of a kernel from exact starts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.adapters.chains.states import Layout, Misshapen
from rngcheck.adapters.chains.stepping import Data, Stepper
from rngcheck.core.errors import SubjectError


@dataclass(frozen=True)
class Runs:
    """`stops` holds the rows at the start and after each leg of `steps` steps.

    Of the `made` steps, `moved` changed the state. A `fault` says what ended the runs early.
    """

    stops: list[np.ndarray]
    data: Data
    made: int
    moved: int
    fault: str = ""


def run(
    stepper: Stepper, rng: np.random.Generator, starts: np.ndarray, data: Data, steps: int
) -> Runs:
    """Every run makes its first step before any makes its second.

    So a kernel that tunes itself learns next to nothing from the run that it is stepping. With a
    model there are two legs.
    """
    legs = 1 if data is None else 2
    stops, rows, moved, fault = [starts], starts, 0, ""
    for number in range(1, legs * steps + 1):
        try:
            after = stepper.advance(rng, rows, data)
            _require_states(stepper.layout, rows, after)
        except Misshapen as wrong:
            fault = f"after step {number}, the state {wrong}"
            break
        except SubjectError as error:
            raise SubjectError(f"at step {number}, {error.message}", error.traceback) from None
        # This is much faster than `any` along short rows.
        moved += int(np.count_nonzero(np.einsum("ij->i", after != rows)))
        rows = after
        if number % steps == 0:
            stops.append(rows)
    stops += [rows] * (legs + 1 - len(stops))
    return Runs(stops, data, len(rows) * legs * steps, moved, fault)


def _require_states(layout: Layout, before: np.ndarray, after: np.ndarray) -> None:
    wrong, whole = ~np.isfinite(after), layout.whole
    if whole.any():
        wrong |= whole & (after != np.rint(after))
    if not wrong.any():
        return
    run, column = np.argwhere(wrong)[0]
    value, count = after[run, column], np.count_nonzero(wrong.any(axis=1))
    what = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else "not a whole number"
    where = "" if layout.width == 1 else f" in {layout.names[column]}"
    raise Misshapen(
        f"is {what}{where} in {count:,} of {len(after):,} runs: "
        f"one went from {before[run, column]:.6g} to {value:.6g}"
    )
