"""Laws on the ids of a vocabulary: from probabilities, or from a language model's logits."""

from __future__ import annotations

import itertools
import math
import numbers
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.targets.chances import Chances
from rngcheck.targets.law import Law
from rngcheck.targets.table import Categories, from_table
from rngcheck.targets.truncation import SINGLE, STEPS, Truncation

MOST_TOKENS = 2**22


class Vocabulary(Categories):
    """The ids 0, 1, 2, ..., whose probabilities a right sampler may compute in float32."""

    noun = "token"
    numbers = False
    relative_error = 32 * SINGLE
    grain = SINGLE

    def __init__(self, weights: np.ndarray) -> None:
        super().__init__(np.arange(weights.size, dtype=float), weights)
        self.name = f"categorical of {weights.size:,} tokens"

    def slips(self) -> Iterator[tuple[Chances, str]]:
        yield from super().slips()
        words = "The draws fit a softmax of the probabilities. Are they taken for logits?"
        yield Chances.of(np.exp(self.chances.p)), words

    def why_impossible(self, place: int) -> str:
        if place < self.listed.size:
            return "masked, with probability zero"
        return f"not among the {self.listed.size:,} ids of the vocabulary"


class Tokens(Vocabulary):
    """`logits` are in falling order, and leave out the masked tokens."""

    def __init__(self, logits: np.ndarray, truncation: Truncation) -> None:
        self.order, self.truncation = np.argsort(-logits, kind="stable"), truncation
        ranked = logits[self.order]
        # A mask is often written as a very negative number.
        self.logits = ranked[ranked > ranked[0] - 5000 * max(truncation.temperature, 1.0)]
        chances = truncation.chances(self.order, self.logits)
        super().__init__(chances.p)
        self.chances, self.relative_error = chances, 2 * truncation.rounding(self.logits)
        given = ((step, getattr(truncation, step)) for step in STEPS)
        stated = (f", {step}={value:g}" for step, value in given if value is not None)
        self.name = f"tokens({logits.size:,} logits{''.join(stated)})"

    def slips(self) -> Iterator[tuple[Chances, str]]:
        for truncation, words in _slips(self.truncation):
            yield truncation.chances(self.order, self.logits), f"The draws fit {words}"
        p = Truncation(self.truncation.temperature).chances(self.order, self.logits).p
        twice = replace(self.truncation, temperature=1.0).chances(self.order, p[self.order])
        yield twice, "The draws fit a softmax of the probabilities. Is the softmax applied twice?"

    def why_impossible(self, place: int) -> str:
        if place == self.listed.size:
            return super().why_impossible(place)
        if place in self.order[self.logits.size :]:
            return "masked by the logits"
        cuts = [_spelt(step) for step in STEPS[1:] if getattr(self.truncation, step) is not None]
        return f"beyond the cut of {' and '.join(cuts)}" if cuts else "too rare ever to be drawn"


def _slips(right: Truncation) -> Iterator[tuple[Truncation, str]]:
    if right.top_p is not None:
        yield replace(right, past=-1), "a top-p that drops the token which crosses it."
        yield replace(right, past=1), "a top-p that keeps one token after the one which crosses it."
    for k in (right.top_k - 1, right.top_k + 1) if right.top_k else ():
        yield replace(right, top_k=k), f"top_k={k}. Is top-k off by one?"
    if (stated := right.temperature) != 1:
        for temperature, slip in (
            (stated**2, "Is the temperature applied twice?"),
            (1.0, "Is the temperature ignored?"),
            (1 / stated, "Are the logits multiplied by the temperature?"),
        ):
            words = f"a temperature of {temperature:.3g}. {slip}"
            yield replace(right, temperature=temperature), words
    used = [step for step in STEPS if getattr(right, step) is not None]
    for step in used[1:]:
        unset: dict[str, Any] = {step: None}
        yield replace(right, **unset), f"no {_spelt(step)} at all. Is it ignored?"
    for steps in itertools.islice(itertools.permutations(used), 1, None):
        named = [_spelt(step) for step in steps if step != "temperature" or stated != 1]
        if stated != 1 or steps[0] == "temperature":
            yield replace(right, steps=steps), f"another order: {', then '.join(named)}."


def _spelt(step: str) -> str:
    return step.replace("_", "-")


def categorical(p: Any) -> Law:
    """The ids 0 to len(p) - 1, with probabilities in proportion to `p`.

    `p` is a list, an array, a tensor or the path of a `.npy` file.
    """
    weights = _vector(p, "p")
    if not (np.isfinite(weights).all() and (weights >= 0).all() and weights.any()):
        raise InputError(
            "p must be finite and not negative, and not all zero. For logits, use tokens(logits)."
        )
    return Vocabulary(weights)


def named_categorical(values: Any = None, weights: Any = None, p: Any = None) -> Law:
    """Ids from 0 with probabilities p, a list or a .npy file; or with values, the same as table."""
    if p is not None and (values is not None or weights is not None):
        raise InputError("categorical takes either p, or values and weights. Leave one out.")
    for given in (p, values if weights is None else None, weights if values is None else None):
        if given is not None and (given is p or (type(given) is str and given.endswith(".npy"))):
            return categorical(given)
    law = from_table(values, weights)
    shares = isinstance(values, list) and all(type(x) is float and x >= 0 for x in values)
    if weights is None and shares and math.isclose(sum(values), 1, rel_tol=1e-3):
        law.remark = "The list gives the values. For probabilities, write categorical(p=[...])."
    return law


def tokens(
    logits: Any,
    temperature: float = 1.0,
    top_k: int | None = None,
    top_p: float | None = None,
    min_p: float | None = None,
) -> Law:
    """The next token's id, after temperature, top-k, top-p and min-p in that order.

    `logits` is a list, an array, a tensor or the path of a `.npy` file; minus infinity masks a
    token. Top-p keeps the token that crosses it. Where float32 rounding or a tie leaves a cut in
    doubt, either side passes. A temperature of 0 is greedy, and a `top_k` of 0 or -1 is no cut.
    """
    values = _vector(logits, "logits")
    if not (np.isfinite(values.max()) and (values < np.inf).all()):
        raise InputError("logits must be finite, or minus infinity for a masked token but not all.")
    if not (_is_number(temperature) and 0 <= temperature < math.inf):
        raise InputError(f"temperature must be a number of 0 or more, not {temperature!r}.")
    if not (top_k is None or (_is_number(top_k) and top_k >= -1 and top_k % 1 == 0)):
        raise InputError(f"top_k must be a whole number of tokens, or 0 for all, not {top_k!r}.")
    for name, share in (("top_p", top_p), ("min_p", min_p)):
        if not (share is None or (_is_number(share) and 0 <= share <= 1)):
            raise InputError(f"{name} must be a number from 0 to 1, not {share!r}.")
    truncation = Truncation(
        float(temperature) or 1.0,
        1 if temperature == 0 else int(top_k) if top_k and top_k > 0 else None,
        None if top_p is None or top_p == 1 else float(top_p),
        float(min_p) if min_p else None,
    )
    law = Tokens(values, truncation)
    if values.min() >= 0 and math.isclose(values.sum(), 1, rel_tol=1e-3):
        law.remark = "The target's logits sum to 1. If they are probabilities, give their logs."
    return law


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _vector(given: Any, name: str) -> np.ndarray:
    """One row of real numbers, as a copy in double precision."""
    if isinstance(given, str | os.PathLike):
        try:
            given = np.lib.format.open_memmap(given, "r")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or "it is not a .npy file of numbers"
            raise InputError(f"cannot read {given}: {reason}. Save {name} with np.save.") from None
    if hasattr(given, "detach"):
        given = given.detach().cpu().double()
    try:
        array = np.asarray(given)
        if sum(length > 1 for length in array.shape) > 1 or not 0 < array.size <= MOST_TOKENS:
            raise InputError(
                f"{name} must be one row of 1 to {MOST_TOKENS:,} numbers, not of shape "
                f"{array.shape}. Give those of one position, as in {name}[0, -1]."
            )
        if array.ndim and array.dtype.kind not in "cSU":
            return np.array(array, float).ravel()
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
    raise InputError(f"{name} must be real numbers in a list, an array, a tensor or a .npy file.")
