"""Reads saved Markov chains: arrays, ArviZ's and other libraries' objects, and files."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, unknown
from rngcheck.inputs.columns import listed
from rngcheck.inputs.frames import is_frame
from rngcheck.inputs.input import Input
from rngcheck.inputs.stan import StanFile
from rngcheck.inputs.tensors import from_tensor
from rngcheck.numerics.precision import TYPES, Precision

MOST_VALUES = 2**26
"""Chains are judged in memory."""


@dataclass(frozen=True)
class Wanted:
    """A draw has `shape`, and if it is a dict, `keys`. `most` draws are taken from a pipe."""

    shape: tuple[int, ...]
    keys: Sequence[str]
    labels: bool
    most: int
    seed: int
    timeout: float | None

    @property
    def width(self) -> int:
        return math.prod(self.shape)


@dataclass
class Read:
    """`chains` holds an array of (draws, columns) for each."""

    chains: list[np.ndarray]
    format: str
    names: list[str] | None = None
    cells: Sequence[Sequence[str]] = ()
    precisions: Sequence[Precision | None] = ()
    remarks: list[str] = field(default_factory=list)


class ChainInput(Input):
    """A file, pipe or program with one chain; or an object, .npy or .nc file with several."""

    def chains(self, wanted: Wanted) -> Read:
        data, path = self.data, self.path
        if path is not None and path.is_file() and self.format is None:
            if path.suffix == ".nc":
                data = _from_netcdf(path)
            elif path.suffix == ".npy":
                with contextlib.suppress(OSError, ValueError, EOFError):
                    data = np.load(path, mmap_mode="r")
            elif stan := StanFile.recognise(path):
                names = self._chosen(stan.columns, wanted, stan=True)
                return Read([stan.read(names)], "CmdStan", names, stan.cells, remarks=stan.remarks)
        if (data is self.data and not self._in_memory) or is_frame(data):
            return self._one_chain(wanted)
        if hasattr(data, "get_chain"):
            data = np.swapaxes(data.get_chain(), 0, 1)
        named = posterior_of(data) or (data if isinstance(data, Mapping) else None)
        return self._of_array(data, wanted) if named is None else self._of_named(named, wanted)

    def _one_chain(self, wanted: Wanted) -> Read:
        column = self.column if self.column is not None or not wanted.keys else list(wanted.keys)
        plain = Input(self.data, self.command, self.format, column)
        opened = plain.open(
            wanted.seed, wanted.most, wanted.shape, wanted.labels, timeout=wanted.timeout
        )
        with contextlib.closing(opened) as source:
            values = source.read(wanted.most if source.endless else MOST_VALUES // wanted.width + 1)
            told = source.describe()
            names = told["column"].split(",") if told["column"] else []
            return Read(
                [values.reshape(len(values), wanted.width)],
                told["format"],
                names if len(names) == wanted.width and not names[0].isdecimal() else None,
                source.cells,
                source.precisions or [source.precision] * wanted.width,
                told["remarks"],
            )

    def _of_array(self, data: Any, wanted: Wanted) -> Read:
        ragged = isinstance(data, list | tuple) and len(data) and np.ndim(data[0]) > 0
        arrays, precision = zip(
            *(self._array(x, wanted) for x in (data if ragged else [data])), strict=True
        )
        if ragged and len({each.shape for each in arrays}) > 1:
            chains = list(arrays)
        else:
            whole = np.array(arrays) if ragged else arrays[0]
            one = whole.ndim == 1 or (whole.shape[1:] == wanted.shape and self.column is None)
            chains = [whole] if one or not whole.ndim else list(whole)
        if not chains or not chains[0].ndim or len({each.shape[1:] for each in chains}) > 1:
            raise self._error("it must have the shape (chains, draws) or (chains, draws, columns).")
        count = math.prod(chains[0].shape[1:])
        if self.column is None and count != wanted.width:
            raise self._error(
                f"as {len(chains):,} chains of {len(chains[0]):,} draws, it has {count:,} columns, "
                f"and the target has {wanted.width:,}. Give (chains, draws, columns), or choose "
                "some by their positions from 1, as in column=2."
            )
        positions = {str(i + 1): [str(i + 1)] for i in range(count)}
        at = [int(name) - 1 for name in self._chosen(positions, wanted, keyed=False)]
        chains = [each.reshape(len(each), count)[:, at] for each in chains]
        return Read(chains, "array", precisions=precision[:1] * wanted.width)

    def _of_named(self, named: Mapping[str, Any], wanted: Wanted) -> Read:
        columns: dict[str, tuple[np.ndarray, Precision | None]] = {}
        variables: dict[str, list[str]] = {}
        for key in named:
            values, precision = self._array(named[key], wanted)
            values = np.atleast_2d(values)
            for index in np.ndindex(values.shape[2:]):
                name = f"{key}[{', '.join(map(str, index))}]" if index else str(key)
                variables.setdefault(str(key), []).append(name)
                columns[name] = values[(..., *index)], precision
        names = self._chosen(variables, wanted)
        if len({columns[name][0].shape for name in names}) > 1:
            raise self._error(f"{listed(names)} differ in their numbers of chains or of draws.")
        chains = np.stack([columns[name][0] for name in names], axis=-1)
        types = [columns[name][1] or _own(columns[name][0]) for name in names]
        return Read(list(chains), "named arrays", names, precisions=types)

    def _array(self, data: Any, wanted: Wanted) -> tuple[np.ndarray, Precision | None]:
        try:
            values, precision = from_tensor(data)
            values = np.asarray(values)
        except (TypeError, ValueError):
            values = np.array(None)
        if values.dtype.kind not in "biuf" and not (wanted.labels and values.ndim):
            raise self._error(
                f"a {type(data).__name__} of these values is no array of real numbers."
            )
        return values, precision

    def _chosen(
        self,
        variables: dict[str, list[str]],
        wanted: Wanted,
        stan: bool = False,
        keyed: bool = True,
    ) -> list[str]:
        """The columns that were asked for, by the name of a variable or of one of its entries."""
        asked = self._wanted
        entries = {_plain(name): [name] for names in variables.values() for name in names}
        known = entries | {_plain(key): names for key, names in variables.items()}
        own = [key for key in variables if not (stan and key.endswith("__"))]
        if asked in (None, "all"):
            parts = list(wanted.keys) if wanted.keys and keyed else own
        else:
            parts = re.split(r",(?![^\[]*\])", str(asked))
        chosen: list[str] = []
        for part in parts:
            span = None if keyed else re.fullmatch(r"\s*(\d{1,6})-(\d{1,6})\s*", part)
            for each in map(str, range(int(span[1]), int(span[2]) + 1)) if span else [part]:
                if _plain(each) not in known:
                    raise self._error(str(unknown("column", each, own, f"It has {listed(own)}.")))
                chosen += known[_plain(each)]
        if len(chosen) != wanted.width or len(set(chosen)) < len(chosen):
            raise self._error(
                f"the target has {wanted.width:,} column{'s' * (wanted.width > 1)}, and these are "
                f"{len(chosen):,}: {listed(chosen)}. Name each once, as in --column "
                f"{','.join(list(dict.fromkeys(chosen))[: min(wanted.width, 3)])}."
            )
        return chosen

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")


def posterior_of(thing: Any) -> dict[str, Any] | None:
    """The draws of an ArviZ, xarray or NumPyro object by name, each as (chains, draws, ...)."""
    if hasattr(thing, "get_samples") and hasattr(thing, "num_chains"):
        return thing.get_samples(group_by_chain=True)
    group = getattr(thing, "posterior", thing)
    if hasattr(group, "data_vars"):
        variables = dict(group.data_vars)
    elif hasattr(group, "dims") and hasattr(group, "transpose"):
        variables = {group.name or "x": group}
    else:
        return None
    if not variables or not all("draw" in each.dims for each in variables.values()):
        raise InputError("the object has no posterior whose dimensions are chain and draw.")
    return {
        str(name): (each if "chain" in each.dims else each.expand_dims("chain"))
        .transpose("chain", "draw", ...)
        .values
        for name, each in variables.items()
    }


def _plain(name: str) -> str:
    """One spelling for `theta[1, 2]` and Stan's `theta.1.2`."""
    return re.sub(r"[\[,]", ".", re.sub(r"[\s\]]", "", name))


def _own(values: np.ndarray) -> Precision | None:
    return Precision(TYPES[values.dtype.name]) if values.dtype.name in TYPES else None


def _from_netcdf(path: Any) -> Any:
    try:
        import arviz
    except ImportError:
        raise InputError(f"reading {path} needs ArviZ. Install it by: pip install arviz") from None
    try:
        return arviz.from_netcdf(path)
    except Exception as error:
        raise InputError(f"ArviZ cannot read {path}: {error}. Save it by to_netcdf.") from None
