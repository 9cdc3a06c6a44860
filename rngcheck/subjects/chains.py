"""Chains that have already been run, as a subject."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.chains.starts import Starts
from rngcheck.checks.base import Block
from rngcheck.checks.batteries import family
from rngcheck.checks.calls import Calls
from rngcheck.checks.chains.common.context import ChainSetting
from rngcheck.core.errors import InputError
from rngcheck.core.wording import plural
from rngcheck.inputs.chains import MOST_VALUES, ChainInput, Read, Wanted
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.draw_plan import DrawPlan
from rngcheck.subjects.common.markov import Judged, flags, law_label, lent, starts_of
from rngcheck.subjects.common.sizes import battery_draws
from rngcheck.subjects.options import Options
from rngcheck.targets.base import Target

_PILOT = 4096
# These decide exactly, and so hold for correlated draws too.
_EXACT_CHECKS = ("support", "constraints")


@dataclass(frozen=True, kw_only=True)
class ChainsSubject(Subject):
    """Results call it data, as old readers expect."""

    kind = "data"
    local = True
    inputs: tuple[ChainInput, ...]
    warmup: int = 0
    target: Any = None
    reference: Any = None

    def validate(self) -> None:
        if self.target is None and self.reference is None:
            raise InputError(
                "saved chains need the law that they should follow: a target as in "
                "--target 'norm()', or a reference that gives exact draws."
            )
        for each in self.inputs:
            each.validate()
        paths = [each.path.resolve() for each in self.inputs if each.path]
        if len(set(paths)) < len(paths):
            raise InputError("a file is given twice. Name each chain once.")

    def open(self) -> Plan:
        starts, options = starts_of(self.target, self.reference), self.options
        layout = starts.layout
        wanted = Wanted(
            shape=layout.leaves[0].shape if layout.bare else (layout.width,) * (layout.width > 1),
            keys=list(
                dict.fromkeys(
                    key for leaf in layout.leaves for key in leaf.path[:1] if isinstance(key, str)
                )
            ),
            labels=hasattr(starts.target, "labels"),
            most=self.warmup + (options.draws or battery_draws(options, starts.target or Target())),
            seed=options.seed,
            timeout=options.timeout,
        )
        return ChainsPlan(
            [each.chains(wanted) for each in self.inputs], starts, self.warmup, options
        )

    def arguments(self) -> list[str] | None:
        words = flags(
            {"target": self.target, "reference": self.reference}, None, warmup=self.warmup
        )
        last = self.inputs[-1].arguments()
        if words is None or last is None:
            return None
        others = [word for each in self.inputs[:-1] for word in ("--data", str(each.data))]
        return [*others, *last, "--chain", *words]

    def labels(self) -> dict[str, str | None]:
        return {"target": law_label(self.target, self.reference)}


class ChainsPlan(DrawPlan):
    def __init__(self, reads: list[Read], starts: Starts, warmup: int, options: Options) -> None:
        self.options, self.read = options, reads[0]
        self.notes = list(dict.fromkeys(remark for read in reads for remark in read.remarks))
        if len({str(read.names) for read in reads}) > 1:
            raise InputError("the files have different columns. Name the one to judge by --column.")
        self.chains = self._aligned([each for read in reads for each in read.chains], warmup)
        if hasattr(starts.target, "labels"):
            assert starts.target is not None
            self.chains = starts.target.encode(self.chains.ravel()).reshape(self.chains.shape)
        _refuse_transposed(self.chains)
        self._drop_copies()
        self.rows = self.chains.reshape(-1, starts.layout.width)
        self.draws = len(self.rows)
        self.prepare(
            ChainSetting(
                target=Judged(starts.target.name if starts.target else "a reference", "chains"),
                pilot=self.rows[:: 1 + self.draws // _PILOT],
                draws=self.draws,
                seed=options.seed,
                printed=bool(self.read.cells),
                cells=self.read.cells,
                precisions=self.read.precisions,
                starts=starts,
                chains=self.chains,
                names=self.read.names or starts.layout.names,
            )
        )
        self.first_look = None
        own = family(starts.target.family).CHECKS if starts.target else ()
        exact = [kind for kind in own if kind.name in _EXACT_CHECKS and not kind.weight]
        self.checks = [*self.checks, *lent(exact, options)]

    def blocks(self) -> Iterator[Block]:
        yield self.context.view(Calls(index=0, start=0, values=self.rows))

    def remarks(self) -> tuple[str, dict[str, Any]]:
        chains, length, _ = self.chains.shape
        read = {
            "format": self.read.format,
            "column": ",".join(self.read.names or ()) or None,
            "count": self.draws,
            "first": self.rows[:3].squeeze(axis=(1,) * (self.rows.shape[1] == 1)).tolist(),
            "remarks": [f"{plural(chains, 'chain')} of {plural(length, 'draw')}", *self.notes],
        }
        return "", {
            "mcmc": {"subject": "chains", "chains": chains, "length": length},
            "input": read,
        }

    def _drop_copies(self) -> None:
        distinct = list({each.tobytes(): each for each in self.chains}.values())
        if copies := len(self.chains) - len(distinct):
            self.notes.append(
                f"left out {plural(copies, 'chain')} as copies: do they share a seed?"
            )
            self.chains = np.array(distinct)

    def _aligned(self, chains: list[np.ndarray], warmup: int) -> np.ndarray:
        """The chains after their warm-up, all as long as the shortest."""
        shortest, longest = min(map(len, chains)), max(map(len, chains))
        if shortest <= warmup:
            after = f" after a warmup of {warmup:,}" * bool(warmup)
            raise InputError(f"a chain has no draws{after}. Give longer chains.")
        length = min(
            shortest - warmup, -(-(self.options.draws or MOST_VALUES * len(chains)) // len(chains))
        )
        if len(chains) * length * chains[0].shape[1] > MOST_VALUES:
            raise InputError(
                f"the chains hold more than {MOST_VALUES:,} numbers. Thin them, or choose fewer "
                "columns."
            )
        if warmup:
            self.notes.append(f"left out the first {plural(warmup, 'draw')} of each chain")
        if longest > shortest:
            self.notes.append(
                f"the chains differ in length, so only {shortest:,} draws of each were read"
            )
        return np.array([each[warmup : warmup + length] for each in chains])


def _refuse_transposed(chains: np.ndarray) -> None:
    """Refuse (draws, chains), as emcee has them: each "chain" is then much like the one before."""
    x = chains[:4096, :4096, 0]
    if min(x.shape) < 2 or len(x) < 64:
        return
    above = x > np.median(x)
    across, along = (np.diff(above, axis=axis).mean() for axis in (0, 1))
    if across < 0.8 * along - 2 / np.sqrt(x.size):
        raise InputError(
            f"as {len(chains):,} chains of {chains.shape[1]:,} draws, each chain follows on "
            "from the one before, so the axes seem to be (draws, chains). Swap them, by "
            "np.swapaxes(x, 0, 1)."
        )
