"""The `seeding` check."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Context
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.generators.base import comparable
from rngcheck.numerics.bounds import binomial_two_sided

_SEEDS = 256
_FAR_OFFSETS = tuple(2**k for k in range(8, 29))
# Where a seed is often replaced, cut short or taken as negative; and 1, the usual replacement.
_EDGES = (0, 1, 2**32 - 1, 2**32, 2**63)
_LENGTH = 256
_FIRST = 16
_SHARED_BITS = 128


class Seeding(Check):
    """Do different seeds give unrelated streams?

    The generator is started from 256 consecutive seeds, from the first of them plus each power of
    two up to 2^28, and from 0, 1, 2^32 - 1, 2^32 and 2^63, for 256 outputs each. It may refuse any
    of them. A stream that never changes is a failure, as are two that share a run of 128 bits at
    any offsets. Then the words, and the XOR and the difference of each seed's words with the
    previous seed's, must have fair bits: counted for each early output across seeds, for each seed
    along its stream, and overall. Each count is binomial, and the least exact p-value is multiplied
    by the number of counts. A seed that does not fix the stream is a note.
    """

    name = "seeding"
    # A plug-in may keep its state in a global, so it is reseeded only once its stream is done with.
    early = False

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.recipe is not None and context.recipe.seedable

    def judge(self, tally: Tally, threshold: float) -> Finding:
        streams = self._streams()
        if len(streams) < 2:
            raise Skip("the generator refused the seeds that were tried")
        seeds = list(streams)
        outputs, words = map(np.array, zip(*streams.values(), strict=True))
        bits = self.context.bits
        if stuck := np.flatnonzero((outputs == outputs[:, :1]).all(axis=1)).tolist():
            seed = seeds[stuck[0]]
            message = f"from seed {seed}, every output is the same. Refuse that seed, or hash it."
            return self.finding("fail", message, seeds=[seed])
        if shared := _shared_run(outputs, bits):
            return self._overlap(*((seeds[row], offset) for row, offset in shared))
        counts = list(_counts(words, seeds, bits))
        worst = min(counts, key=lambda count: count.p_value)
        p_value = worst.p_value * len(counts)
        # A linear function wraps round its modulus, so its steps take two values.
        if len(seeds) >= _SEEDS and np.unique(np.diff(outputs[:_SEEDS, 0])).size <= 2:
            worst = _Count(worst.p_value, "the first output is a linear function of the seed", 0)
        again = self._stream(seeds[0])[0]
        if p_value > threshold and not np.array_equal(again, outputs[0]):
            message = f"seed {seeds[0]} gave two different streams, so runs cannot be repeated."
            return self.finding("note", message, seeds=[seeds[0]])
        return self.decide(
            p_value,
            threshold,
            fine=f"the streams from {len(seeds)} seeds, starting at {seeds[0]}, look unrelated",
            fault=f"nearby seeds give related streams: {worst.message}",
            hint="Hash the seed before it becomes the state.",
            plots=[_plot(seeds, words, bits, worst.output)] if p_value <= threshold else [],
        )

    def _streams(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """Each seed's outputs and words."""
        first = 1 + self.context.seed * _SEEDS % _FAR_OFFSETS[-1]
        if self.context.congruence is not None and first + _SEEDS > self.context.congruence.m:
            first = 1
        streams = {}
        usual = [first + offset for offset in (*range(_SEEDS), *_FAR_OFFSETS)]
        for seed in dict.fromkeys([*usual, *_EDGES]):
            # Refusing a seed, as one that needs an odd seed may, is no fault.
            with contextlib.suppress(InputError, SubjectError):
                streams[seed] = self._stream(seed)
        return streams

    def _stream(self, seed: int) -> tuple[np.ndarray, np.ndarray]:
        generator = self.context.recipe.seeded(seed)
        outputs = generator.outputs(_LENGTH)
        words = generator.to_words(outputs, 0).astype(np.uint64)
        return comparable(outputs).astype(np.uint64), words

    def _overlap(self, first: tuple[int, int], second: tuple[int, int]) -> Finding:
        (seed, offset), (other, other_offset) = sorted([first, second])
        hint = "Is part of the seed ignored?"
        if other >= 2**32 - 1:
            hint += " Use all of it, or refuse one that is too large."
        elif seed == 0:
            hint = "Is a seed of 0 replaced by another? Refuse it, or hash every seed."
        message = (
            f"seeds {seed} and {other} give the same stream. {hint}"
            if offset == other_offset == 0
            else f"the streams from seeds {seed} and {other} overlap: output {offset + 1} on of "
            f"the first is output {other_offset + 1} on of the second."
        )
        return self.finding("fail", message, seeds=[seed, other], offsets=[offset, other_offset])


@dataclass(frozen=True)
class _Count:
    """The least likely of a table of counts. `p_value` allows for the size of the table."""

    p_value: float
    message: str
    output: int


def _shared_run(outputs: np.ndarray, bits: int) -> list[tuple[int, int]]:
    """The row and offset of the earliest run that two streams share, in each; or nothing."""
    # Outputs below an awkward modulus may hold nearly a bit less than words do.
    width = 1 + int(_SHARED_BITS / max(bits - 0.5, 1))
    runs = np.lib.stride_tricks.sliding_window_view(outputs, width, axis=1)
    multipliers = np.random.PCG64(0).random_raw(width) | 1
    hashes = (runs @ multipliers).T.ravel()
    if np.all(np.diff(np.sort(hashes))):
        return []
    seen: dict[bytes, tuple[int, int]] = {}
    for offset in range(runs.shape[1]):
        for row in range(len(runs)):
            earlier = seen.setdefault(runs[row, offset].tobytes(), (row, offset))
            if earlier[0] != row:
                return sorted([earlier, (row, offset)])
    return []


def _counts(words: np.ndarray, seeds: list[int], bits: int) -> Iterator[_Count]:
    """Count the set bits of each view of the words, along each axis.

    Neighbours' XORs, and their differences, are independent and uniform if the words are.
    """
    views = {
        "the outputs": words,
        "the XORs with the previous seed's outputs": words[1:] ^ words[:-1],
        "the differences from the previous seed's outputs": words[1:] - words[:-1],
    }
    for view, values in views.items():
        octets = values.astype("<u8")[..., None].view(np.uint8)
        flags = np.unpackbits(octets, axis=-1, count=bits, bitorder="little")
        rows = len(flags)
        early, by_seed = flags[:, :_FIRST].sum(0), flags.sum(1, dtype=np.uint16)

        p, seen, (output, bit) = _least_likely(early, rows)
        where = f"bit {bit} of output {output + 1} is set for {seen} of {rows} seeds"
        yield _Count(p, f"in {view}, {where}", output)

        p, seen, (output,) = _least_likely(early.sum(1), rows * bits)
        where = f"{seen / (rows * bits):.1%} of the bits of output {output + 1} are set"
        yield _Count(p, f"in {view}, {where}", output)

        p, seen, (row, bit) = _least_likely(by_seed, _LENGTH)
        where = f"bit {bit} is set {seen} times in {_LENGTH} for seed {seeds[row - rows]}"
        yield _Count(p, f"in {view}, {where}", 0)

        p, seen, (bit,) = _least_likely(by_seed.sum(0), rows * _LENGTH)
        yield _Count(p, f"in {view}, bit {bit} is set {seen / (rows * _LENGTH):.1%} of the time", 0)


def _least_likely(counts: np.ndarray, trials: int) -> tuple[float, int, list[int]]:
    """The corrected p-value, value and index of the count that is farthest from half the trials."""
    # From the end, so that a tie names the highest bit, which matters most.
    distance = np.abs(counts[..., ::-1] - trials / 2)
    *leading, last = map(int, np.unravel_index(distance.argmax(), counts.shape))
    index = [*leading, counts.shape[-1] - 1 - last]
    seen = int(counts[tuple(index)])
    return float(binomial_two_sided(seen, trials, 0.5)) * counts.size, seen, index


def _plot(seeds: list[int], words: np.ndarray, bits: int, output: int) -> Plot:
    at = np.array(seeds, float)
    near = (at >= seeds[0]) & (at < seeds[0] + _SEEDS)
    points = layer("points", "fault", "", at[near], words[near, output] / 2**bits)
    caption = "Unrelated streams would scatter evenly."
    return Plot(f"Output {output + 1} by seed", "seed", "uniform", (points,), caption)
