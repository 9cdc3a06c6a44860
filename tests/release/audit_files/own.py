"""A user's own samplers, as the audit files and saved results name them."""

import pathlib
import time

import numpy as np


def normal(rng, n, scale=1.0):
    return scale * rng.standard_normal(n)


def shuffle(rng, n, items=5):
    return rng.permuted(np.tile(np.arange(items), (n, 1)), axis=1)


def rotation(rng, n):
    return (rng.integers(20, size=(n, 1)) + np.arange(20)) % 20


def subset(rng, n, items=30):
    return shuffle(rng, n, items)[:, :4]


def pair(rng, n, shared=0.0):
    x = rng.standard_normal((n, 2))
    return x + shared * x[:, ::-1]


def mean(rng, n, shift=0.0):
    x = rng.random(n)
    return x.mean() + shift, x.std(ddof=1) / n**0.5


def raises(rng, n):
    raise ZeroDivisionError("no draws today")


def stalls(rng, n):
    pathlib.Path("stalled").touch()
    time.sleep(50)
