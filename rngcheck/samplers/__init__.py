"""Samplers: builders for your own functions. `rngcheck list` shows the built-in ones."""

from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.inversion import inversion
from rngcheck.samplers.methods.rejection import bounding_box, rejection
from rngcheck.samplers.methods.table import table

__all__ = ["Sampler", "bounding_box", "inversion", "rejection", "table"]
