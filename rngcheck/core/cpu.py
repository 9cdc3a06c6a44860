"""The processor, and how rngcheck's own processes are fitted to it.

Only the command line and the workers change settings: in a user's own process those are theirs.
`keep_freed_memory` does run there, and has the effect that freeing any large array has.
"""

from __future__ import annotations

import contextlib
import math
import os
import re
import sys

VARIABLE = "NPY_DISABLE_CPU_FEATURES"
_ADDED = "RNGCHECK_ADDED_VARIABLES"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_CGROUP = "/sys/fs/cgroup"
_M_ARENA_MAX = -8
_LARGEST_KEPT = 2**25 - 2**16


def marked(additions: dict[str, str]) -> dict[str, str]:
    """These additions to the environment, and a record of them for `users_environment`."""
    names = {*os.environ.get(_ADDED, "").split(), *(additions.keys() - os.environ.keys())}
    return additions | {_ADDED: " ".join(sorted(names))} if names else additions


def users_environment() -> dict[str, str]:
    """The environment without what rngcheck added, for a program of the user's."""
    added = {_ADDED, *os.environ.get(_ADDED, "").split()}
    return {name: value for name, value in os.environ.items() if name not in added}


def one_thread_environment() -> dict[str, str]:
    """rngcheck's own threads and workers are the parallelism. A library's would only compete."""
    return marked({name: os.environ.get(name, "1") for name in _THREADS})


def fast_sort_environment() -> dict[str, str]:
    """What to add to the environment of a process that has yet to import NumPy.

    On AMD's Zen 4, the instruction at the heart of NumPy's AVX-512 sort is microcoded, and the sort
    is five times slower than its AVX2 one. NumPy chooses between them on import.
    """
    if os.environ.keys() & {VARIABLE, "NPY_ENABLE_CPU_FEATURES"}:
        return {}
    processor = _text("/proc/cpuinfo")
    if not re.search(r"AuthenticAMD\s+cpu family\s*: 25\b.* avx512f ", processor, re.DOTALL):
        return {}
    from importlib import metadata

    try:
        numpy = metadata.distribution("numpy")
    except metadata.PackageNotFoundError:
        return {}
    # A NumPy built for this very processor refuses to start without its features. Wheels never do.
    if not re.search("(many|musl)linux", numpy.read_text("WHEEL") or ""):
        return {}
    renamed = tuple(map(int, re.findall(r"\d+", numpy.version)[:2])) >= (2, 4)
    first = "X86_V4" if renamed else "AVX512_SKX AVX512_CLX AVX512_CNL"
    return marked({VARIABLE: f"{first} AVX512_ICL AVX512_SPR"})


def usable_cores() -> int:
    """The cores that this process may run on, within the quota of a container's cgroup."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    older = (f"cpu/cpu.cfs_{name}_us" for name in ("quota", "period"))
    words = " ".join(_text(f"{_CGROUP}/{name}") for name in ("cpu.max", *older)).split()
    # No limit is written as "max" or -1.
    if len(words) >= 2 and words[0].isdecimal():
        return min(cores or 1, math.ceil(int(words[0]) / int(words[1])))
    return cores or 1


def tune_process() -> None:
    """Fit the interpreter to threads that work through large arrays."""
    # Or a thread in NumPy waits 5 ms, after each call, for one that runs plain Python.
    sys.setswitchinterval(2e-4)
    keep_freed_memory()


def share_one_heap() -> None:
    """Or glibc gives each thread a heap, and each keeps its own high-water mark."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def keep_freed_memory() -> None:
    """Or glibc returns each block's arrays to the system, and faults them in again.

    It keeps up to twice the size of the largest array that has been freed, so one is, untouched.
    """
    bytes(_LARGEST_KEPT)


def _text(path: str) -> str:
    try:
        with open(path) as file:
            return file.read(8192)
    except OSError:
        return ""
