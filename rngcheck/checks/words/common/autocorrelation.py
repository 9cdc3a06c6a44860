"""Correlation of a series with itself at many lags, by FFT."""

from __future__ import annotations

import dataclasses

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence
from rngcheck.checks.words.common.fourier import rfft
from rngcheck.checks.words.common.tables import scores_plot
from rngcheck.core.plots import Plot
from rngcheck.numerics.bounds import bennett

LAGS = 2**12
_ROW = 2**15 - LAGS


def lag_products(series: np.ndarray) -> Tally:
    """Sum the products of values 1 to `LAGS` apart, within rows that fit in the cache."""
    length = min(series.size, _ROW)
    rows = series[: series.size // length * length].reshape(-1, length)
    lags = min(LAGS, length // 2)
    size = 1 << (length + lags - 1).bit_length()
    spectrum = rfft(np.pad(rows, ((0, 0), (0, size - length))))
    power = (np.square(spectrum.real) + np.square(spectrum.imag)).sum(axis=0, dtype=float)
    sums, pairs = np.zeros(LAGS), np.zeros(LAGS, np.int64)
    sums[:lags] = np.fft.irfft(power)[1 : lags + 1] * size**2
    pairs[:lags] = len(rows) * (length - np.arange(1, lags + 1))
    return {"sums": sums, "pairs": pairs}


def worst_lag(tally: Tally, what: str, step: float) -> tuple[Evidence, Plot]:
    """Test the lag of the largest correlation in a series of mean 0 and variance 1.

    `step` bounds a product of two values.
    """
    sums, pairs = (tally[key][tally["pairs"] > 0] for key in ("sums", "pairs"))
    scores = sums / np.sqrt(pairs)
    at = int(np.argmax(np.abs(scores)))
    correlation = float(sums[at] / pairs[at])
    evidence = Evidence(
        2 * sums.size * float(bennett(abs(sums[at]), pairs[at], step)),
        f"{what} {at + 1:,} apart have a correlation of {correlation:.2g}",
        float(scores[at]),
        {"lag": at + 1, "correlation": correlation},
    )
    shown = np.union1d(np.arange(min(64, sums.size)), np.argsort(-np.abs(scores))[:64])
    title = f"Autocorrelation of {what}"
    plot = scores_plot(shown + 1, scores[shown], title, "lag", sums.size, "log")
    caption = f"The first 64 lags, and the 64 largest of all {sums.size:,}."
    return evidence, dataclasses.replace(plot, caption=caption)
