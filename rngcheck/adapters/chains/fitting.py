"""Calls a routine that draws from the posterior of some data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.adapters import signatures
from rngcheck.adapters.calling import Taker, listed
from rngcheck.adapters.chains.functions import drawing, other_parameters, taker
from rngcheck.adapters.chains.states import Layout, Misshapen
from rngcheck.core.guard import guarded
from rngcheck.inputs.chains import posterior_of


class Fitter:
    """`sized` says whether the routine can be told how many draws to make."""

    def __init__(self, function: Callable[..., Any], stated: str | None) -> None:
        rest = other_parameters(Taker(function, stated, 2))[1:]
        required = [p for p in rest if p.default is p.empty]
        self._size = signatures.named(signatures.SIZE_NAMES, rest) or next(iter(required), None)
        self.sized = self._size is not None
        self.fit = taker(function, "fit(rng, data, n)", 1 + self.sized, stated)

    def draws(self, rng: np.random.Generator, data: Any, n: int, layout: Layout) -> np.ndarray:
        """A row for each draw. This runs the user's code, and may raise `Misshapen`."""
        arguments, keywords = [data], {}
        if self._size is not None and self._size.kind is self._size.POSITIONAL_ONLY:
            arguments.append(n)
        elif self._size is not None:
            keywords[self._size.name] = n
        with guarded("fit"):
            self.fit.settle(*arguments, **keywords)
            with drawing(rng, self.fit):
                returned = listed(self.fit.on(rng)(*arguments, **keywords))
        if (named := posterior_of(returned)) is not None:
            only = layout.bare and len(named) == 1
            returned = next(iter(named.values())) if only else named
        rows = layout.rows(returned)
        if not len(rows):
            raise Misshapen("is empty")
        if not np.isfinite(rows).all():
            draw, column = np.argwhere(~np.isfinite(rows))[0]
            value = "NaN" if np.isnan(rows[draw, column]) else "infinity"
            raise Misshapen(f"has {value} for {layout.names[column]} in draw {draw + 1:,}")
        return rows
