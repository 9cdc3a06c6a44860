"""The uniform law on an interval."""

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import HUGE, TINY, real
from rngcheck.samplers.base import Sampler


def uniform(a: float = 0.0, b: float = 1.0) -> Sampler:
    """Uniform on (a, b), as a + (b - a) U.

    For a < b, both within 1e100 of zero.
    """
    a, b = real("a", a, -HUGE, HUGE), real("b", b, -HUGE, HUGE)
    if b - a < TINY:
        raise InputError(f"b must be above a, by {TINY:g} or more, but a = {a:g} and b = {b:g}.")
    return Sampler(lambda rng, n: a + (b - a) * rng.random(n), f"uniform(loc={a}, scale={b - a})")
