"""A law given by a finite table."""

from collections.abc import Sequence

from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.table import table

VALUES, WEIGHTS = (1, 2, 3, 4, 5), (0.1, 0.3, 0.05, 0.35, 0.2)


def table_search(values: Sequence[float] = VALUES, weights: Sequence[float] = WEIGHTS) -> Sampler:
    """A finite table, by search of the cumulative sums."""
    return table(values, weights, "search")


def table_alias(values: Sequence[float] = VALUES, weights: Sequence[float] = WEIGHTS) -> Sampler:
    """A finite table, by the alias method."""
    return table(values, weights, "alias")
