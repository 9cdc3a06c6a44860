"""`rngcheck stream`: a generator's outputs on standard output."""

import contextlib
import itertools
import os
import secrets
import sys
from collections.abc import Callable
from typing import Annotated

import typer

_FORMATS = ("text", "u8", "u16", "u32", "u64", "f64")
_CHUNK = 2**15


def stream(
    generator: Annotated[
        str, typer.Option(metavar="SPEC", help="A name, module:attr or file.py:attr.")
    ] = "pcg64",
    draws: Annotated[
        str | None,
        typer.Option("-n", "--draws", metavar="N", help="How many values. Without it, no end."),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="A whole number, or 'random'.")] = "0",
    format: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(_FORMATS)}.")
    ] = "text",
) -> None:
    """Write a generator's outputs to standard output.

    text is its own integers, one a line, and f64 its uniforms as little-endian doubles.

    u8, u16, u32 and u64 are one stream of little-endian bytes, counted in that unit. Each output
    stands at the top of the smallest such word that holds it, and sound noise fills any bits below:
    a 31-bit generator gives one u32 an output, and a 64-bit one two.
    """
    from rngcheck.core.errors import InputError, unknown
    from rngcheck.core.specs import parse_count

    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    total = None if draws is None else parse_count(draws, "the number of draws")
    if sys.__stdout__ is None:
        raise InputError("standard output is closed. Pipe or redirect the stream.")
    if format != "text" and sys.stdout.isatty():
        raise InputError(
            f"{format} is binary and would garble the terminal. "
            "Pipe or redirect it, or use --format text."
        )
    sizes = (
        itertools.repeat(_CHUNK)
        if total is None
        else (min(_CHUNK, total - done) for done in range(0, total, _CHUNK))
    )
    out = sys.stdout.buffer
    # Whatever a plug-in prints must stay out of the stream.
    with contextlib.redirect_stdout(sys.stderr):
        encode = _encoder(generator, _seed(seed), format)
        try:
            for size in sizes:
                out.write(encode(size))
            out.flush()
        except OSError as error:
            # Python flushes once more as it exits, and would complain then.
            os.dup2(os.open(os.devnull, os.O_WRONLY), out.fileno())
            if not isinstance(error, BrokenPipeError):
                raise InputError(f"cannot write the stream: {error.strerror}.") from None


def _seed(text: str) -> int:
    from rngcheck.core.specs import parse_value
    from rngcheck.generators.recipe import whole

    if text != "random":
        return whole(parse_value(text), "the seed", 0, 2**128 - 1)
    seed = secrets.randbits(32)
    print(f"seed {seed}", file=sys.stderr)
    return seed


def _encoder(spec: str, seed: int, format: str) -> Callable[[int], bytes]:
    """A function that returns the next n values as bytes."""
    from rngcheck.adapters.plugins import resolve
    from rngcheck.generators.packing import Packer

    generator = resolve(spec).create(seed)
    if format == "text":
        return lambda n: ("%d\n" * n % tuple(generator.outputs(n).tolist())).encode()
    if format == "f64":
        return lambda n: generator.uniforms(n).astype("<f8").tobytes()
    packer, size = Packer(generator), int(format[1:]) // 8
    return lambda n: packer.read(n * size)
