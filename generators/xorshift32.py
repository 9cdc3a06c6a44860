"""Marsaglia's 32-bit xorshift, as a class that gives one output a call. It fails: it is linear.

rngcheck audit --generator generators/xorshift32.py:Xorshift32
"""


class Xorshift32:
    bits = 32

    def __init__(self, seed):
        self.x = seed

    def next(self):
        x = self.x
        x ^= x << 13 & 0xFFFFFFFF
        x ^= x >> 17
        x ^= x << 5 & 0xFFFFFFFF
        self.x = x
        return x
