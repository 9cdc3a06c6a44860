"""Reads data block by block, for the checks of its target."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rngcheck.checks.base import Block
from rngcheck.checks.calls import Calls, Setting
from rngcheck.core.errors import InputError
from rngcheck.inputs.source import Source
from rngcheck.subjects.common.draw_plan import DrawPlan
from rngcheck.subjects.common.sizes import Blocks, asked_draws, battery_draws
from rngcheck.subjects.options import Options
from rngcheck.targets.base import Target

Encode = Callable[[np.ndarray], np.ndarray]


class DataPlan(DrawPlan):
    """A file is read whole. A pipe or program is read up to the battery's size."""

    counted = False

    def __init__(
        self, source: Source, target: Target, options: Options, encode: Encode | None = None
    ) -> None:
        self.source, self.target, self.options = source, target, options
        self.encode = encode or target.encode
        self.layout = Blocks(target.cost)
        self.draws = self._wanted()
        self.head, self.taken = self._read(0), 0
        known = len(self.head) if len(self.head) < self.layout.first else self.draws
        self.prepare(
            Setting(
                target=target,
                pilot=self.head,
                draws=known,
                seed=options.seed,
                printed=source.printed,
                cells=source.cells,
                stated=source.precision,
                precisions=source.precisions,
                counted=self.counted,
            )
        )
        if not source.endless:
            # A bad cell further on must still be named.
            self.first_look = None

    def blocks(self) -> Iterator[Block]:
        index, values = 0, self.head
        while len(values):
            yield self.context.view(Calls(index=index, start=self.taken, values=values))
            index, self.taken = index + 1, self.taken + len(values)
            values = self._read(index) if self.taken == self.layout.start(index) else values[:0]

    def remarks(self) -> tuple[str, dict[str, Any]]:
        details = {"input": self.source.describe()}
        if self.taken != self.draws or not self._goes_on():
            return "", details
        if not self.context.in_order and (self.head != self.head[0]).any():
            raise InputError(
                f"the data is sorted, so its first {self.taken:,} values are no sample of it. "
                "Give it as a file, without --draws, to have it read whole."
            )
        return "Reading stopped there; --draws reads more.", details

    def close(self) -> None:
        self.source.close()

    def _wanted(self) -> int | None:
        if not self.source.endless:
            return self.options.draws
        return asked_draws(self.options, self.target) or battery_draws(self.options, self.target)

    def _goes_on(self) -> bool:
        """A pipe may stay open and silent, so it is asked only where the answer matters."""
        return (self.source.endless and self.context.in_order) or bool(len(self.source.read(1)))

    def _read(self, index: int) -> np.ndarray:
        size = self.layout.size(index, self.draws)
        return self.encode(self.source.read(size)) if size > 0 else np.zeros(0)
