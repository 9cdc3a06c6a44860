"""Shuffles, and subsets drawn without replacement."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import whole
from rngcheck.targets.base import Target
from rngcheck.targets.weights import read_inclusion, read_weights

LONGEST = 10_000


class Arrangement(Target):
    """k different items out of n. Order counts if `ordered`.

    Each choice is as likely as any other, unless there are `weights` for drawing the items one at a
    time, or each item's chance of `inclusion`.
    """

    family = "arrangements"
    weights: np.ndarray | None = None
    inclusion: np.ndarray | None = None

    def __init__(self, name: str, n: int, k: int, ordered: bool, start: int | None) -> None:
        self.name, self.n, self.k, self.ordered = name, n, k, ordered
        self.start = None if start is None else whole("start", start, -(2**31), 2**31)
        self.shape = (k,)
        self.cost = min(max(8, 2 ** ((k - 1).bit_length() - 1)), 2048)

    @property
    def shuffle(self) -> bool:
        """Whether every item is drawn."""
        return self.k == self.n

    @property
    def unequal(self) -> np.ndarray | None:
        """The weights, in whichever meaning they were given."""
        return self.inclusion if self.weights is None else self.weights

    @property
    def uniform(self) -> bool:
        return self.unequal is None

    @property
    def outcomes(self) -> int:
        """How many different draws there are."""
        return (math.perm if self.ordered else math.comb)(self.n, self.k)


def permutation(n: int, start: int | None = None) -> Target:
    """A uniform shuffle of n items, numbered from `start`: by default from 0 or from 1."""
    n = whole("n", n, 2, LONGEST)
    return Arrangement(f"permutation(n={n})", n, n, True, start)


def subset(
    n: int,
    k: int,
    ordered: bool = False,
    start: int | None = None,
    *,
    weights: Any = None,
    inclusion: Any = None,
) -> Target:
    """A choice of k items out of n: uniform, by `weights`, or with given chances of `inclusion`.

    With `weights` the items are drawn one at a time, each in proportion among those that are left.
    Either is a list, or the name of a .npy file. The items may come in any order, or if `ordered`
    in that of their drawing. They are numbered from `start`: by default from 0 or from 1.
    """
    n = whole("n", n, 2, 2**52)
    k = whole("k", k, 1, min(n, LONGEST))
    if not isinstance(ordered, bool):
        raise InputError(f"ordered must be True or False, not {ordered!r}.")
    if k == n and not ordered:
        raise InputError(
            f"there is only one subset of all {n} items. For their order, use permutation(n={n})."
        )
    if inclusion is not None and (ordered or weights is not None):
        other = "ordered" if weights is None else "weights"
        raise InputError(
            f"inclusion says only how often each item is chosen. Leave out {other}, or it."
        )
    target = Arrangement("", n, k, ordered, start)
    words = [f"n={n}", f"k={k}", *["ordered=True"] * ordered]
    if weights is not None:
        target.weights = read_weights(weights, n, k)
        words.append("weights=[...]")
    if inclusion is not None:
        target.inclusion = read_inclusion(inclusion, n, k)
        words.append("inclusion=[...]")
    target.name = f"subset({', '.join(words)})"
    return target
