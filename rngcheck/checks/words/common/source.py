"""The figures that people ask of a hardware source. They describe it, and decide nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.checks.words.common.tables import percent
from rngcheck.core.wording import plural
from rngcheck.numerics.entropy import markov, most_common_value, shannon

_SAMPLES = 2**20
_LEAST = 1000


def source_figures(words: np.ndarray, bits: int, sample_bits: int) -> dict[str, Any]:
    """The share of ones and the entropy of the first samples, or nothing if they are too few.

    A sample is an output of up to 8 bits, or else a byte of one, the highest first. The low bits
    that fill no byte are left out. A word may hold several samples.
    """
    width = min(sample_bits, 8)
    lows = range(bits - width, -1, -width)
    words = words[: _SAMPLES // len(lows)]
    parts = [(words >> low).astype(np.uint8) & 2**width - 1 for low in lows]
    samples = np.stack(parts, axis=1).reshape(-1, 1)
    if samples.size < _LEAST:
        return {}
    counts = np.bincount(samples.ravel())
    stream = np.unpackbits(samples, axis=1)[:, 8 - width :].ravel()
    return {
        "samples": samples.size,
        "sample_bits": width,
        "share_of_ones": np.count_nonzero(stream) / stream.size,
        "shannon": shannon(counts),
        "most_common_value": most_common_value(counts),
        "markov": width * markov(stream),
    }


def describe_source(figures: dict[str, Any]) -> str:
    """Those figures in a sentence or two."""
    return (
        f"In the first {figures['samples']:,} samples of {plural(figures['sample_bits'], 'bit')}, "
        f"{percent(figures['share_of_ones'], 1)} of the bits are 1 and the entropy is "
        f"{figures['shannon']:.4f} bits a sample. Min-entropy is estimated at "
        f"{figures['most_common_value']:.4f} (most common value) and {figures['markov']:.4f} "
        "(Markov), by two methods of NIST SP 800-90B; this certifies nothing."
    )
