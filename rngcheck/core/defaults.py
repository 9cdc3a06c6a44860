"""What a test run sets for every audit within it. The pytest plugin fills this in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rngcheck.core.records import AuditRecord


@dataclass
class Defaults:
    seed: int | None = None
    battery: str | None = None
    jobs: int | None = None
    listener: Callable[[AuditRecord], None] | None = None
    """Is given each result."""


current = Defaults()
