"""SplitMix64 (Steele, Lea and Flood), as a class with one vectorised method. It is sound.

rngcheck audit --generator generators/splitmix64.py:SplitMix64
"""

import numpy as np

GAMMA = 0x9E3779B97F4A7C15


class SplitMix64:
    bits = 64

    def __init__(self, seed):
        self.state = seed % 2**64

    def outputs(self, n):
        z = self.state + GAMMA * np.arange(1, n + 1, dtype=np.uint64)
        self.state = (self.state + GAMMA * n) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9
        z = (z ^ z >> 27) * 0x94D049BB133111EB
        return z ^ z >> 31
