"""What the families whose draws are rows have in common."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from rngcheck.checks.calls import Setting
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.support import Interval
from rngcheck.core.wording import number
from rngcheck.numerics.digits import narrower_type
from rngcheck.numerics.precision import FLOAT32, FLOAT64, Precision
from rngcheck.targets.arrangements import LONGEST
from rngcheck.targets.shapes import entry_name

_SHOWN = 32
_MIXERS = np.random.default_rng(0).integers(0, 2**63, LONGEST, dtype=np.uint64) * 2 + 1


def repeated_rows(rows: np.ndarray) -> np.ndarray:
    """The indices of rows that equal another, leaving out one of each kind."""
    words = np.ascontiguousarray(rows, float).view(np.uint64)
    hashes = (words ^ (words >> 32)) @ _MIXERS[: rows.shape[1]]
    order = np.argsort(hashes, kind="stable")
    alike = np.flatnonzero(hashes[order[1:]] == hashes[order[:-1]])
    later, earlier = order[alike + 1], order[alike]
    return later[(rows[later] == rows[earlier]).all(axis=1)]


def row_text(row: np.ndarray) -> str:
    """A draw as a message shows it, shortened to its first few entries."""
    words = [str(int(x)) if abs(x) < 2**53 and x == int(x) else f"{x:.4g}" for x in row[:8]]
    return f"({', '.join(words)}{', ...' if len(row) > 8 else ''})"


def likely_bug(findings: Sequence[Finding]) -> str:
    """The message of the first failure that is specific enough to name a bug, or nothing."""
    named = (f.message for f in findings if f.verdict == "fail" and f.details.get("likely_bug"))
    return next(named, "")


def constant_text(name: str, value: float) -> str:
    return f"{name} is constant: it is {number(value, abs(value) / 1e5)} in every draw"


def matrix_plot(
    title: str, matrix: np.ndarray, shape: tuple[int, ...] | None, i: int, j: int
) -> Plot:
    """The part that holds (i, j) of a matrix over the entries of `shape`, or over coordinates."""
    if shape is not None and len(shape) > 1:
        # The row of entry i, laid out as the array is: its last axis across, and the rest down.
        shown, axes = matrix[i].reshape(-1, shape[-1]), len(shape)
        down = "axis 0" if axes == 2 else f"axes 0 to {axes - 2}, in order"
        image = layer("image", "seen", title.lower(), shown.shape, shown)
        return Plot(f"{title}, with {entry_name(shape, i)}", f"axis {axes - 1}", down, (image,))
    top, left = (max(min(k - _SHOWN // 2, len(matrix) - _SHOWN), 0) for k in (i, j))
    shown, part = (
        matrix[top : top + _SHOWN, left : left + _SHOWN],
        "column" if shape else "coordinate",
    )
    across, down = (f"{part}, less {k}" if k else part for k in (left, top))
    return Plot(title, across, down, (layer("image", "seen", title.lower(), shown.shape, shown),))


def set_aside(findings: list[Finding], cause: str, effects: Collection[str]) -> list[Finding]:
    """If the check `cause` has failed, skip the failures of those that its fault would fail too."""
    failed = next((f for f in findings if f.check == cause and f.verdict == "fail"), None)
    if failed is None:
        return findings
    message = f"not judged: the fault that {cause} found can fail it too"
    return [
        replace(f, verdict="skipped", message=message, p_value=None, threshold=None, plots=())
        if f.check in effects and f.verdict == "fail"
        else f
        for f in findings
    ]


def outside(support: Interval, x: np.ndarray) -> np.ndarray:
    """Whether each stored value breaks a stated support. Rounding is no excuse for that."""
    under = x < support.low if support.holds_low else x <= support.low
    return under | (x > support.high if support.holds_high else x >= support.high)


def is_sorted(columns: np.ndarray) -> bool:
    """Whether some column is in order, with too many different values for that to be chance."""
    rising, falling = columns[:, 1:] >= columns[:, :-1], columns[:, 1:] <= columns[:, :-1]
    for x in columns[rising.all(axis=1) | falling.all(axis=1)]:
        runs = np.unique(x, return_counts=True)[1]
        if math.lgamma(x.size + 1) - special.gammaln(runs + 1).sum() > 25:
            return True
    return False


def quartiles_of(values: np.ndarray) -> list[float]:
    """Those of the distinct values, kept apart so that a constant's few digits are not believed."""
    x = np.unique(values[np.isfinite(values)].astype(float))
    lower, median, upper = x[np.arange(1, 4) * x.size // 4] if x.size else np.zeros(3)
    return [lower, median, max(upper, np.nextafter(lower, np.inf))]


def column_precisions(
    setting: Setting,
    columns: np.ndarray,
    quartiles: Sequence[Sequence[float]],
    whole: Sequence[bool],
) -> list[Precision]:
    """The precision of each of the pilot's columns, given the quartiles of its law.

    A column may have too few distinct values to show how it was stored. It then takes the single
    precision, or the decimals, that other columns show and that its own values keep to.
    """
    found = [
        setting.precision(x, quartiles[j], column=j, whole=whole[j]) for j, x in enumerate(columns)
    ]
    single = any(each.type == FLOAT32 for each in found)
    single = single or narrower_type(columns[:, :256], FLOAT64) == FLOAT32
    decimals = [each.decimals for each in found if each.decimals is not None]
    for j, column in enumerate(columns):
        x, own = column[np.isfinite(column)].astype(float), found[j]
        if decimals and not (own.printed or whole[j]) and (x.round(max(decimals)) == x).all():
            own = replace(own, decimals=max(decimals), guessed=True)
        if single and column.dtype.kind == "f" and own.type == FLOAT64 and fits_single(x, own):
            own = replace(own, type=FLOAT32)
        found[j] = own
    return found


def fits_single(x: np.ndarray, precision: Precision) -> bool:
    """Whether each value is a number of single precision, to its last digit."""
    return bool((abs(FLOAT32.nearest(x) - x) <= 0.51 * precision.last_digit(x)).all())
