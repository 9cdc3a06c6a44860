"""Streams of words with a known flaw, and sound ones."""

import numpy as np


def sound(n=2**16, bits=32, seed=1):
    dtype = np.uint32 if bits <= 32 else np.uint64
    return np.random.default_rng(seed).integers(2**bits, size=n, dtype=dtype)


def sometimes(rate, change, n=2**16, bits=32):
    """Sound words, a share `rate` of which are taken from `change(words)`."""
    words = sound(n, bits)
    return np.where(np.random.default_rng(2).random(n) < rate, change(words), words)


def iterate(step, state, output, n, bits=32):
    words = [output(state := step(state)) % 2**bits for _ in range(n)]
    return np.array(words, np.uint32 if bits <= 32 else np.uint64)


def lcg(a, c, m, n=3000, bits=32):
    """The top `bits` bits of a congruential generator's state."""
    return iterate(lambda x: (a * x + c) % m, 12345, lambda x: (x << bits) // m, n, bits)


def lagged(combine, r, s, n=12_000, bits=32):
    x = sound(max(r, s), bits).tolist()
    for _ in range(n):
        x.append(combine(x[-r], x[-s]) % 2**bits)
    return np.array(x[-n:], np.uint32 if bits <= 32 else np.uint64)


def xorshift32(n=2**13):
    def step(x):
        x ^= x << 13 & 0xFFFFFFFF
        x ^= x >> 17
        return x ^ x << 5 & 0xFFFFFFFF

    return iterate(step, 1, int, n)


def hashed_counter32(n):
    """A sound-looking permutation of a 32-bit counter."""
    x = np.arange(n, dtype=np.uint32) * 0x9E3779B9
    x = (x ^ x >> 16) * 0x85EBCA6B
    x = (x ^ x >> 13) * 0xC2B2AE35
    return x ^ x >> 16


def weak_hash(n=2**20):
    x = np.arange(n, dtype=np.uint64) * 0x9E3779B97F4A7C15
    return ((x ^ x >> 32) * 0xD6E8FEB86659FD93 >> 32).astype(np.uint32)
