"""The `edge-uniforms` check."""

from __future__ import annotations

import dataclasses
import itertools
from dataclasses import dataclass

import numpy as np

from rngcheck.adapters.feeding import Feeder, Outcome, Script, prepare_to_feed
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import FeedingCheck
from rngcheck.checks.draws.support import impossible
from rngcheck.core.records import Finding

NEGLIGIBLE_BITS = 40
_EDGES = {
    "0": 0,
    "2^-53, the smallest above 0": 2**11,
    "1 - 2^-53, the largest": 2**64 - 1,
    "exactly 1/2": 2**63,
}
_CALLS = (1, 1, 3)
_LAST_CHANCE = 20
_SEARCH_STEP = 16
_SEARCH = (
    4,
    8,
    12,
    14,
    16,
    18,
    20,
    22,
    23,
    24,
    26,
    28,
    30,
    32,
    34,
    37,
    NEGLIGIBLE_BITS,
    44,
    48,
    50,
    52,
    53,
)


@dataclass(frozen=True)
class _Probe:
    """A call for `n` draws whose uniform at `position` is an edge. The rest come from `seed`."""

    edge: str
    position: int
    n: int
    seed: int

    def script(self, bits: int = 64, noise: int = 0) -> Script:
        """Only the first `bits` bits of the edge are kept, and the next one leads away from it."""
        word = _EDGES[self.edge]
        if bits < 64:
            word ^= 1 << 63 - bits | noise >> bits + 1
        lead = np.random.PCG64([self.seed, 1]).random_raw(self.position)
        return Script(np.append(lead, np.uint64(word)), self.n, self.seed)


class EdgeUniforms(FeedingCheck):
    """Does the sampler survive a uniform of 0, of 1/2, and the smallest and largest ones?

    Each is put in turn at the first few positions of a call, among ordinary uniforms. A NaN, an
    infinity, an impossible value, an exception, a crash or an endless loop is a fault. The uniform
    is then moved inward to find how wide the faulty range is, which is the fault's real chance.
    At 2^-40 or more it fails; below that it is a note.
    """

    name = "edge-uniforms"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        assert context.setting.bench is not None
        prepare_to_feed(context.setting.bench)

    def examine(self, feeder: Feeder) -> Finding:
        positions = sorted({*range(min(feeder.used, 4)), feeder.used // 2, feeder.used - 1})
        calls = enumerate(_CALLS)
        probes = [
            _Probe(edge, position, n, seed)
            for edge, position, (seed, n) in itertools.product(_EDGES, positions, calls)
        ]
        kept = 64 if feeder.safe else NEGLIGIBLE_BITS
        faults: dict[str, tuple[_Probe, Outcome]] = {}
        remaining = probes
        while remaining:
            outcomes = feeder.feed([probe.script(kept) for probe in remaining])
            for probe, outcome in zip(remaining, outcomes, strict=False):
                if self._fault(outcome):
                    faults.setdefault(probe.edge, (probe, outcome))
            remaining = [probe for probe in remaining[len(outcomes) :] if probe.edge not in faults]
        measured = [
            (self._bits(feeder, probe), probe, outcome) for probe, outcome in faults.values()
        ]
        measured = [each for each in measured if not self._overflows(each[0], each[2])]
        if not measured:
            which = "an edge uniform" if feeder.safe else f"a uniform 2^-{kept} from an edge"
            return self.finding("pass", f"all {len(probes)} calls with {which} went well")
        bits, probe, outcome = min(measured, key=lambda each: each[0])
        # A search through a heavy tail, or an import on a rare path, is slow but not endless.
        slow = outcome.hung and bits <= NEGLIGIBLE_BITS
        if slow:
            patient = dataclasses.replace(probe.script(bits), patience=_LAST_CHANCE)
            slow = not feeder.feed([patient])[0].hung
        what = "takes very long" if slow else self._fault(outcome)
        return self.finding(
            "fail" if bits <= NEGLIGIBLE_BITS and not slow else "note",
            f"when uniform {probe.position + 1} of a call is {probe.edge}, the sampler {what}. "
            f"That happens about once in 2^{bits} draws.",
            statistic=2.0**-bits,
            chance=2.0**-bits,
            uniform=probe.edge,
            traceback=outcome.traceback,
        )

    def _fault(self, outcome: Outcome) -> str:
        if outcome.values is None:
            return outcome.trouble
        x = np.sort(outcome.values.astype(float))
        if np.isnan(x[-1]):
            return "returns NaN"
        for kind, values in impossible(x, self.context.grid).items():
            return f"returns {values[0]:g}" + ("" if kind == "infinite" else f", which is {kind}")
        return ""

    def _overflows(self, bits: int, outcome: Outcome) -> bool:
        """Whether it is an infinity no commoner than the law's values beyond the type's range."""
        if outcome.values is None or not (fault := self._fault(outcome)).endswith("inf"):
            return False
        sign = -1 if fault.endswith("-inf") else 1
        return 2.0**-bits <= _SEARCH_STEP * self.context.grid.rounded.overflow(sign)

    def _bits(self, feeder: Feeder, probe: _Probe) -> int:
        """The fewest leading bits of the edge that are enough to bring the fault about."""
        noises = np.random.PCG64(probe.seed).random_raw(2).tolist()
        low, high = -1, len(_SEARCH) - 1 if feeder.safe else _SEARCH.index(NEGLIGIBLE_BITS)
        while high - low > 1:
            middle = (low + high) // 2
            outcomes = feeder.feed([probe.script(_SEARCH[middle], noise) for noise in noises])
            low, high = (low, middle) if all(map(self._fault, outcomes)) else (middle, high)
        return _SEARCH[high]
