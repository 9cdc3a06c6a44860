"""What a sampler returned, as an array of draws."""

from __future__ import annotations

from collections.abc import Set
from typing import Any

import numpy as np

from rngcheck.adapters.calling import Caller
from rngcheck.adapters.signatures import free_parameters
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.wording import plural
from rngcheck.targets.base import Target


def checked(
    returned: Any, n: int, target: Target, caller: Caller, role: str, one_by_one: bool
) -> np.ndarray:
    """A new array of n draws, or `SubjectError`. `one_by_one` draws come as a list of calls."""
    shape = (n, *target.shape)
    plain = type(returned) is np.ndarray and returned.dtype == float and returned.shape == shape
    if plain and target.encode(returned) is returned:
        return returned.copy()
    what = type(returned[0] if one_by_one else returned).__name__
    if n == 1 and not one_by_one and (isinstance(returned, str) or not np.iterable(returned)):
        returned = [returned]
    if isinstance(returned, list | tuple) and returned and _is_tensor(returned[0]):
        returned = [caller.array(each) for each in returned]
    if target.shape and isinstance(returned, list) and returned and isinstance(returned[0], Set):
        returned = [sorted(each) for each in returned]
    if np.ma.is_masked(returned):
        raise InputError(f"the {role} returned masked values, which are no draws. Leave them out.")
    try:
        values = _numeric(target.encode(caller.array(returned)))
    except (TypeError, ValueError) as error:
        message = f"what the {role} returned, of type {what}, is not draws: {error}"
        raise SubjectError(message, check="support") from None
    if _squeezed(values.shape) != _squeezed(shape):
        by_name = isinstance(caller.size, str)
        asked = f"{caller.size} = {n}" if by_name else plural(n, "draw")
        message = f"asked for {asked}, the {role} returned shape {values.shape} and not {shape}"
        # As in `sklearn.utils.shuffle`, an optional size may be the length of one draw.
        if values.shape == (n,) and caller.size in _optional(caller):
            raise InputError(
                f"{message}. If {caller.size} is not the number of draws, fix it by "
                "functools.partial or in the spec."
            )
        if values.shape == (*target.shape, n):
            raise InputError(f"{message}. Give a row for each draw, as np.column_stack does.")
        raise SubjectError(message, check="support")
    # A copy, since a sampler may fill the same array again.
    return values.reshape(shape).copy()


def _optional(caller: Caller) -> list[str]:
    return [p.name for p in free_parameters(caller.function) if p.default is not p.empty]


def _is_tensor(value: Any) -> bool:
    return hasattr(value, "detach") or hasattr(value, "block_until_ready")


def _squeezed(shape: tuple[int, ...]) -> list[int]:
    """Axes of length 1 come and go: SciPy drops that of one draw, and scikit-learn adds one."""
    return [length for length in shape if length != 1]


def _numeric(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind == "O":
        if any(value is None or isinstance(value, str) for value in values.flat):
            raise TypeError("they must be real numbers")
        return values.astype(float)
    if values.dtype.kind not in "biuf":
        raise TypeError(f"they must be real numbers, not {values.dtype.name}")
    return values.astype(float) if values.dtype.itemsize > 8 else values
