"""Files, pipes, programs and arrays, read as one stream of values."""

from rngcheck.inputs.formats import FORMATS
from rngcheck.inputs.input import Input
from rngcheck.inputs.source import Source

__all__ = ["FORMATS", "Input", "Source"]
