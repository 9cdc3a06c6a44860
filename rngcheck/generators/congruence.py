"""The recurrence x = (a x + c) mod m: jump-ahead, and its exact period by number theory."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

MAX_MODULUS = 2**128


@dataclass(frozen=True)
class Congruence:
    """The sequence that starts from `seed`. Its first output is (a seed + c) mod m."""

    a: int
    c: int
    m: int
    seed: int

    def __str__(self) -> str:
        increment = f" + {self.c}" if self.c else ""
        modulus = power_text(self.m)
        return f"x = ({self.a} x{increment}) mod " + (f"({modulus})" if " " in modulus else modulus)

    def state_after(self, steps: int) -> int:
        """The state that many steps on, in time logarithmic in `steps`."""
        a, m = self.a, self.m
        if a <= 1:
            geometric_sum = steps if a else min(steps, 1)
        else:
            geometric_sum = (pow(a, steps, m * (a - 1)) - 1) // (a - 1)
        return (self.seed + geometric_sum * ((a - 1) * self.seed + self.c)) % m

    def jumped(self, steps: int) -> Congruence:
        """The same sequence, that many steps on."""
        return replace(self, seed=self.state_after(steps))

    @functools.cached_property
    def period(self) -> int:
        """The length of the cycle that the sequence ends in."""
        # Modulo p^e the affine maps that can be inverted form a group of order p^(2e-1) (p-1),
        # in which every order divides p^e (p-1). The others end in a fixed point.
        multiple = math.lcm(*(p**e * (p - 1) for p, e in factors(self.m)))
        primes = {q for p, _ in factors(self.m) for q in (p, *(q for q, _ in factors(p - 1)))}
        on_cycle = self.jumped(self.m.bit_length())
        for q in primes:
            while multiple % q == 0 and on_cycle.state_after(multiple // q) == on_cycle.seed:
                multiple //= q
        return multiple

    @property
    def pre_period(self) -> int:
        """How many states, the seed among them, come before the cycle. At most log2(m)."""
        steps = 0
        while self.state_after(steps) != self.state_after(steps + self.period):
            steps += 1
        return steps

    def failing_condition(self) -> str | None:
        """Why the period is short of m (of m - 1 where c = 0), or None if it is not."""
        return self._hull_dobell() if self.c else self._primitive_root()

    def _hull_dobell(self) -> str | None:
        a, c, m = self.a, self.c, self.m
        broken = []
        if (common := math.gcd(c, m)) > 1:
            broken.append(f"c and m share the factor {common}")
        if missing := [p for p, _ in factors(m) if (a - 1) % p]:
            broken.append(f"the prime {missing[0]} divides m but not a - 1")
        if m % 4 == 0 and (a - 1) % 4:
            broken.append("4 divides m but not a - 1")
        return f"the Hull-Dobell conditions fail: {', and '.join(broken)}" if broken else None

    def _primitive_root(self) -> str | None:
        a, m = self.a, self.m
        if (common := math.gcd(a, m)) > 1:
            return f"a and m share the factor {common}"
        if (common := math.gcd(self.seed, m)) > 1:
            return f"the seed and m share the factor {common}"
        if factors(m) == ((m, 1),):
            for q, _ in factors(m - 1):
                if pow(a, (m - 1) // q, m) == 1:
                    return f"a is not a primitive root of m: a^((m-1)/{q}) = 1 mod m"
            return None
        # Carmichael's function: the greatest order of any unit modulo m.
        longest = math.lcm(
            *(2 ** (e - 2) if p == 2 and e > 2 else p ** (e - 1) * (p - 1) for p, e in factors(m))
        )
        if self.period == longest:
            return "c = 0 and m is not prime, so no multiplier does better"
        return f"m is not prime, and a has less than the greatest order modulo m, {longest:,}"


@functools.lru_cache(maxsize=256)
def factors(n: int) -> tuple[tuple[int, int], ...]:
    """Each prime of n with its exponent, in ascending order."""
    from flint import fmpz

    return tuple(sorted((int(p), int(e)) for p, e in fmpz(n).factor()))


def power_text(n: int) -> str:
    """`2^31 - 1` for a large number at or just below a power of two, and else its digits."""
    exponent = (n - 1).bit_length()
    short = 2**exponent - n
    if exponent < 16 or short >= 2 ** (exponent // 4 + 1):
        return str(n)
    return f"2^{exponent}" + (f" - {short}" if short else "")
