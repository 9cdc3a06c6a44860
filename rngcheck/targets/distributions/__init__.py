"""The distribution objects of PyTorch and NumPyro as targets, by their `log_prob`.

They are told by their classes' names, so neither library is imported for any other object.
"""

from rngcheck.targets.distributions.objects import NotNormalised, library_of, name_of

__all__ = ["NotNormalised", "library_of", "name_of"]
