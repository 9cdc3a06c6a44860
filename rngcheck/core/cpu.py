"""Steers NumPy round its slow sort on AMD's Zen 4.

There, the instruction at the heart of NumPy's AVX-512 sort is microcoded, and the sort is five
times slower than its AVX2 one. NumPy chooses between them on import, by an environment variable.
So only the command line does this: in a user's own process the choice is theirs.
"""

from __future__ import annotations

import os
import re
from importlib import metadata

VARIABLE = "NPY_DISABLE_CPU_FEATURES"
_ADDED = "RNGCHECK_ADDED_VARIABLES"


def marked(additions: dict[str, str]) -> dict[str, str]:
    """These additions to the environment, and a record of them for `users_environment`."""
    names = {*os.environ.get(_ADDED, "").split(), *(additions.keys() - os.environ.keys())}
    return additions | {_ADDED: " ".join(sorted(names))} if names else additions


def users_environment() -> dict[str, str]:
    """The environment without what rngcheck added, for a program of the user's."""
    added = {_ADDED, *os.environ.get(_ADDED, "").split()}
    return {name: value for name, value in os.environ.items() if name not in added}


def fast_sort_environment() -> dict[str, str]:
    """What to add to the environment of a process that has yet to import NumPy."""
    if os.environ.keys() & {VARIABLE, "NPY_ENABLE_CPU_FEATURES"}:
        return {}
    try:
        with open("/proc/cpuinfo") as file:
            processor = file.read(8192)
        numpy = metadata.distribution("numpy")
    except (OSError, metadata.PackageNotFoundError):
        return {}
    if not re.search(r"AuthenticAMD\s+cpu family\s*: 25\b.* avx512f ", processor, re.DOTALL):
        return {}
    # A NumPy built for this very processor refuses to start without its features. Wheels never do.
    if not re.search("(many|musl)linux", numpy.read_text("WHEEL") or ""):
        return {}
    renamed = tuple(map(int, re.findall(r"\d+", numpy.version)[:2])) >= (2, 4)
    first = "X86_V4" if renamed else "AVX512_SKX AVX512_CLX AVX512_CNL"
    return marked({VARIABLE: f"{first} AVX512_ICL AVX512_SPR"})
