"""A running plug-in as a `Generator`, with its range stated or inferred and then enforced."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.adapters.plugins.ranges import SAMPLE, Grid, float_grid, shortfall
from rngcheck.adapters.plugins.supply import Supply, as_array, supply_of
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import guarded
from rngcheck.generators.base import BELOW_ONE, Generator, output_type
from rngcheck.generators.congruence import MAX_MODULUS, power_text
from rngcheck.generators.engines import Engine
from rngcheck.generators.recipe import whole

# Integers that fill their width have a shortfall above s with probability exp(-s).
_DOUBTFUL, _IMPOSSIBLE = 3, 30

Range = int | Grid
"""The modulus of integer outputs, or the grid of float ones."""


def adapt(plugin: Any, maker: Any, key: int, known: Range | None = None) -> Generator:
    """Wrap the object that `maker` made. `known` spares inferring its range again."""
    if isinstance(plugin, np.random.RandomState):
        plugin = plugin._bit_generator
    if isinstance(plugin, np.random.Generator):
        plugin = plugin.bit_generator
    if isinstance(plugin, np.random.BitGenerator):
        return Engine(plugin)
    with guarded("generator"):
        supply = supply_of(plugin)
        owners = plugin, getattr(plugin, "__self__", None), maker
        stated, slow = _stated_modulus(owners), _attribute(owners, "slow") is True
        hints = [_attribute(owners, name) for name in ("m", "M", "mod", "MOD", "MODULUS")]
    first = supply(1)
    floats = first.dtype.kind == "f"
    if floats and stated is not None:
        # More bits than a double holds describe the state, not the outputs.
        known = Grid.of(stated) if stated <= 2**53 else known
    else:
        known = stated or known
    assumption = ""
    if known is None:
        first = as_array(first.tolist() + supply(SAMPLE - 1).tolist())
        if first.dtype.kind != "f" and _DOUBTFUL < shortfall(first) <= _IMPOSSIBLE:
            first = as_array(first.tolist() + supply(15 * SAMPLE).tolist())
        known = _infer(first, hints)
        modulus = known.modulus if isinstance(known, Grid) else known
        assumption = (
            f"The plug-in states neither bits nor modulus, and its first {first.size:,} outputs "
            f"suggest {power_text(modulus)} possible values."
        )
    generator = (
        FloatPlugin(supply, known, key, first)
        if isinstance(known, Grid)
        else IntegerPlugin(supply, known, key, first)
    )
    generator.slow, generator.assumption = slow or supply.slow, assumption
    return generator


class IntegerPlugin(Generator):
    """A uniform takes as many outputs as 53 bits need."""

    def __init__(self, supply: Supply, modulus: int, key: int, first: np.ndarray) -> None:
        super().__init__(modulus, key)
        self._supply = supply
        self._ahead = self._checked(first)

    def _draw(self, n: int) -> np.ndarray:
        return self._checked(self._supply(n)) if n else np.empty(0, output_type(self.modulus))

    def _checked(self, values: np.ndarray) -> np.ndarray:
        if values.dtype.kind == "f":
            raise SubjectError("the generator gave integers at first, and then floats.")
        for extreme in int(values.min()), int(values.max()):
            if not 0 <= extreme < self.modulus:
                raise SubjectError(
                    f"the generator gave {extreme}, outside its range of 0 to {self.modulus - 1}. "
                    "Is a mask missing, or should it state other `bits` or another `modulus`?"
                )
        return values.astype(output_type(self.modulus), copy=False)


class FloatPlugin(Generator):
    """Uniforms are its own floats, and outputs are their places on its grid."""

    uniform_span = 1

    def __init__(self, supply: Supply, grid: Grid, key: int, first: np.ndarray) -> None:
        super().__init__(grid.modulus, key)
        self._supply, self.grid = supply, grid
        self.uniform_step = 1 / grid.modulus
        self._ahead = _unit_floats(first)

    def _draw(self, n: int) -> np.ndarray:
        return _unit_floats(self._supply(n)) if n else np.empty(0)

    def _to_outputs(self, raw: np.ndarray) -> np.ndarray:
        return self.grid.integers(raw)

    def _to_uniforms(self, raw: np.ndarray, start: int) -> np.ndarray:
        return np.minimum(raw, BELOW_ONE)


def _unit_floats(values: np.ndarray) -> np.ndarray:
    values = values.astype(float, copy=False)
    for extreme in values.min(), values.max():
        if not 0 <= extreme <= 1:
            raise SubjectError(
                f"the generator gave {extreme}, and floats must lie from 0 to 1. "
                "If it draws from another law, audit it as a sampler."
            )
    return values


def _attribute(owners: tuple[Any, ...], name: str) -> Any:
    values = (getattr(owner, name, None) for owner in owners)
    return next((v for v in values if isinstance(v, int | float | np.integer | str)), None)


def _stated_modulus(owners: tuple[Any, ...]) -> int | None:
    if (modulus := _attribute(owners, "modulus")) is not None:
        return whole(modulus, "a generator's modulus", 2, MAX_MODULUS)
    if (bits := _attribute(owners, "bits")) is not None:
        return 2 ** whole(bits, "a generator's bits", 1, 128)
    return None


def _infer(sample: np.ndarray, hints: list[Any]) -> Range:
    if sample.dtype.kind == "f":
        sample = _unit_floats(sample)
    if np.all(sample[SAMPLE // 2 :] == sample[-1]):
        raise SubjectError(f"the generator is stuck: it gives {sample[-1]} again and again.")
    if sample.dtype.kind == "f":
        return float_grid(sample)
    least, largest = int(sample.min()), int(sample.max())
    if least < 0:
        raise InputError(
            f"the generator gives negative integers such as {least}. "
            "Make them unsigned, as x & 0xFFFFFFFF does for 32 bits."
        )
    # An attribute such as `m` is taken for the modulus only where the sample bears that out.
    moduli = [m for m in hints if isinstance(m, int) and largest < m <= largest * 1.05 + 1]
    power = 2 ** largest.bit_length()
    if power <= MAX_MODULUS and (moduli or shortfall(sample) <= _IMPOSSIBLE):
        return min(moduli, default=power)
    raise InputError(
        f"cannot tell the generator's range: its first {sample.size:,} outputs run from {least} to "
        f"{largest}. Give it an attribute such as bits = 32 or modulus = 10**9, up to 2**128."
    )
