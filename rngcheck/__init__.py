"""Tells you whether a random generator or sampler is right."""

__version__ = "0.1.0"
