"""How far a draw of the subject's may lie from what the reference would have stored for it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rngcheck.checks.calls import Setting
from rngcheck.checks.rows import column_precisions, fits_single, quartiles_of
from rngcheck.numerics.digits import find_precision
from rngcheck.numerics.precision import FLOAT32, FLOAT64, ULPS, Precision
from rngcheck.targets.vectors.rows import Rows


class Allowance:
    """The precision of each column in both samplers, from their pilots as (draws, columns)."""

    def __init__(self, setting: Setting, ours: np.ndarray, theirs: np.ndarray) -> None:
        stated = setting.target.bench.stated
        theirs = theirs[:: 1 + len(theirs) // 2**14]
        self.theirs = [find_precision(x[:1024], stated=stated) for x in theirs.T]
        columns = np.array(theirs.T, float, order="C")
        whole = [_is_whole(x, each) for x, each in zip(columns, self.theirs, strict=True)]
        self.whole = np.array(whole)[:, None]
        self.ours = column_precisions(setting, ours.T, list(map(quartiles_of, columns)), whole)
        self.terms = np.zeros((len(columns), 1))
        for j, x in enumerate(columns):
            if not whole[j]:
                self._settle(j, ours[:, j].astype(float), x, setting.printed)
        self.largest = np.array(
            [[min(a.largest, b.largest)] for a, b in zip(self.ours, self.theirs, strict=True)]
        )
        self.eps = max(each.eps for each in (*self.ours, *self.theirs))

    def held(self, values: np.ndarray) -> np.ndarray:
        """Draws as (columns, draws), held within the range of the narrower type."""
        x = np.array(values.reshape(len(values), len(self.ours)).T, float, order="C")
        return np.clip(x, -self.largest, self.largest, out=x)

    def lumped(self, x: np.ndarray) -> np.ndarray:
        """A share that is within rounding of none, or of the whole, is taken to be just that."""
        radius = 10 * ULPS * self.eps * self.terms
        at_end = np.where(self.terms - abs(x) < radius, np.sign(x) * self.terms, 0.0)
        return np.where(abs(x - at_end) < radius, at_end, x)

    def error(self, x: np.ndarray) -> np.ndarray:
        """The two samplers' errors together, at values that are given as (columns, draws)."""
        error = np.zeros(x.shape)
        for precisions in (self.ours, self.theirs):
            rows = Rows(x.T, precisions)
            if self.whole.all():
                error += rows.count_error()
                continue
            own = rows.error() + rows.noise(self.terms)
            error += np.where(self.whole, rows.count_error(), own) if self.whole.any() else own
        return error

    def _settle(self, j: int, ours: np.ndarray, theirs: np.ndarray, text: bool) -> None:
        """Weigh what the reference's values say of a column that has fractions."""
        own, values = self.ours[j], np.unique(theirs[np.isfinite(theirs)])
        if not values.size:
            return
        if own.guessed and own.printed:
            digit = own.last_digit(values)
            if np.allclose(np.rint(values / digit) * digit, values, rtol=1e-12, atol=0):
                # Printing would leave these values as they are.
                self.ours[j] = own = replace(own, decimals=None, digits=None)
        if values.size < theirs.size / 8:
            # So few values cannot prove single precision, but may have been through it.
            for precisions, x in ((self.ours, ours[np.isfinite(ours)]), (self.theirs, values)):
                if precisions[j].type == FLOAT64 and fits_single(x, precisions[j]):
                    precisions[j] = replace(precisions[j], type=FLOAT32)
        # A share of a whole may be what other shares leave. It is then rounded as coarsely as its
        # own largest values are, which shows as zeros in a column that has a bound.
        size = abs(theirs)
        zeros = (ours == 0).any() or (theirs == 0).any()
        if len(self.ours) > 1 and zeros and np.quantile(size, 0.99) > size.max() / 2:
            self.terms[j] = size.max()


def _is_whole(x: np.ndarray, precision: Precision) -> bool:
    """Whether all are integers, where the type could have held fractions."""
    fine = precision.type == FLOAT64 or np.median(precision.ulp(x)) < 1
    return bool(fine and (x == np.rint(x)).all() and abs(x).max() < 2.0**64)
