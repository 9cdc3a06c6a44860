"""Von Neumann's middle-square method, as a function that yields. It fails: it soon cycles.

rngcheck audit --generator generators/middle_square.py:middle_square
"""


def middle_square(seed):
    x = seed
    while True:
        x = x * x // 10**5 % 10**10
        yield x


middle_square.modulus = 10**10
