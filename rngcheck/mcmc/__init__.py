"""Markov chains as subjects: kernels, whole fitting routines, and chains that have been run.

Each builder returns a plain record to give to `rngcheck.audit`.
"""

from rngcheck.mcmc.builders import chains, kernel, posterior

__all__ = ["chains", "kernel", "posterior"]
