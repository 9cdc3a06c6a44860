"""A standard audit of PyTorch's and of JAX's normal sampler, against one of NumPy's.

    python benchmarks/library_speed.py [draws]

Each is the first audit of that library in a new process, so JAX's compiling is counted. Imports
are not: the library and its first array, and a small audit of NumPy, come before the clock starts.
"""

import statistics
import subprocess
import sys

REPEATS = 5
SAMPLERS = {
    "NumPy": ("import numpy", "lambda rng, n: rng.standard_normal(n)"),
    "torch.randn": ("import torch; torch.zeros(1)", "torch.randn"),
    "jax.random.normal": ("import jax; jax.numpy.zeros(1)", "jax.random.normal"),
}
PROGRAM = """
import time, rngcheck
{imports}
rngcheck.audit("numpy.random()", "uniform()", draws=1000)
start = time.perf_counter()
assert rngcheck.audit({sampler}, "norm()", draws={draws}).passed
print(time.perf_counter() - start)
"""


def seconds(imports, sampler, draws):
    program = PROGRAM.format(imports=imports, sampler=sampler, draws=draws)
    return float(subprocess.check_output([sys.executable, "-c", program]))


if __name__ == "__main__":
    draws = int(sys.argv[1]) if sys.argv[1:] else None
    times = {
        name: statistics.median(seconds(*parts, draws) for _ in range(1 if draws else REPEATS))
        for name, parts in SAMPLERS.items()
    }
    for name, taken in times.items():
        print(f"{name}: {taken:.2f} s, {taken / times['NumPy']:.2f} times NumPy's")
