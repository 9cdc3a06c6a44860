"""Targets: the laws that draws should follow.

Any univariate `scipy.stats` law is a target as it is. These build one from a user's own function
or table, from a model's probabilities or logits, or from a law for each column.
"""

from rngcheck.targets.cdf import from_cdf
from rngcheck.targets.density import from_density
from rngcheck.targets.registry import as_target
from rngcheck.targets.table import from_table
from rngcheck.targets.vocabulary import categorical, tokens

__all__ = ["as_target", "categorical", "from_cdf", "from_density", "from_table", "tokens"]
