"""Failures that come from how data was read, and not from its generator."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.words.common.coding import Coding
from rngcheck.core.records import Finding

_LEAST = 32
_GIVE_TARGET = "Data with no target is audited as a generator: for draws from a law, give --target."


def format_mistake(values: np.ndarray, words: np.ndarray, bits: int, stated: bool) -> str:
    """Name the likely mistake behind these first values and their words, or return "".

    `stated` says that the format gave the width of a word.
    """
    if values.size < _LEAST:
        return ""
    if np.all(values == values[0]):
        return f"the first {values.size:,} values are all {values[0]}."
    if stated:
        raw = np.frombuffer(values.tobytes()[: values.nbytes // 8 * 8], np.uint8)
        return _text(raw) or _floats(raw) or _padding(words, bits) or _unused_bits(words, bits)
    if values.dtype.kind == "f":
        sizes = np.abs(values, dtype=float)
        if np.mean(~(sizes < 1e15)) > 0.2 and np.mean(sizes < 1e-15) > 0.2:
            return (
                "these floats are of every size, as raw words are when read as floats. "
                "Try --format u32 or u64."
            )
        if np.mean((values >= 0) & (values <= 1)) < 0.99:
            low, high = values.min(), values.max()
            return f"the values run from {low:.4g} to {high:.4g}, not from 0 to 1. {_GIVE_TARGET}"
    cells = 2 ** min(bits, 4)
    shares = np.bincount((words >> max(0, bits - 4)).astype(int), minlength=cells) / words.size
    distance = np.abs(np.cumsum(shares - 1 / cells)).max()
    if distance > max(0.03, 3.5 / words.size**0.5) and not _only_biased(shares, words.size):
        return f"the values are far from uniform. {_GIVE_TARGET}"
    return ""


def _only_biased(shares: np.ndarray, n: int) -> bool:
    """Whether the top bits, whose values have these shares, are independent but unfair coins.

    So are those of a geometric law, but there the chances fall to nothing from bit to bit.
    """
    flags = np.arange(shares.size)[:, None] >> np.arange(shares.size.bit_length() - 1) & 1
    chances, noise = shares @ flags, 2 / n**0.5
    independent = np.where(flags, chances, 1 - chances).prod(axis=1)
    alike = np.ptp(chances) < 0.02 + 2 * noise or np.all(abs(chances - 0.5) < 0.3)
    return bool(alike and np.abs(np.cumsum(shares - independent)).max() < 0.005 + noise)


def _text(raw: np.ndarray) -> str:
    printable = ((raw >= 32) & (raw < 127)) | np.isin(raw, list(b"\t\n\r"))
    if not printable.all():
        return ""
    return "the bytes are all printable: this is text read as binary. Try --format text or hex."


def _floats(raw: np.ndarray) -> str:
    for name, dtype in (("f32", "<f4"), ("f64", "<f8")):
        with np.errstate(invalid="ignore"):
            sizes = np.abs(raw.view(dtype))
            if sizes.size >= 16 and np.mean((sizes > 1e-6) & (sizes < 1e6)) > 0.98:
                return f"the words look like floats read as integers. Try --format {name}."
    return ""


def _padding(words: np.ndarray, bits: int) -> str:
    if bits == 64:
        halves = words >> 32
    elif bits == 32 and words.size >= 2 * _LEAST:
        halves = words[1::2]
    else:
        return ""
    if not np.isin(halves, [0, 2**32 - 1]).all():
        return ""
    return (
        "these are 32-bit values in 64-bit words: the top half of each is unused. "
        "Write 4 bytes a value, and read them with --format u32."
    )


def _unused_bits(words: np.ndarray, bits: int) -> str:
    used = int(np.bitwise_or.reduce(words))
    top, bottom = bits - used.bit_length(), (used & -used).bit_length() - 1
    if not top and bottom < 4:
        return ""
    end, unused = ("top", top) if top else ("lowest", bottom)
    which = f"the {end} bit is" if unused == 1 else f"the {end} {unused} bits are"
    if top:
        width = bits - top
        return f"{which} always 0. If this is a generator of {width} bits, give --bits {width}."
    return (
        f"{which} always 0. If this is a generator of {bits - unused} bits, print its own outputs "
        "and read them with --format text, which judges the bits that they have."
    )


def guessed_range(values: np.ndarray, coding: Coding) -> str:
    """Name a value that never occurs, among integers taken to be all of those in their range."""
    if (taken := coding.integers) is None:
        return ""
    span = taken.stop - taken.start
    if 64 * span <= values.size and (seen := np.unique(values)).size < span:
        missing = np.setdiff1d(np.arange(span), (seen - seen[0]).astype(np.int64))[0]
        return (
            f"{taken[int(missing)]} never occurs, though the values were taken to be all the "
            f"integers from {taken[0]} to {taken[-1]}. {_GIVE_TARGET}"
        )
    return ""


def by_value(coding: Coding) -> str:
    """How to have the fault of such integers told in their own terms. It follows a sentence."""
    if (taken := coding.integers) is None:
        return ""
    return (
        f" Those bits are of the values spread over {coding.bits}. To have the fault told by "
        f"value, give --target 'randint({taken.start}, {taken.stop})'."
    )


def short_of_an_end(values: np.ndarray, coding: Coding, finding: Finding) -> str:
    """Why there is no verdict, if the finding is only that a guessed width is not quite filled."""
    details = finding.details
    if finding.check != "chi-square" or finding.verdict != "fail" or "value" not in details:
        return ""
    low, high, size = int(values.min()), int(values.max()), 2**coding.bits
    first, last = details["bits"]
    cells = 2 ** (last + 1 - first)
    if (last + 1) % coding.bits or cells > size:
        return ""
    # Words of signed values have their ends in the middle.
    ends = {-coding.low * cells // size: low > coding.low}
    ends[(-coding.low - 1) % size * cells // size] = high < coding.low + size - 1
    if details["seen"] > details["expected"] or not ends.get(details["value"]):
        return ""
    return (
        f"the values run from about {low} to {high}, and so do not quite fill {coding.bits} bits. "
        f"If they should, give --bits {coding.bits}. If not, give their range, as in "
        f"--target 'randint({low}, {high + 1})'."
    )
