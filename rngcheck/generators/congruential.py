"""Linear and multiplicative congruential generators, vectorised by jump-ahead.

With x[i] = (A[i] x + C[i]) mod m tabulated for a few thousand i, one state gives that many outputs
in a handful of array operations.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.generators.base import BELOW_ONE, Generator, output_type
from rngcheck.generators.congruence import MAX_MODULUS, Congruence
from rngcheck.generators.recipe import Recipe, mixed, whole

_STRIDE = 2**14

Filler = Callable[[int, np.ndarray], None]
"""Writes the states that follow a given one into an array of at most `_STRIDE`."""


def lcg(a: int = 1664525, c: int = 1013904223, m: int = 2**32, seed: int | None = None) -> Recipe:
    """Linear congruential: x = (a x + c) mod m, for any m up to 2**128."""
    return CongruentialRecipe(a, c, m, seed)


def mcg(a: int = 48271, m: int = 2**31 - 1, seed: int | None = None) -> Recipe:
    """Multiplicative congruential: x = a x mod m, from a seed in 1..m-1."""
    return CongruentialRecipe(a, 0, m, seed)


def minstd(a: int = 16807, seed: int | None = None) -> Recipe:
    """Park and Miller's minimal standard: x = 16807 x mod (2**31 - 1)."""
    return CongruentialRecipe(a, 0, 2**31 - 1, seed)


def randu(seed: int | None = None) -> Recipe:
    """IBM's RANDU, x = 65539 x mod 2**31, whose triples lie on 15 planes."""
    return CongruentialRecipe(65539, 0, 2**31, seed)


class CongruentialRecipe(Recipe):
    """Streams are evenly spaced stretches of the one cycle."""

    def __init__(self, a: int, c: int, m: int, seed: int | None) -> None:
        self.m = whole(m, "the modulus m", 2)
        if self.m > MAX_MODULUS:
            raise InputError(f"the modulus m may be at most 2**128, and {m} is more.")
        self.a = whole(a, "the multiplier a", 1, self.m - 1)
        self.c = whole(c, "the increment c", 0, self.m - 1)
        if seed is not None:
            self.fixed_seed = self._from(seed).seed

    def seeded(self, seed: int) -> Generator:
        return Congruential(self._from(seed))

    def stream(self, seed: int, index: int, count: int) -> Generator:
        # A seed in the spec picks the cycle, and an audit's seed other than 0 the place on it.
        offset = mixed(seed) if seed and self.fixed_seed is not None else 0
        return Congruential(self._origin(seed).jumped(offset + index * self.room(seed, count)))

    def room(self, seed: int, count: int) -> int:
        # Streams a simple fraction of the period apart are shifts or mirror images of each other.
        period = self._origin(seed).period
        spacing = math.isqrt(9 * period**2 // (10 * count**2))
        while spacing > 1 and math.gcd(spacing, period) > 1:
            spacing -= 1
        return max(spacing, 1)

    def _from(self, seed: int) -> Congruence:
        return _congruence(
            self.a, self.c, self.m, whole(seed, "the seed", 0 if self.c else 1, self.m - 1)
        )

    def _origin(self, seed: int) -> Congruence:
        return self._from(self._mixed(seed) if self.fixed_seed is None else self.fixed_seed)

    def _usable(self, seed: int) -> int:
        return seed if self._starts_well(seed) else self._mixed(seed)

    def _mixed(self, seed: int) -> int:
        state = mixed(seed) % self.m
        while not self._starts_well(state):
            state = (state + 1) % self.m
        return state

    def _starts_well(self, seed: int) -> bool:
        return seed < self.m and (self.c != 0 or math.gcd(seed, self.m) == 1)


# One object for each start, so that its period is worked out once for all its streams.
_congruence = functools.lru_cache(maxsize=64)(Congruence)


class Congruential(Generator):
    """Outputs are the states x, and uniforms are x / m."""

    uniform_span = 1

    def __init__(self, congruence: Congruence) -> None:
        a, c, m = congruence.a, congruence.c, congruence.m
        super().__init__(m, key=congruence.seed)
        self.congruence = congruence
        self.slow = m > 2**64
        self.uniform_step = max(1 / m, 2.0**-53)
        self.gives_zero = c != 0 or math.gcd(a, m) > 1 or (m > 2**53 and m & m - 1 == 0)
        if m % 2 == 0:
            # Bit k of a state repeats within 2^(k+1) steps, and NumPy leans on low bits.
            self.strong_bits = min(self.bits, (self._width + 1) // 2)
        self._state, self._fill = congruence.seed, _filler(a, c, m)

    def _draw(self, n: int) -> np.ndarray:
        states = np.empty(n, output_type(self.modulus))
        for start in range(0, n, _STRIDE):
            part = states[start : start + _STRIDE]
            self._fill(self._state, part)
            self._state = int(part[-1])
        return states

    def _to_uniforms(self, raw: np.ndarray, start: int) -> np.ndarray:
        m = self.modulus
        if m <= 2**53:
            return raw / float(m)
        if m & m - 1 == 0:
            return (raw >> self._width - 53).astype(np.int64) * 2.0**-53
        return np.minimum(raw.astype(float) / float(m), BELOW_ONE)


@functools.lru_cache(maxsize=16)
def _filler(a: int, c: int, m: int) -> Filler:
    if m > 2**64:
        return functools.partial(_iterate, a, c, m)
    binary = m & m - 1 == 0
    multipliers, increments = np.empty((2, _STRIDE), output_type(m) if binary else np.uint64)
    _iterate(a, 0, m, 1, multipliers)
    _iterate(a, c, m, 0, increments)
    method = _masked if binary else _divided if m < 2**32 else _estimated
    return functools.partial(method, multipliers, increments, m)


def _iterate(a: int, c: int, m: int, x: int, out: np.ndarray) -> None:
    out[:] = [x := (a * x + c) % m for _ in range(out.size)]


def _masked(a: np.ndarray, c: np.ndarray, m: int, x: int, out: np.ndarray) -> None:
    np.multiply(a[: out.size], x, out=out)
    out += c[: out.size]
    out &= m - 1


def _divided(a: np.ndarray, c: np.ndarray, m: int, x: int, out: np.ndarray) -> None:
    value = a[: out.size] * x
    value += c[: out.size]
    # NumPy divides by a scalar with SIMD, and has no such path for the remainder.
    multiple = value // m
    multiple *= m
    np.subtract(value, multiple, out=out, casting="unsafe")


def _estimated(a: np.ndarray, c: np.ndarray, m: int, x: int, out: np.ndarray) -> None:
    """Find the quotient in floating point and the remainder modulo 2^64."""
    a, c = a[: out.size], c[: out.size]
    high, low, shifted = a >> 32, a & 0xFFFFFFFF, (x << 32) % m
    estimate = high.view(np.int64) * (shifted / m) + low.view(np.int64) * (x / m) + c * (1 / m)
    quotient = estimate.astype(np.int64)
    out[:] = high * shifted + low * x + c - quotient.view(np.uint64) * m
    # The estimate is at most 2^33 and within 2^-17 of the truth, which rarely leaves a doubt.
    for i in np.flatnonzero(np.abs(estimate - quotient - 0.5) > 0.5 - 2.0**-16):
        out[i] = (int(a[i]) * x + int(c[i])) % m
