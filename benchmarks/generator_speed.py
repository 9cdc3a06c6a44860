"""How fast each generator gives uniforms, against NumPy's MT19937 in the same run.

Exits 1 if minstd or the default LCG takes more than three times as long.
"""

import sys
import time

import numpy as np

from rngcheck.adapters.plugins import resolve
from rngcheck.generators.bridge import numpy_rng
from rngcheck.generators.registry import GENERATORS

DRAWS = 2**18
LIMIT = 3.0
SPECS = {name: name for name in GENERATORS} | {
    "lcg, m = 2^64": "lcg(a=6364136223846793005, c=1, m=2**64)",
    "mcg, m = 2^64 - 59": "mcg(a=13891176665706064842, m=2**64-59)",
    "lcg, m = 2^128": "lcg(a=0x2360ED051FC65DA44385DF649FCCF645, c=1, m=2**128)",
}


def nanoseconds(draw, repeats):
    """The least processor time for one value."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        draw(DRAWS)
        times.append(time.process_time() - start)
    return min(times) / DRAWS * 1e9


def main():
    baseline = nanoseconds(np.random.Generator(np.random.MT19937(0)).random, 30)
    print(f"NumPy's MT19937: {baseline:.1f} ns a uniform\n")
    print(f"{'generator':20}{'ns a uniform':>14}{'ratio':>8}{'ns a normal':>14}")
    ratios = {}
    for label, spec in SPECS.items():
        generator = resolve(spec).create(0)
        with numpy_rng(generator) as rng:
            uniform = nanoseconds(rng.random, 3 if generator.slow else 30)
            normal = nanoseconds(rng.standard_normal, 3)
        ratios[label] = uniform / baseline
        print(f"{label:20}{uniform:14.1f}{ratios[label]:8.2f}{normal:14.0f}")
    return max(ratios["minstd"], ratios["lcg"]) > LIMIT


if __name__ == "__main__":
    sys.exit(int(main()))
