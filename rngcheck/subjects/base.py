"""What the engine needs of a subject, whatever its kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

from rngcheck.checks.base import Block, Check
from rngcheck.core.records import Expect, Finding
from rngcheck.subjects.options import Options


@dataclass(frozen=True)
class Card:
    """A subject's `labels` and `arguments`, for a process that must not run its code."""

    labels: dict[str, str | None] = field(default_factory=dict)
    arguments: list[str] | None = None


@dataclass(frozen=True, kw_only=True)
class Subject(ABC):
    """A recipe for one thing under audit. It holds specs, not open files, so it can be pickled.

    Making one runs none of the user's code. Its methods may, so they are called in a worker.
    """

    kind: ClassVar[Literal["generator", "sampler", "data"]]
    local: ClassVar[bool] = False
    """Whether its `Input` must be read in the calling process, as standard input must."""
    explores: ClassVar[bool] = False
    """Whether it stands for a search among many subjects."""

    name: str
    options: Options = field(default_factory=Options)
    expect: Expect = "pass"
    origin: str = ""
    """Where it is listed, as in "rngcheck.toml, subject 2"."""

    @abstractmethod
    def validate(self) -> None:
        """Raise `InputError` for whatever can be found wrong without drawing or reading."""

    @abstractmethod
    def open(self) -> Plan:
        """Start the subject. This may run its code, and so raise `SubjectError`."""

    @abstractmethod
    def arguments(self) -> list[str] | None:
        """The flags of `rngcheck audit` that name it, or None if it exists only in Python."""

    def labels(self) -> dict[str, str | None]:
        """Its `generator`, `sampler` and `target`, as the result names them."""
        return {}

    def card(self) -> Card:
        return Card(self.labels(), self.arguments())

    @property
    def runs_users_code(self) -> bool:
        return not self.local or any(
            getattr(self, name, None) is not None for name in ("target", "reference")
        )

    def pinned(self, draws: int | None) -> Subject:
        """The subject with its number of draws spelled out, for when the clock had a say in it."""
        return replace(self, options=replace(self.options, draws=draws))

    def control(self, draws: int) -> Subject | None:
        """The same sampler on a sound generator, if a failure in `draws` may be its generator's."""
        return None


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """What a plan adds to the findings. A `doubt` turns a pass into no verdict, and says why."""

    sensitivity: str = ""
    doubt: str = ""
    hint: str = ""
    details: dict[str, Any] = field(default_factory=dict)


class Plan(ABC):
    """An opened subject: its blocks, its checks and the context that those are built from."""

    context: Any
    checks: Sequence[type[Check]]
    draws: int | None = None
    """How many draws are planned, where that is known."""
    first_look: int | None = None
    """The checks are judged after this many draws and each 16 times as many; None for never."""
    reproducible: bool = True
    capped: bool = False
    """Whether `draws` was lowered because the subject is slow."""

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """Yield the blocks in order, each once. Their sizes must not depend on timing."""

    @abstractmethod
    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        """Say what this many draws could show, and what the findings together suggest."""

    def review(self, findings: list[Finding]) -> list[Finding]:
        """The findings as they are reported: a failure that another explains may be set aside."""
        return findings

    def close(self) -> None:  # noqa: B027 (most plans hold nothing)
        """Release files and programs."""


class SplitPlan(Plan):
    """A plan whose blocks can each be drawn alone, in any process."""

    count: int
    seconds: float
    """A guess at how long all the blocks take in one process. It decides only where they run."""
    splits: bool
    """False where the blocks must be drawn in order after all."""

    @abstractmethod
    def block(self, index: int) -> Block:
        """Draw one block."""

    def blocks(self) -> Iterator[Block]:
        return map(self.block, range(self.count))

    def parts(self) -> list[range]:
        """The runs of blocks that are one task each. They grow, and end where the looks fall."""
        parts: list[range] = []
        while (start := parts[-1].stop if parts else 0) < self.count:
            length = 1 if start < 7 else 4 if start < 67 else 8
            parts.append(range(start, min(start + length, self.count)))
        return parts
