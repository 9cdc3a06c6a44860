"""The univariate laws of `scipy.stats`: frozen ones, and those of its newer classes."""

from __future__ import annotations

import contextlib
import math
import numbers
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.guard import trusted
from rngcheck.core.specs import Spec
from rngcheck.targets.integers import UniformIntegers
from rngcheck.targets.law import Law
from rngcheck.targets.slips import slips
from rngcheck.targets.table import from_table

_CLASSIC = stats.rv_continuous | stats.rv_discrete
_MAX_SUMMED = 2**20
# Two threads within `catch_warnings` at once would leave the user's filters changed.
_WARNINGS = threading.RLock()


class FrozenLaw(Law):
    """A classic SciPy law with its parameters."""

    def __init__(self, family: Any, parameters: dict[str, Any]) -> None:
        self.scipy, self.parameters = family, parameters
        self.name = str(Spec(family.name or "law", kwargs=parameters, called=True))
        self.discrete = isinstance(family, stats.rv_discrete)
        if type(getattr(stats, family.name or "", None)) is type(family):
            self.identity = self.name, _settings(family)
        self.smooth = self.discrete and type(family).__module__.startswith("scipy.")
        self.magnitude = float(parameters.get("loc", 0.0))
        self.spread = float(parameters.get("scale", 1.0))
        self.offset = self.magnitude % 1 if self.discrete else 0.0
        low = high = np.nan
        with trusted("target"), contextlib.suppress(TypeError, ValueError, OverflowError):
            low, high = _quietly(family.support, **parameters)
        if np.ndim(low) or np.ndim(high):
            raise InputError(f"{self.name} is several laws at once. Give one number a parameter.")
        if not (low <= high and math.isfinite(self.magnitude + self.spread)):
            raise InputError(
                f"{self.name} has a parameter outside its range. {_ranges(family)}"
                f"See the documentation of scipy.stats.{family.name}."
            )
        self.support = float(low), float(high)

    def cdf(self, x: Any) -> np.ndarray:
        return self._call(self.scipy.cdf, self.floor(x))

    def sf(self, x: Any) -> np.ndarray:
        return self._call(self.scipy.sf, self.floor(x))

    def density(self, x: Any) -> np.ndarray:
        return self._call(self.scipy.pmf if self.discrete else self.scipy.pdf, x)

    def _call(self, function: Callable[..., Any], x: Any) -> np.ndarray:
        if not self.offset:
            return _at(function, x, **self.parameters)
        # SciPy would take 3.1 - 0.1 for a little less than 3.
        return _at(function, np.rint(x - self.magnitude), **self.parameters | {"loc": 0})

    def near_misses(self) -> Iterator[tuple[Law, str]]:
        for parameters, slip in slips(self.parameters):
            with contextlib.suppress(InputError):
                yield _classic(self.scipy, parameters), slip


class SummedLaw(FrozenLaw):
    """A discrete law whose CDF SciPy would sum afresh at every point, however far out."""

    def __init__(self, family: Any, parameters: dict[str, Any]) -> None:
        super().__init__(family, parameters)
        low, high = self.support
        masses = np.zeros(0)
        while masses.size < _MAX_SUMMED and low + masses.size <= high and masses.sum() < 1 - 1e-13:
            more = low + np.arange(masses.size, max(1024, 4 * masses.size))
            masses = np.append(masses, self.density(more))
        self._below = np.concatenate([[0.0], np.cumsum(masses, dtype=np.longdouble)]).astype(float)
        self.reach = low + masses.size - 1
        excess = self._below[-1] - 1
        # Only their sum verifies the probabilities. Short of the end, a heavy tail may lack some.
        ended = self.reach >= high or masses[-1] * masses.size < 1e-3 * abs(excess)
        self.error = 1e-12 + 4 * (abs(excess) if ended else max(excess, 0.0))

    def cdf(self, x: Any) -> np.ndarray:
        steps = np.rint(self.floor(x) - self.support[0]) + 1
        return self._below[np.clip(steps, 0, self._below.size - 1).astype(np.int64)]

    def sf(self, x: Any) -> np.ndarray:
        return 1 - self.cdf(x)


class CircularLaw(FrozenLaw):
    """`vonmises`, whose CDF gains 1 every turn, on the turn in which SciPy and NumPy draw."""

    def __init__(self, family: Any, parameters: dict[str, Any], start: float = -math.pi) -> None:
        super().__init__(family, parameters)
        self.support = start, start + 2 * math.pi

    def cdf(self, x: Any) -> np.ndarray:
        return super().cdf(x) - super().cdf(self.support[0])

    def sf(self, x: Any) -> np.ndarray:
        return 1 - self.cdf(x)

    def near_misses(self) -> Iterator[tuple[Law, str]]:
        remedy = (
            "But they lie on another turn of the circle than -pi to pi. "
            "Audit (x + pi) % (2 * pi) - pi."
        )
        for start in (0.0, self.magnitude - math.pi):
            yield CircularLaw(self.scipy, self.parameters, start), remedy
        yield from super().near_misses()


class NewerLaw(Law):
    """An instance of `Normal`, `Binomial`, `Mixture` or a class from `make_distribution`."""

    def __init__(self, law: Any) -> None:
        self.scipy, self.name = law, " ".join(str(law).split())
        self.discrete = any(base.__name__ == "DiscreteDistribution" for base in type(law).__mro__)
        with trusted("target"):
            low, high = law.support()
        if np.ndim(low) or not low <= high:
            raise InputError(f"{self.name} must be one law, with each parameter in its range.")
        self.support = float(low), float(high)
        first, self._median, third = _at(law.icdf, np.array([0.25, 0.5, 0.75])).tolist()
        self.spread = third - first if 0 < third - first < math.inf else 1.0

    @property
    def centre(self) -> float:
        return self._median if math.isfinite(self._median) else super().centre

    def cdf(self, x: Any) -> np.ndarray:
        return _at(self.scipy.cdf, self.floor(x))

    def sf(self, x: Any) -> np.ndarray:
        return _at(self.scipy.ccdf, self.floor(x))

    def density(self, x: Any) -> np.ndarray:
        return _at(self.scipy.pmf if self.discrete else self.scipy.pdf, x)


def names() -> list[str]:
    """The names that `by_name` takes."""
    return [name for name, law in vars(stats).items() if isinstance(law, _CLASSIC) or _newer(law)]


def by_name(spec: Spec) -> Law:
    """The law that a spec such as `gamma(a=2.5, scale=2)` names."""
    family = getattr(stats, spec.name)
    if isinstance(family, _CLASSIC):
        return _classic(family, _named(family, spec.args, spec.kwargs))
    try:
        return NewerLaw(family(*spec.args, **spec.kwargs))
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot build {spec}: {error}") from None


def from_scipy(law: Any) -> Law | None:
    """Wrap a univariate SciPy law, or its `cdf` method; return None for anything else."""
    if getattr(law, "__name__", "") == "cdf" and hasattr(law, "__self__"):
        law = law.__self__
    if isinstance(law, _CLASSIC):
        return _classic(law, _named(law, (), {}))
    if isinstance(getattr(law, "dist", None), _CLASSIC):
        return _classic(law.dist, _named(law.dist, law.args, law.kwds))
    if _newer(law):
        return NewerLaw(law() if isinstance(law, type) else law)
    return None


def _settings(family: Any) -> str:
    """What a user may set on a family, such as `levy_stable.parameterization`."""
    plain = str | int | float | None
    return repr([each for each in vars(family).items() if isinstance(each[1], plain)])


def _newer(law: Any) -> bool:
    return all(hasattr(law, method) for method in ("icdf", "ccdf", "support"))


def _classic(family: Any, parameters: dict[str, Any]) -> Law:
    if hasattr(family, "xk"):
        return from_table(family.xk + parameters.get("loc", 0), family.pk)
    if isinstance(family, type(stats.randint)) and not (shift := parameters.get("loc", 0)) % 1:
        return UniformIntegers(parameters["low"] + shift, parameters["high"] + shift)
    if isinstance(family, type(stats.vonmises)) and family.b == math.inf:
        return CircularLaw(family, parameters)
    if isinstance(family, stats.rv_discrete) and type(family)._cdf is stats.rv_discrete._cdf:
        return SummedLaw(family, parameters)
    return FrozenLaw(family, parameters)


def _named(family: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    shapes = (family.shapes or "").replace(",", " ").split()
    order = [*shapes, "loc"] + ([] if isinstance(family, stats.rv_discrete) else ["scale"])
    usage = f"{family.name} takes ({', '.join(order)})."
    for key in kwargs.keys() - set(order):
        raise unknown(f"{family.name} parameter", key, order, usage)
    if len(args) > len(order) or kwargs.keys() & set(order[: len(args)]):
        raise InputError(f"too many parameters, or one given twice. {usage}")
    given = dict(zip(order, args, strict=False)) | kwargs
    if missing := [shape for shape in shapes if shape not in given]:
        raise InputError(f"{family.name} needs a value for {', '.join(missing)}. {usage}")
    for key, value in given.items():
        several = family.name == "poisson_binom" and np.asarray(value).dtype.kind in "fiu"
        if not (several or isinstance(np.asarray(value).tolist(), numbers.Real)):
            raise InputError(f"{family.name}'s {key} must be one number, not {value!r}.")
    return {key: np.asarray(given[key]).tolist() for key in order if key in given}


def _ranges(family: Any) -> str:
    """The parameters' ranges, which SciPy keeps in a private method that may go away."""
    with contextlib.suppress(Exception):
        ranges = (
            f"{p.name} in {'(['[int(p.inclusive[0])]}{p.endpoints[0]:g}, "
            f"{p.endpoints[1]:g}{')]'[int(p.inclusive[1])]}"
            for p in family._param_info()
        )
        return f"It needs {', '.join(ranges)}. "
    return ""


def _at(function: Callable[..., Any], x: Any, **parameters: Any) -> np.ndarray:
    """Evaluate at each x, with NaN at those for which SciPy raises, as Boost does on overflow."""
    with trusted("target"), contextlib.suppress(ArithmeticError, ValueError, RuntimeError):
        # `levy_stable` returns a number for an array of one.
        return np.asarray(_quietly(function, x, **parameters), float).reshape(np.shape(x))
    if np.size(x) < 2:
        return np.full(np.shape(x), np.nan)
    return np.concatenate([_at(function, half, **parameters) for half in np.array_split(x, 2)])


def _quietly(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Far in the tails SciPy warns of lost precision. The grid measures that loss itself."""
    with _WARNINGS, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return function(*args, **kwargs)
