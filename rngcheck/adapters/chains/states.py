"""A state as the user's code has it, and as a row of numbers.

A state is a number, an array, a tensor, or a dict, tuple or list of those. A batch is the same with
one more axis in front of each array.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.jax_calls import is_jax
from rngcheck.core.errors import RngcheckError, SubjectError
from rngcheck.inputs.tensors import from_tensor
from rngcheck.numerics.precision import FLOAT64, TYPES, Precision

WIDEST = 1024


class Misshapen(RngcheckError):
    """Something is not a state of the layout. The message reads on from "the state"."""


@dataclass
class Leaf:
    """One array of a state. `precision` is the coarsest in which it has been seen."""

    path: tuple[Any, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    columns: slice
    precision: Precision

    def read(self, state: Any) -> np.ndarray:
        try:
            for key in self.path:
                state = state[key]
        except (KeyError, IndexError, TypeError, ValueError):
            raise Misshapen(f"is a {type(state).__name__} without the entry {key!r}") from None
        values, self.precision = _numbers(state, self.precision)
        return values

    def wrong(self, found: tuple[int, ...], wanted: object) -> Misshapen:
        where = f" in {_path_name(self.path)}" if self.path else ""
        return Misshapen(f"has shape {found}{where}, and not {wanted}")


class Layout:
    """The form of the states, taken from an example: one state, or with `batch` a batch of them."""

    def __init__(self, example: Any, name: str = "", batch: bool = False) -> None:
        self.leaves: list[Leaf] = []
        self.width, self.library = 0, "numpy"
        self._tree = self._learn(example, (), batch)
        self.bare = self._tree is None
        self.scalar = self.bare and not self.leaves[0].shape
        self.name = name

    @property
    def names(self) -> list[str]:
        """What each column is called."""
        if self.scalar:
            return [self.name or "the state"]
        if self.bare and not self.name:
            return [f"column {j}" for j in range(self.width)]
        return [
            _path_name((*leaf.path, *index), self.name or "state")
            for leaf in self.leaves
            for index in np.ndindex(leaf.shape)
        ]

    @property
    def precisions(self) -> list[Precision]:
        return [leaf.precision for leaf in self.leaves for _ in range(math.prod(leaf.shape))]

    @property
    def whole(self) -> np.ndarray:
        """Which columns hold integers."""
        sizes = [math.prod(leaf.shape) for leaf in self.leaves]
        return np.repeat([leaf.dtype.kind != "f" for leaf in self.leaves], sizes)

    def row(self, state: Any) -> np.ndarray:
        if self.scalar and isinstance(state, float):
            return np.array([state])
        row = np.empty(self.width)
        for leaf in self.leaves:
            values = leaf.read(state)
            if values.shape != leaf.shape and (leaf.shape or values.size != 1):
                raise leaf.wrong(values.shape, leaf.shape)
            row[leaf.columns] = values.ravel()
        return row

    def rows(self, batch: Any, n: int | None = None) -> np.ndarray:
        """A batch of n states. With no n it may have any length, or be (chains, draws) long."""
        if isinstance(batch, list) and not self.scalar and self._lists_states(batch):
            rows = np.array([self.row(state) for state in batch]).reshape(len(batch), self.width)
            if n not in (None, len(rows)):
                raise Misshapen(f"is a list of {len(rows):,}, and not of {n:,}")
            return rows
        if (
            not self.bare
            and getattr(batch, "shape", ())[1:] == (self.width,)
            and (not hasattr(batch, "keys"))
        ):
            return _numbers(batch, Precision())[0].astype(float)
        parts = []
        for leaf in self.leaves:
            values = leaf.read(batch)
            front = values.shape[: max(values.ndim - len(leaf.shape), 0)]
            in_chains = len(front) == 2 and (front[1] == 1 or front[0] <= front[1])
            fits = front in ((n,), (n, 1)) if n else len(front) == 1 or in_chains
            if not fits or values.shape[len(front) :] != leaf.shape:
                raise leaf.wrong(values.shape, str((n or "n", *leaf.shape)).replace("'", ""))
            parts.append(values.reshape(math.prod(front), math.prod(leaf.shape)))
        if len({len(part) for part in parts}) > 1:
            raise Misshapen("has entries of different lengths")
        return np.concatenate(parts, axis=1, dtype=float)

    def batch(self, rows: np.ndarray, library: str = "numpy") -> Any:
        """New arrays for these rows, which the user's code may change."""
        return _built(self._tree, (to_library(each, library) for each in self._arrays(rows)))

    def states(self, rows: np.ndarray, library: str = "numpy") -> Iterator[Any]:
        arrays: list[Any] = list(self._arrays(rows))
        if library != "numpy":
            arrays = [(to_library(one, library) for one in each) for each in arrays]
        if self.bare:
            return iter(arrays[0])
        return (_built(self._tree, iter(each)) for each in zip(*arrays, strict=True))

    def _arrays(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        for leaf in self.leaves:
            yield rows[:, leaf.columns].astype(leaf.dtype).reshape(len(rows), *leaf.shape)

    def _lists_states(self, batch: list[Any]) -> bool:
        return self._tree is None or self._tree[0] is not list or len(batch) != len(self._tree[1])

    def _learn(self, node: Any, path: tuple[Any, ...], batch: bool) -> Any:
        """The tree: None for an array, or a container's type and its children by key."""
        if isinstance(node, Mapping):
            return dict, {key: self._learn(node[key], (*path, key), batch) for key in node}
        if isinstance(node, tuple) or (isinstance(node, list) and not batch):
            return type(node), {i: self._learn(x, (*path, i), batch) for i, x in enumerate(node)}
        values, precision = _numbers(node, Precision())
        if is_jax(node) or hasattr(node, "detach"):
            wide = values.dtype == np.float64
            self.library = "jax" if is_jax(node) else "torch64" if wide else "torch"
        shape, start = values.shape[batch:], self.width
        self.width += math.prod(shape)
        self.leaves.append(Leaf(path, shape, values.dtype, slice(start, self.width), precision))
        return None


class Labels(Layout):
    """States that are the labels of a categorical law. A row holds the label's position."""

    def __init__(self, law: Any) -> None:
        super().__init__(np.int64(0))
        self.law, self.scalar = law, False
        self._labels = np.fromiter(law.labels, object)

    @property
    def names(self) -> list[str]:
        return ["the label's position"]

    def row(self, state: Any) -> np.ndarray:
        return self.rows([state], 1)[0]

    def rows(self, batch: Any, n: int | None = None) -> np.ndarray:
        try:
            return super().rows(self.law.encode(batch), n)
        except (SubjectError, TypeError):
            raise Misshapen(f"is not one of the target's labels: {batch!r:.60}") from None

    def _arrays(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        yield self._labels[rows[:, 0].astype(int)]


def to_library(values: Any, library: str) -> Any:
    """An array as "numpy", "jax", "torch" (in its default type) or "torch64" has it."""
    if library == "numpy":
        return values
    if library == "jax":
        import jax.numpy

        return jax.numpy.asarray(values)
    import torch

    tensor = torch.from_numpy(np.array(values))
    narrowed = library == "torch" and tensor.dtype == torch.float64
    return tensor.to(torch.get_default_dtype()) if narrowed else tensor


def _numbers(node: Any, seen: Precision) -> tuple[np.ndarray, Precision]:
    narrow = None
    try:
        values = node
        if not isinstance(node, np.ndarray | np.generic | float):
            values, narrow = from_tensor(node)
        values = np.asarray(values)
    except (TypeError, ValueError, RuntimeError):
        values = np.array(None)
    if values.dtype.kind not in "biuf":
        what = "None" if node is None else f"a {type(node).__name__}"
        raise Misshapen(f"is {what}, and not a number or an array of real numbers")
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        seen = seen.coarsest(narrow or Precision(TYPES.get(values.dtype.name, FLOAT64)))
    return values, seen


def _built(tree: Any, arrays: Iterator[Any]) -> Any:
    if tree is None:
        return next(arrays)
    kind, children = tree
    if kind is dict:
        return {key: _built(child, arrays) for key, child in children.items()}
    items = [_built(child, arrays) for child in children.values()]
    return kind(*items) if hasattr(kind, "_fields") else kind(items)


def _path_name(path: tuple[Any, ...], whole: str = "entry") -> str:
    """`mu`, `beta[2]`, `theta[0, 1]` or `group.scale`."""
    words = ".".join(key for key in path if isinstance(key, str)) or whole
    indices = ", ".join(str(key) for key in path if not isinstance(key, str))
    return f"{words}[{indices}]" if indices else words
