"""Recognises the step that `r % size` leaves in draws that should be equally likely."""

from __future__ import annotations

import numpy as np
from scipy import special

_SOURCES = {2**bits: f"{bits} random bits" for bits in range(1, 65)} | {
    10**digits: f"{digits} random digit{'s' * (digits > 1)}" for digits in range(1, 20)
}
_CELLS = 64
# The logarithm of the likelihood ratio, to equal chances, from which a source is believed.
_EVIDENCE = 15
_MISFIT = 1e-4


def modulo_bias(ends: np.ndarray, below: np.ndarray, n: int, size: int) -> str:
    """Name the source whose remainders the draws fit, or return nothing.

    Of n draws, `below[i]` are among the first `ends[i]` of `size` values.
    """
    inner = (ends > 0) & (ends < size)
    ends, below = ends[inner], below[inner]
    if not ends.size:
        return ""
    best, words = float(_EVIDENCE), ""
    even = np.searchsorted(ends, np.linspace(0, float(size), _CELLS + 1)[1:-1])
    for source, name in _SOURCES.items():
        chances, favoured = divmod(source, size)
        if not favoured or chances > n:
            continue
        step = np.searchsorted(ends, float(favoured))
        at = np.unique(np.append(even, [step - 1, step]).clip(0, ends.size - 1))
        x = np.concatenate([[0.0], ends[at], [float(size)]])
        seen = np.diff(below[at], prepend=0, append=n)
        expected = n * np.diff(chances * x + np.minimum(x, float(favoured))) / float(source)
        deviance = special.rel_entr(seen, expected).sum()
        evidence = special.rel_entr(seen, n * np.diff(x) / float(size)).sum() - deviance
        freedom = max(np.count_nonzero(expected) - 1, 1)
        if evidence > best and special.chdtrc(freedom, 2 * max(deviance, 0.0)) > _MISFIT:
            best, words = evidence, _words(name, size, chances, favoured)
    return words


def _words(source: str, size: int, chances: int, favoured: int) -> str:
    if not chances:
        return f"The draws fit {source}, which reach only {favoured:,} of the {size:,} values."
    return (
        f"The draws fit modulo bias: {source} taken modulo {size:,} give {favoured:,} of the "
        f"values {chances + 1:,} chances each, and the others {chances:,}."
    )
