"""Files, pipes, programs and arrays, read as one stream of values."""

from rngcheck.inputs.counts import Counts
from rngcheck.inputs.formats import FORMATS
from rngcheck.inputs.input import Input
from rngcheck.inputs.source import Source

__all__ = ["FORMATS", "Counts", "Input", "Source"]
