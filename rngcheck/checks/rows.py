"""What the families whose draws are rows have in common."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rngcheck.core.records import Finding
from rngcheck.targets.arrangements import LONGEST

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


def least_threshold(findings: Sequence[Finding]) -> float:
    """The strictest threshold that any check was held to."""
    return min((f.threshold for f in findings if f.threshold), default=1.0)
