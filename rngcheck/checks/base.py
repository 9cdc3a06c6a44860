"""The contract that every check keeps."""

from __future__ import annotations

import inspect
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot
from rngcheck.core.records import Finding, FindingVerdict
from rngcheck.core.wording import chance

T = TypeVar("T")


class Block(Protocol):
    """A run of consecutive draws: the `index`-th, holding `size` of them."""

    @property
    def index(self) -> int: ...

    @property
    def size(self) -> int: ...


class Skip(Exception):
    """Raised by a check that cannot run here. The reason becomes a `skipped` finding."""


class Check(ABC):
    """One question put to a subject.

    The first line of a check's docstring is that question, and the rest gives its statistic, its
    law under the null hypothesis and its source. The report and the manual show this text.

    A check keeps no state between blocks. `observe` reduces one block to a tally, tallies add, and
    `judge` reads the total; so blocks may be observed in any thread, process or order.
    """

    name: ClassVar[str]
    weight: ClassVar[float] = 1.0
    """The check's share of alpha, relative to the others. Zero for one that decides exactly."""
    early: ClassVar[bool] = True
    """Whether `judge` is cheap enough to call part-way, so that a clear failure ends the run."""
    apart: ClassVar[bool] = False
    """Whether `judge` is worth a thread of its own. If so, it must call none of the user's code."""
    of_order: ClassVar[bool] = False
    """Whether it judges the order of the draws, which a table of counts does not have."""
    takes_counts: ClassVar[bool] = False
    """Whether `observe` heeds `Calls.counts`, and so takes any number of draws at one cost."""

    def __init__(self, context: Any) -> None:
        """Prepare for a subject, or raise `Skip`."""
        self.context = context

    @classmethod
    def applies(cls, context: Any) -> bool:
        """Whether the question means anything for this subject. If not, there is no finding."""
        return True

    @classmethod
    def question(cls) -> str:
        return " ".join((inspect.getdoc(cls) or "").split("\n\n")[0].split())

    def observe(self, block: Any) -> Tally | None:
        """Reduce a block to a tally, or return None to pass it over."""
        return None

    @abstractmethod
    def judge(self, tally: Tally, threshold: float) -> Finding:
        """Answer from the total, which is empty if no block was observed, or raise `Skip`.

        A correct subject may be failed or noted with probability at most `threshold`.
        """

    def finding(
        self,
        verdict: FindingVerdict,
        message: str,
        *,
        statistic: float | None = None,
        p_value: float | None = None,
        plots: Iterable[Plot] = (),
        **details: Any,
    ) -> Finding:
        return Finding(
            check=self.name,
            verdict=verdict,
            message=message,
            statistic=None if statistic is None else float(statistic),
            p_value=None if p_value is None else float(p_value),
            question=self.question(),
            details=details,
            plots=tuple(plots),
        )

    def decide(
        self,
        p_value: float,
        threshold: float,
        *,
        fine: str,
        fault: str,
        hint: str = "",
        severity: FindingVerdict = "fail",
        **rest: Any,
    ) -> Finding:
        """Pass with the words `fine`, or give `severity` with the words `fault`, p and `hint`."""
        p_value = min(float(p_value), 1.0)
        if p_value != p_value:
            raise ArithmeticError(f"the p-value of {self.name} is NaN")
        if p_value > threshold:
            return self.finding("pass", fine, p_value=p_value, **rest)
        message = f"{fault} ({chance(p_value)}). {hint}".strip()
        return self.finding(severity, message, p_value=p_value, **rest)


class lazy(Generic[T]):
    """A property of a block that is computed once, even when checks ask from several threads.

    `functools.cached_property` holds one lock for all instances on Python 3.11, and none after.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        state = instance.__dict__
        with state.setdefault(f"_{self.name}_lock", threading.Lock()):
            if self.name not in state:
                state[self.name] = self.compute(instance)
        return state[self.name]
