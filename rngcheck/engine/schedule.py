"""When a subject is judged, and with what share of alpha."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from rngcheck.checks.tally import Tally, merge
from rngcheck.core.records import SubjectResult

Advance = Callable[[float], None]

FINAL_SHARE = 0.9
LOOK_GROWTH = 16


def looks(first: int | None) -> Iterator[tuple[float, float]]:
    """Yield each early look's number of draws and share of alpha.

    The shares halve, so however many looks there are, they and `FINAL_SHARE` sum to at most 1.
    """
    draws, share = float("inf") if first is None else first, (1 - FINAL_SHARE) / 2
    while True:
        yield draws, share
        draws, share = draws * LOOK_GROWTH, share / 2


def accumulate(
    totals: Iterable[Tally],
    draws: int | None,
    first_look: int | None,
    verdict: Callable[[Tally, float | None], SubjectResult | None],
    advance: Advance | None,
) -> SubjectResult:
    """Add up totals, looking now and then for a certain failure, and return the result."""
    total: Tally = {"draws": 0}
    schedule = looks(first_look)
    due, share = next(schedule)
    for part in totals:
        total = merge(total, part)
        if advance and draws:
            advance(total["draws"] / draws)
        if due <= total["draws"] != draws:
            if result := verdict(total, share):
                return result
            due, share = next(schedule)
    result = verdict(total, None)
    assert result is not None
    return result
