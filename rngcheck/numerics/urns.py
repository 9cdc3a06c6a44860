"""Tail bounds for counts drawn without replacement."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.numerics.bounds import bennett, binomial_deviance


def urn_two_sided(seen: Any, total: Any, marked: Any, taken: Any, rounds: int = 1) -> Any:
    """Bound the doubled tail of the marked balls seen in `rounds` hypergeometric draws.

    Chernoff's binomial bound holds without replacement too (Hoeffding). The count is also a sum of
    independent Bernoulli variables, so Bennett's bound holds at its true, smaller variance.
    """
    total, marked, taken = (np.asarray(x, float) for x in (total, marked, taken))
    trials, share = rounds * np.minimum(marked, taken), np.maximum(marked, taken) / total
    variance = trials * share * (1 - share) * (total - np.minimum(marked, taken))
    bound = np.minimum(
        np.exp(-binomial_deviance(seen, trials, share)),
        bennett(abs(seen - trials * share), variance / np.maximum(total - 1, 1), 1.0),
    )
    return np.minimum(1.0, 2 * bound)
