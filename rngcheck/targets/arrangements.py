"""Shuffles, and subsets drawn without replacement."""

from __future__ import annotations

import math

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import whole
from rngcheck.targets.base import Target

LONGEST = 10_000


class Arrangement(Target):
    """k different items out of n, each choice as likely as any other. Order counts if `ordered`."""

    family = "arrangements"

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
    def outcomes(self) -> int:
        """How many different draws there are."""
        return (math.perm if self.ordered else math.comb)(self.n, self.k)


def permutation(n: int, start: int | None = None) -> Target:
    """A uniform shuffle of n items, numbered from `start`: by default from 0 or from 1."""
    n = whole("n", n, 2, LONGEST)
    return Arrangement(f"permutation(n={n})", n, n, True, start)


def subset(n: int, k: int, ordered: bool = False, start: int | None = None) -> Target:
    """A uniform choice of k items out of n, in any order, or if `ordered` in a uniform one.

    The items are numbered from `start`: by default from 0 or from 1.
    """
    n = whole("n", n, 2, 2**52)
    k = whole("k", k, 1, min(n, LONGEST))
    if not isinstance(ordered, bool):
        raise InputError(f"ordered must be True or False, not {ordered!r}.")
    if k == n and not ordered:
        raise InputError(
            f"there is only one subset of all {n} items. For their order, use permutation(n={n})."
        )
    name = f"subset(n={n}, k={k}{', ordered=True' if ordered else ''})"
    return Arrangement(name, n, k, ordered, start)
