"""Audits points of an exploration, each on fresh draws and with an equal share of alpha."""

from __future__ import annotations

import hashlib
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from rngcheck.checks.batteries import BATTERIES
from rngcheck.core.errors import InputError
from rngcheck.core.records import SubjectResult
from rngcheck.engine.one_subject import run_subject
from rngcheck.engine.runner import Runner
from rngcheck.engine.verdict import failed_to_run
from rngcheck.engine.workers.deaths import BystanderDied, SubjectDied, WorkerLost
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.point import NoLaw, Point, Refused
from rngcheck.subjects.exploring.space import Space, key
from rngcheck.subjects.exploring.subject import Exploration

T = TypeVar("T")
U = TypeVar("U")

MOST_AUDITS = 2000
"""Each has its own seed and this share of alpha, so the union bound holds for any choice."""


@dataclass(frozen=True)
class Look:
    """An audit to make: of `size` draws, or else the battery's. A `plain` one can be repeated."""

    parameters: Parameters
    size: int | None
    brief: bool = False
    plain: bool = False


@dataclass(frozen=True)
class Seen:
    """`verdict` is a subject's, or "refused" by the sampler, or "outside" the target's domain."""

    look: Look
    verdict: str
    reason: str = ""
    result: SubjectResult | None = None
    died: bool = False

    @property
    def parameters(self) -> Parameters:
        return self.look.parameters

    @property
    def draws(self) -> int:
        return self.result.draws if self.result else 0

    @property
    def p_value(self) -> float:
        """The least among the checks that passed."""
        findings = self.result.findings if self.result else ()
        passed = (each.p_value for each in findings if each.verdict == "pass")
        return min((p for p in passed if p is not None), default=1.0)


class Looks:
    """`seen` has the weightiest audit of each point.

    A hang or a crash, the sampler's or the target's, costs a worker and maybe a timeout. So from
    then on, no point is tried that is as far from home as that one.
    """

    def __init__(self, exploration: Exploration, space: Space, runner: Runner) -> None:
        self.exploration, self.space, self.runner = exploration, space, runner
        self.seen: dict[tuple[object, ...], Seen] = {}
        self.reach = math.inf
        self.audits = self.draws = 0
        self.done: Callable[[], None] = lambda: None

    def one(self, look: Look) -> Seen:
        return next(iter(self.many([look])), Seen(look, "inconclusive", "it was not tried."))

    def many(self, looks: Iterable[Look]) -> list[Seen]:
        """Make the audits, those nearest home first. How many run at once changes nothing."""
        ordered = sorted(looks, key=lambda look: self.space.distance(look.parameters))
        ordered = [look for look in ordered if self.within_reach(look.parameters)]
        points = [
            (look, self.point(look, self.audits + index))
            for index, look in enumerate(ordered[: MOST_AUDITS - self.audits])
        ]
        self.audits += len(points)
        found = []
        for seen in self.in_parallel(lambda pair: self._audit(*pair), points):
            found.append(seen)
            self.record(seen)
            if seen.died:
                break
        return found

    def within_reach(self, parameters: Parameters) -> bool:
        return self.space.distance(parameters) < self.reach

    def record(self, seen: Seen) -> None:
        self.draws += seen.draws
        earlier = self.seen.get(key(seen.parameters))
        if earlier is None or _weight(seen) >= _weight(earlier):
            self.seen[key(seen.parameters)] = seen
        if seen.died:
            self.reach = min(self.reach, self.space.distance(seen.parameters))
        self.done()

    def known(self, parameters: Parameters) -> Seen | None:
        return self.seen.get(key(parameters))

    def having(self, verdict: str) -> list[Seen]:
        return [seen for seen in self.seen.values() if seen.verdict == verdict]

    def point(self, look: Look, number: int) -> Point:
        options = self.exploration.options
        digest = hashlib.sha256(f"{options.seed} {number}".encode()).digest()
        seconds = max(BATTERIES[options.battery].seconds / (20 if look.brief else 4), 2.0)
        return Point(
            name=self.exploration.name,
            options=replace(
                options,
                # Any program or library takes a seed below 2^31.
                seed=int.from_bytes(digest[:4]) >> 1,
                alpha=max(float(f"{options.alpha / MOST_AUDITS:.12g}"), 1e-100),
                draws=look.size
                if look.plain and look.size and not options.detect
                else options.draws,
            ),
            of=self.exploration,
            parameters=look.parameters,
            size=None if look.plain or options.detect else look.size,
            seconds=min(seconds, (options.timeout or math.inf) / 8),
            brief=look.brief,
        )

    def ask(self, function: Callable[..., T], subject: Any, *args: Any) -> T:
        # A program is on this machine, and maybe on no other.
        here = self.exploration.program is not None
        return self.runner.ask(function, subject, *args, here=here)

    def in_parallel(self, function: Callable[[T], U], items: Iterable[T]) -> Iterator[U]:
        """Yield in order. Little is begun ahead, since the caller may stop at a hang."""
        if self.runner.pool is None or self.runner.pool.size == 1:
            yield from map(function, items)
            return
        size = self.runner.pool.size
        threads, pending = ThreadPoolExecutor(size), deque[Future[U]]()
        try:
            for item in items:
                pending.append(threads.submit(function, item))
                if len(pending) > size:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def record_death(self, look: Look, death: SubjectDied) -> Seen:
        """For a hang or a crash outside an audit."""
        self.record(seen := self._died_at(look, self.point(look, self.audits), death))
        return seen

    def _died_at(self, look: Look, point: Point, error: Exception) -> Seen:
        """What is known of an audit that did not return."""
        card = self.exploration.card_at(look.parameters)
        result = failed_to_run(point, card, error)
        died = isinstance(error, SubjectDied | WorkerLost)
        return Seen(look, result.verdict, result.diagnosis, result, died)

    def _audit(self, look: Look, point: Point) -> Seen:
        try:
            result = self.ask(_run, point)
        except Refused as error:
            return Seen(look, "refused", str(error))
        except NoLaw as error:
            return Seen(look, "outside", str(error))
        except InputError as error:
            return Seen(look, "inconclusive", str(error), died=isinstance(error, BystanderDied))
        except Exception as error:
            return self._died_at(look, point, error)
        return Seen(look, result.verdict, result.diagnosis, result)


def _run(point: Point) -> SubjectResult:
    result = run_subject(point)
    if point.size is None:
        return result
    # Only the plain audits' plots are shown.
    return replace(result, findings=tuple(replace(each, plots=()) for each in result.findings))


def _weight(seen: Seen) -> tuple[bool, bool, int]:
    return seen.verdict == "fail", seen.look.plain, seen.draws
